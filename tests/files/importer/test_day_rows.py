"""A row for each day of the year, under a column for each year."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.files.importer.helpers import VALUES, asked, only, read


def table(form, first=date(2000, 1, 1), years=(2019, 2020, 2021)):
    """`first` is in a stand-in year with a leap day. Each year ends in the calendar year that heads it."""
    start = first.replace(year=years[0] - (first.month > 1))
    lines = ["Day," + ",".join(map(str, years))]
    for day in (first + timedelta(number) for number in range(366)):
        cells = [
            ""
            if (day.month, day.day) == (2, 29) and year % 4
            else VALUES[(day.replace(year=year + day.year - 2000) - start).days]
            for year in years
        ]
        lines.append(",".join([day.strftime(form), *map(str, cells)]))
    return "\n".join(lines)


@pytest.mark.parametrize("form", ["%m-%d", "%d-%m", "%d.%m", "%d.%m.", "%m/%d", "%d-%b", "%b %d", "%Y-%m-%d"])
def test_days_by_name(form):
    found = only(table(form))
    assert found.span == ("2019-01-01", "2021-12-31")
    np.testing.assert_array_equal(found.values, VALUES[:1096])


@pytest.mark.parametrize("form", ["%m-%d", "%d-%b", "%Y-%m-%d"])
def test_water_years_are_asked_about(form):
    text = table(form, date(1999, 10, 1))
    assert "year_label" in asked(read(text))
    found = only(text, year_label="end")
    assert found.span == ("2018-10-01", "2021-09-30")
    np.testing.assert_array_equal(found.values, VALUES[:1096])


def test_days_by_number():
    lines = [f"{day + 1},{VALUES[day] if day < 365 else ''},{VALUES[365 + day]}" for day in range(366)]
    found = only("\n".join(["Day of year,2019,2020", *lines]))
    assert found.span == ("2019-01-01", "2020-12-31")
    np.testing.assert_array_equal(found.values, VALUES[:731])


def test_gauges_numbered_like_years_keep_their_dates():
    reading = read(table("%Y-%m-%d", years=(2009, 2016, 2019)))
    assert [found.span for found in reading.found] == [("2000-01-01", "2000-12-31")] * 3
