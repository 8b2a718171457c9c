import importlib

import pytest

from hydrodesk.core.problems import HydroDeskError
from hydrodesk.files.workbook import read_workbook, write_workbook
from hydrodesk.studies import get_study
from tests.files.workbook import sample


@pytest.fixture
def weir(monkeypatch):
    """Puts the sample study in the place of a real one. Call it to swap in a later release's inputs."""

    def install(inputs=sample.Weir):
        monkeypatch.setattr(importlib.import_module(f"hydrodesk.studies.{sample.KEY}"), "STUDY", sample.study(inputs))
        get_study.cache_clear()

    install()
    yield install
    get_study.cache_clear()


@pytest.fixture
def exported(weir, tmp_path):
    write_workbook(sample.project(), tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@pytest.fixture
def after(exported):
    """The project after an edit of the sample workbook."""
    return lambda edit: read_workbook(sample.edited(exported, edit))


@pytest.fixture
def problems_after(after):
    def problems(edit):
        with pytest.raises(HydroDeskError) as caught:
            after(edit)
        return [str(problem) for problem in caught.value.problems]

    return problems
