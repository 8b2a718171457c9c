from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.files.importer.helpers import VALUES, asked, only, read, rows

HOURS = 24 * 365


def local_times(zone, count=HOURS, minutes=60, month=1):
    start = datetime(2019, month, 1, tzinfo=ZoneInfo(zone)).astimezone(UTC)
    return [(start + timedelta(minutes=minutes * n)).astimezone(ZoneInfo(zone)) for n in range(count)]


def text_of(times, spelling="%Y-%m-%d %H:%M", order=1):
    return "Time,Price\n" + "".join(
        [f"{time:{spelling}},{value}\n" for time, value in zip(times, VALUES, strict=False)][::order]
    )


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("Europe/Oslo", "2018-12-31T23:00Z"),
        ("Europe/Athens", "2018-12-31T22:00Z"),
        ("Europe/Lisbon", "2019-01-01T00:00Z"),
        ("America/Denver", "2019-01-01T00:00"),
        ("Pacific/Auckland", "2018-12-31T23:00"),
    ],
)
def test_a_year_of_clock_time_has_no_gap_or_duplicate(zone, first, order):
    found = only(text_of(local_times(zone), order=order))
    assert found.span[0] == first
    np.testing.assert_array_equal(found.values, VALUES[:HOURS])


@pytest.mark.parametrize("month", [3, 10])
def test_quarter_hours_through_one_change(month):
    np.testing.assert_array_equal(only(text_of(local_times("Europe/Paris", 3100, 15, month))).values, VALUES[:3100])


@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M %Z"])
def test_stated_offsets(spelling):
    found = only(text_of(local_times("America/Los_Angeles"), spelling))
    assert (found.span[0], found.missing) == ("2019-01-01T08:00Z", 0)


def test_hours_numbered_to_23_and_25():
    lines, hour = [], 0
    for time, value in zip(local_times("Europe/Madrid"), VALUES, strict=False):
        hour = 1 if time.hour == 0 else hour + 1
        lines.append(f"{time:%d/%m/%Y};{hour};{value}\n")
    text = "Fecha;Hora;Precio\n" + "".join(lines)
    np.testing.assert_array_equal(only(text).values, VALUES[:HOURS])
    assert only(text, time_zone="Europe/Madrid").span[0] == "2018-12-31T23:00Z"


def test_a_clock_that_never_changes_is_left_alone():
    found = only("Time (CET),Price\n" + rows("{t:%Y-%m-%d %H:%M},{v}", HOURS, minutes=60))
    assert (found.span[0], found.missing) == ("2019-01-01T00:00", 0)


def test_the_zone_can_be_given_or_declined():
    text = text_of(local_times("America/Denver"))
    assert only(text, time_zone="America/Denver").span[0] == "2019-01-01T07:00Z"
    assert "duplicates" in asked(read(text, time_zone="as-written"))


def test_a_change_from_hours_to_quarter_hours_keeps_the_whole_record():
    text = (
        "Time,Output (MWh)\n"
        + rows("{t:%Y-%m-%d %H:%M},4", 72, minutes=60)
        + rows("{t:%Y-%m-%d %H:%M},1", 288, "2019-01-04", 15)
    )
    reading = read(text)
    assert reading.values(reading.found[0]).tolist() == [4] * 144
