import json

import numpy as np
import pytest

from hydrodesk.core.problems import HydroDeskError
from hydrodesk.files.importer import ReadOptions, add_reading, read_data, refresh
from hydrodesk.project.document import Project
from tests.files.importer.helpers import VALUES, rows

ROW = "{t:%Y-%m-%d},{v},{i}"


def write(path, heading="Date,Upper,Lower", count=31, start="2019-01-01"):
    path.write_text(f"{heading}\n" + rows(ROW, count, start))
    return path


def imported(path, project=None, **options):
    return add_reading(project or Project(), read_data(path, ReadOptions(**options)))


def test_open_questions_name_their_flags(tmp_path):
    with pytest.raises(HydroDeskError, match=r"(?s)--series.*--unit"):
        imported(write(tmp_path / "a.csv"))
    with pytest.raises(HydroDeskError, match="no series 'Middle'"):
        imported(tmp_path / "a.csv", series=["Middle"])


def test_a_unit_picks_the_series_that_it_fits(tmp_path):
    project = imported(write(tmp_path / "river.csv", "Date,Q,Rain"), unit="cfs")
    assert list(project.series) == ["Q, river"]
    np.testing.assert_allclose(project.series["Q, river"].values, VALUES[:31] * 0.3048**3)


def test_wind_comes_in_with_the_flow(tmp_path):
    project = imported(write(tmp_path / "a.csv", "Date,flow_m3s,wind_ridge_ms"))
    assert [series.kind for series in project.series.values()] == ["flow", "wind"]


def test_only_the_same_files_series_is_replaced(tmp_path):
    project = imported(write(tmp_path / "a.csv"), series=["Upper"], unit="m3/s").with_series_renamed("Upper", "Lower")
    project = imported(write(tmp_path / "b.csv"), project, series=["Lower"], unit="m3/s")
    project = imported(write(tmp_path / "a.csv", count=40), project, series=["Upper"], unit="m3/s")
    assert {name: len(series) for name, series in project.series.items()} == {"Lower": 40, "Lower (2)": 31}
    assert [record["series"] for record in project.imports] == [{"Lower": "Lower (2)"}, {"Upper": "Lower"}]
    assert json.loads(json.dumps(project.imports)) == list(project.imports)


def test_the_first_prices_set_the_currency_and_later_ones_are_labelled(tmp_path):
    project = imported(write(tmp_path / "a.csv", "Date,North NOK/MWh,n"))
    project = imported(write(tmp_path / "b.csv", "Date,South EUR/MWh,n"), project)
    assert (project.settings.currency, list(project.series)) == ("NOK", ["North", "South (EUR)"])


@pytest.fixture
def january(tmp_path):
    return imported(
        write(tmp_path / "a.csv"), series=["Upper"], unit="l/s", names={"Upper": "Ours"}
    ), tmp_path / "a.csv"


def test_refresh_brings_in_the_next_month(january):
    project, path = january
    assert refresh(project) == (project, ["'Ours': no change."])
    path.write_text("Date,Lower,Upper\n" + rows("{t:%Y-%m-%d},{i},{v}", 59).replace(f",{VALUES[3]}", ",1"))
    project, sentences = refresh(project)
    assert sentences == ["'Ours': 28 values added, 1 value revised; it runs to 2019-02-28."]
    np.testing.assert_allclose(project.series["Ours"].values[4:], VALUES[4:59] / 1000)


def test_refresh_keeps_history_that_the_file_no_longer_has(january):
    project, path = january
    write(path, count=28, start="2019-02-01")
    np.testing.assert_allclose(refresh(project)[0].series["Ours"].values, np.append(VALUES[:31], VALUES[:28]) / 1000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "no such file"),
        ("Date,Other\n2019-01-01,1", "no longer has"),
        ("Date,Upper\n2019-01-01,1\n2019-01-01,2", "duplicates"),
        ("Date,Upper\n2019-01,1\n2019-02,2", "monthly"),
    ],
)
def test_refresh_loses_nothing_when_the_file_has_changed_shape(january, text, words):
    project, path = january
    path.write_text(text) if text else path.unlink()
    after, (sentence,) = refresh(project)
    assert after == project
    assert words in sentence


def test_refresh_follows_a_clock_change_that_the_first_file_did_not_reach(tmp_path):
    path = tmp_path / "a.csv"
    text = "Time,EUR/MWh\n" + rows("{t:%Y-%m-%d %H:%M},{v}", 24 * 20, "2019-03-20", 60)
    path.write_text(text[: text.index("2019-03-25")])
    project = imported(path)
    path.write_text("".join(line for line in text.splitlines(keepends=True) if "03-31 02:00" not in line))
    (series,) = refresh(project)[0].series.values()
    assert (len(series), series.missing, series.utc) == (24 * 20 - 1, 0, True)
