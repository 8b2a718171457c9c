import calendar

import numpy as np
import openpyxl
import pytest

from hydrodesk.core.problems import HydroDeskError
from tests.files.importer.helpers import VALUES, asked, only, read, rows

MONTHS = list(calendar.month_abbr)[1:]
WATER_MONTHS = MONTHS[9:] + MONTHS[:9]


def lines(*table):
    return "".join(",".join(map(str, row)) + "\n" for row in table)


def by_year(labels, width=12):
    return [[label, *VALUES[width * index : width * (index + 1)]] for index, label in enumerate(labels)]


def assert_record(found, step, first, count):
    assert (found.step, found.span[0]) == (step, first)
    np.testing.assert_array_equal(found.values, VALUES[:count])


@pytest.mark.parametrize(
    "heads",
    [
        MONTHS,
        range(1, 13),
        ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
        [f"Q_{m}" for m in MONTHS],
    ],
)
def test_year_by_month(heads):
    table = [[*row, 99] for row in by_year(range(1990, 1995))]
    assert_record(only(lines(["Year", *heads, "Annual"], *table, ["Mean", *[5.5] * 13])), "month", "1990-01", 60)


def test_month_by_year():
    table = zip(["Month", *MONTHS], *by_year(range(1990, 1995)), strict=True)
    assert_record(only(lines(*table)), "month", "1990-01", 60)


def test_water_years_are_asked_about_unless_the_file_says():
    assert_record(only(lines(["Water year", *WATER_MONTHS], *by_year([1991, 1992]))), "month", "1990-10", 24)
    assert_record(only(lines(["Año", *WATER_MONTHS], *by_year(["1990/91", "1991/92"]))), "month", "1990-10", 24)
    unsaid = lines(["Year", *WATER_MONTHS], *by_year([1990, 1991]))
    assert "year_label" in asked(read(unsaid))
    assert_record(only(unsaid, year_label="start"), "month", "1990-10", 24)


def test_year_by_week():
    assert_record(
        only(lines(["År", *(f"Uke {n}" for n in range(1, 53))], *by_year([2001, 2002], 52))),
        "week52",
        "2001-01-01",
        104,
    )


def test_iso_weeks():
    text = "year;week;inflow\n" + rows("{t:%G;%V};{v}", 120, "2019-12-30", 7 * 1440)
    assert_record(only(text), "week", "2019-12-30", 120)


def yearbook(year, values):
    days = iter(values)
    months = [[next(days) for _ in range(calendar.monthrange(year, month)[1])] + ["-"] * 3 for month in range(1, 13)]
    return [
        ["Day", *MONTHS],
        *([day + 1, *(month[day] for month in months)] for day in range(31)),
        ["Mean", *[1.5] * 12],
    ]


@pytest.mark.parametrize("title", ["{}", "Daily flow in {} (m3/s)", "Year:,{}"])
def test_a_day_by_month_block_for_each_year(title):
    text = lines([title.format(2019)], *yearbook(2019, VALUES), [], [title.format(2020)], *yearbook(2020, VALUES[365:]))
    assert_record(only(text), "day", "2019-01-01", 731)


def test_a_sheet_for_each_year(tmp_path):
    book = openpyxl.Workbook()
    for year, values in (2019, VALUES), (2020, VALUES[365:]):
        sheet = book.create_sheet(str(year))
        for row in yearbook(year, values):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert_record(only(tmp_path / "book.xlsx"), "day", "2019-01-01", 731)


def test_month_by_day_with_a_flag_after_each_day():
    head = ["YEAR", "MONTH", "NO_DAYS", *(name for day in range(1, 32) for name in (f"FLOW{day}", f"FLOW_SYMBOL{day}"))]
    days, table = iter(VALUES), []
    for month in range(1, 13):
        length = calendar.monthrange(2019, month)[1]
        table.append([2019, month, length, *(cell for _ in range(length) for cell in (next(days), "B"))])
    assert_record(only(lines(head, *table)), "day", "2019-01-01", 365)


@pytest.mark.parametrize(
    "heads",
    [
        range(1, 25),
        [f"H{n}" for n in range(1, 25)],
        [f"{n:02}:00" for n in range(24)],
        [f"{n:02}-{n + 1:02}" for n in range(24)],
    ],
)
def test_day_by_hour(heads):
    text = lines(["Date", *heads], *by_year([f"2019-01-{day:02}" for day in range(1, 11)], 24))
    assert_record(only(text), "hour", "2019-01-01T00:00", 240)


