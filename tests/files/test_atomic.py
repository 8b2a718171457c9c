"""Replacing a file that Windows says is held by another program."""

import os

import pytest

from hydrodesk import HydroDeskError
from hydrodesk.files import atomic


def hold(monkeypatch, attempts, winerror):
    real, left = os.replace, iter(range(attempts))

    def replace(source, target):
        if next(left, None) is not None:
            error = PermissionError(13, "held")
            error.winerror = winerror
            raise error
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)


@pytest.mark.parametrize("winerror", [5, 32])
def test_a_file_held_for_a_moment_is_replaced(tmp_path, monkeypatch, winerror):
    hold(monkeypatch, 3, winerror)
    with atomic.replacing(tmp_path / "plan") as stream:
        stream.write(b"new")
    assert (tmp_path / "plan").read_bytes() == b"new"


def test_a_file_that_stays_held_is_left_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "plan").write_bytes(b"old")
    hold(monkeypatch, 100, 32)
    with pytest.raises(HydroDeskError, match="open in Excel"), atomic.replacing(tmp_path / "plan") as stream:
        stream.write(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