def test_dates_across_the_top():
    text = lines(["Station", *rows("{t:%Y-%m-%d}", 30).split()], ["Upper", *VALUES[:30]], ["Lower", *VALUES[30:60]])
    assert_record(only(text, series=["Upper"]), "day", "2019-01-01", 30)


def test_a_year_written_only_beside_its_first_month():
    table = [[1990 + n // 12 if n % 12 == 0 else "", MONTHS[n % 12], VALUES[n]] for n in range(36)]
    assert_record(only(lines(["Year", "Month", "Flow"], *table)), "month", "1990-01", 36)


def test_a_date_written_only_beside_its_first_hour():
    table = [[f"2019-01-{n // 24 + 1:02}" if n % 24 == 0 else "", f"{n % 24}:00", VALUES[n]] for n in range(72)]
    assert_record(only(lines(["Date", "Time", "Flow"], *table)), "hour", "2019-01-01T00:00", 72)


def test_stacked_by_station_and_parameter():
    forms = ["A,Flow,DATE,{v},l/s", "A,Stage,DATE,{i},cm", "B,Flow,DATE,1.{i},m3/s", "B,Stage,DATE,2.{i},m"]
    blocks = [rows(form.replace("DATE", "{t:%Y-%m-%d}"), 40) for form in forms]
    reading = read("site,parameter,date,value,unit\n" + "".join(blocks))
    units = {found.name: found.unit.key for found in reading.found}
    assert units == {"A, Flow": "l/s", "A, Stage": "cm level", "B, Flow": "m3/s", "B, Stage": "m"}
    assert asked(reading) == ["series"]
    assert_record(reading.found[0], "day", "2019-01-01", 40)


def test_stations_that_do_not_overlap_are_not_spliced():
    text = "station,date,flow\n" + rows("11,{t:%Y-%m-%d},{v}", 40) + rows("12,{t:%Y-%m-%d},{v}", 40, "2019-02-10")
    assert [found.name for found in read(text).found] == ["station = 11, flow", "station = 12, flow"]
    assert len(only(text, stack_column="none").values) == 80


@pytest.mark.parametrize("second_start", ["2019-01-01", "2019-03-01"])
def test_stacked_blocks_take_their_titles_and_units(second_start):
    text = (
        "Upper (m3/s)\nDate,Q\n"
        + rows("{t:%Y-%m-%d},{v}", 40)
        + "\nLower (cfs)\nDate,Q\n"
        + rows("{t:%Y-%m-%d},{i}", 40, second_start)
    )
    upper, lower = read(text).found
    assert (upper.name, upper.unit.key, lower.name, lower.unit.key) == (
        "Upper (m3/s), Q",
        "m3/s",
        "Lower (cfs), Q",
        "ft3/s",
    )
    assert_record(upper, "day", "2019-01-01", 40)


@pytest.mark.parametrize("between", [",", ",,"])
def test_blocks_side_by_side_keep_their_own_dates(between):
    left, right = rows("{t:%Y-%m-%d},{i}", 40, "2005-01-01").split(), rows("{t:%Y-%m-%d},{v}", 40).split()
    text = f"Date,Old{between}Date,New\n" + "".join(f"{a}{between}{b}\n" for a, b in zip(left, right, strict=True))
    assert_record(only(text, series=["New"]), "day", "2019-01-01", 40)


def test_remarks_page_headings_and_summaries_inside_a_table():
    data = rows("{t:%Y-%m-%d},{v}", 90).splitlines()
    text = "\n".join(
        [
            "Date,Flow",
            *data[:30],
            "# gauge moved, see log",
            *data[30:60],
            "Total,1234.5",
            "",
            "Date,Flow",
            *data[60:],
            "Source: us",
        ]
    )
    assert_record(only(text), "day", "2019-01-01", 90)


def test_merged_headings_and_a_unit_row(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Report"],
        [],
        ["Date", "Upper", None, "Lower"],
        [None, "Flow", "Level", "Flow", "Level"],
        [None, "m³/s", "m", "l/s", "m"],
    ]:
        book.active.append(row)
    for day, value in zip(np.arange("2019-01-01", 40, dtype="datetime64[D]").tolist(), VALUES, strict=False):
        book.active.append([day, 1.5, 2.5, value, 3.5])
    for cells in "B3:C3", "D3:E3", "A3:A5":
        book.active.merge_cells(cells)
    book.save(tmp_path / "merged.xlsx")
    found = read(tmp_path / "merged.xlsx").found
    assert [series.label for series in found] == ["Upper Flow", "Upper Level", "Lower Flow", "Lower Level"]
    assert found[2].unit.key == "l/s"
    assert_record(found[2], "day", "2019-01-01", 40)


def test_stations_headed_by_their_numbers():
    assert [found.name for found in read("Date,410730,410731\n" + rows("{t:%Y-%m-%d},{v},1.{i}")).found] == [
        "410730",
        "410731",
    ]


def test_an_empty_cell_in_aligned_columns_does_not_shift_its_neighbour():
    text = "Date          Upper    Lower\n" + rows("{t:%Y-%m-%d} {i:8} {v:8.2f}", 40).replace("       7 ", " " * 9)
    upper, lower = read(text).found
    assert np.flatnonzero(np.isnan(upper.values)).tolist() == [7]
    assert_record(lower, "day", "2019-01-01", 40)


def test_surveys_on_two_dates_a_year():
    found = only("date,SWE (in)\n" + "".join(f"{year}-02-01,10.5\n{year}-04-01,20.5\n" for year in range(1990, 2000)))
    assert (found.step, found.valid, found.span) == ("month", 20, ("1990-02", "1999-04"))


def test_a_row_whose_date_cannot_be_read_is_reported():
    for bad in "2019-01-41", "2019-O1-11":
        reading = read("date,flow\n" + rows("{t:%Y-%m-%d},{v}", 40).replace("2019-01-11", bad))
        assert reading.found[0].missing == 1
        assert any(f'"{bad}" in line 12' in warning for warning in reading.warnings)


def test_dates_that_are_mostly_impossible_give_no_series():
    with pytest.raises(HydroDeskError, match='"2019-13-01" in line 14'):
        read("date,flow\n" + rows("{t:%Y-%d-%m},{v}"))


def test_numbers_split_by_their_decimal_comma_are_refused():
    with pytest.raises(HydroDeskError, match="line 2 has more fields"):
        read("date,flow\n" + rows("{t:%Y-%m-%d},{c}"))


def test_overrides():
    text = "Trade date,Delivery date,Price\n" + rows("{t:%Y-%m-%d},{e:%Y-%m-%d},{v}", 40)
    assert only(text).span[0] == "2019-01-01"
    assert only(text, time_column="B").span[0] == only(text, time_column="delivery date").span[0] == "2019-01-02"
    assert len(only(text, cells="A1:C11").values) == 10
    assert only(text, header_rows=0).name == "Price"
    assert only(text, step="month").values[0] == pytest.approx(VALUES[:31].mean())
    with pytest.raises(HydroDeskError, match="no table has a column 'When'"):
        read(text, time_column="When")


@pytest.mark.parametrize(
    ("heading", "row"), [('"a" "b"', '"{t:%Y-%m-%d}" {v} 1.{i}'), ("Date a b", "{t:%Y-%m-%d %H:%M} {v} 1.{i}")]
)
def test_headings_that_are_one_short_stay_over_their_columns(heading, row):
    assert_record(only(f"{heading}\n" + rows(row, 40), series=["a"]), "day", "2019-01-01", 40)


def test_many_blocks_of_equal_length():
    days = np.arange("2019-01-01", 200, dtype="datetime64[D]").astype(str)
    text = "".join("Day report\nTime,Flow\n" + rows("{t:%Y-%m-%d %H:%M},{v}", 24, day, 60) + "\n" for day in days)
    np.testing.assert_array_equal(only(text).values, np.tile(VALUES[:24], 200))


def test_quarters_do_not_pass_for_months():
    reading = read(lines(["Year", "Quarter", "Flow"], *([1990 + n // 4, n % 4 + 1, VALUES[n]] for n in range(40))))
    assert [(found.step, found.missing) for found in reading.found] == [("year", 0)] * 4


def test_values_that_look_like_years_or_codes_are_not_dropped():
    reading = read("Date,Lake,No 3,Code Creek\n" + rows("{t:%Y-%m-%d},19{t:%m},{v:.0f},{v:.0f}"))
    assert [found.name for found in reading.found] == ["Lake", "No 3", "Code Creek"]
