"""What analysts do to sheets of series is either understood, or named by its cell."""

from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hydrodesk.core.units import Kind
from hydrodesk.files.workbook import read_workbook
from tests.files.workbook.sample import DAILY, flow, project

NAN = np.nan


def cells(**values):
    def edit(book):
        for address, value in values.items():
            book[DAILY][address] = value

    return edit


def test_values_can_be_changed_cleared_and_appended_in_any_order(after):
    read = after(cells(B5="1,5", B6=None, A10="2001-01-08", B10=8, A11=date(2000, 12, 31), B11=0, C11=3))
    assert read.series["Upper"] == flow("Upper", [0, 1.5, NAN, NAN, 4, 5, NAN, NAN, 8], "2000-12-31")
    assert read.series["Lower"] == flow("Lower", [3, NAN, NAN, 7, 8], "2000-12-31")


def test_notes_totals_workings_and_moved_columns_change_nothing(after):
    def edit(book):
        cells(D4="Comment", D6="ice", D7=3, E4="Sum", E5="=B5+C5", G6=12, A12="Mean", B12="=AVERAGE(B5:B9)")(book)
        cells(A14="Checked in 2024")(book)
        book[DAILY].move_range("A4:A14", cols=9)
        book[DAILY].insert_rows(7)

    assert after(edit) == project()


def test_a_new_column_is_a_series_in_the_unit_of_its_heading(after):
    read = after(cells(D4="Mast (km/h)", D6=36, D8="72", E4="Count", E5=1, E6=2))
    mast, count = read.series["Mast"], read.series["Count"]
    assert mast.digest == flow("Mast", [10, NAN, 20], "2001-01-02", kind=Kind.WIND).digest
    assert count.digest == flow("Count", [1, 2], kind=Kind.OTHER).digest


def test_the_unit_in_a_heading_can_be_changed(after):
    assert after(cells(C4="Lower (l/s)")).series["Lower"] == flow("Lower", [NAN, 0.007, 0.008], "2001-01-02")


def test_clearing_a_column_removes_its_series_and_deleting_end_rows_shortens_a_record(after):
    assert after(cells(C7=None, C8=None)) == project().without_series(["Lower"])
    assert after(lambda book: book[DAILY].delete_rows(5)).series["Upper"] == flow("Upper", [2, NAN, 4, 5], "2001-01-02")


def test_the_1904_date_system_gives_the_same_days(exported):
    book = openpyxl.load_workbook(exported)
    book.epoch = CALENDAR_MAC_1904
    book.save(exported)
    assert read_workbook(exported) == project()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (cells(B6="12,4 est."), 'cell B6: "12,4 est." is not a number'),
        (cells(B6="=B5"), "cell B6: the formula has no stored value"),
        (cells(B6="#REF!"), "cell B6: the cell shows the error #REF!"),
        (cells(B6=True), 'cell B6: "TRUE" is not a number'),
        (cells(B6=date(2020, 5, 1)), "cell B6: the cell holds a date"),
        (cells(D4="Mast (m/s)", D10=4), "cell A10: the row has values but no date"),
        (cells(A6=None), "cell A6: the row has values but no date"),
        (cells(A10="06/01/2001", B10=1), 'cell A10: "06/01/2001" cannot be read as a date'),
        (cells(A10="Jan 6 2001", B10=1), 'cell A10: "Jan 6 2001" cannot be read as a date'),
        (cells(A10="2001-02-30", B10=1), "cell A10: there is no such day"),
        (cells(A10=60, B10=1), "cell A10: spreadsheets disagree about dates before March 1900"),
        (cells(A10=date(2001, 1, 2), B10=1), "cell A10: 2001-01-02 is in more than one row"),
        (cells(A10=datetime(2001, 1, 6, 12), B10=1), "cell A10: 2001-01-06 12:00 is not the start of a step"),
        (cells(A10="99999-01-01", B10=1), "cell A10: 99999-01-01 is too far"),
        (cells(C4="Lower (MW)"), 'cell C4: "MW" is not a known unit of flow'),
        (cells(D4="Upper (mm)", D5=1), 'cell D4: there is already a series "Upper"'),
        (cells(D4="Mast (m/s)", D5="calm"), 'cell D5: "calm" is not a number'),
        (lambda book: book[DAILY].delete_rows(6), "cell A6: one or more rows just before 2001-01-03 are missing"),
        (lambda book: book[DAILY].delete_cols(3), 'row 4: the column "Lower (m³/s)" is missing'),
        (lambda book: book[DAILY].delete_cols(1), 'row 4: the column "Date" is missing'),
        (lambda book: book[DAILY].delete_rows(5, 5), "there are no dated rows"),
    ],
)
def test_a_fault_is_named_once_and_never_read_as_a_gap(problems_after, edit, message):
    (problem,) = problems_after(edit)
    assert problem.startswith(f"Sheet '{DAILY}'")
    assert message in problem


def test_dates_that_could_mean_two_days_are_each_named(problems_after):
    problems = problems_after(cells(**{f"A{4 + day}": f"0{day}.01.2001" for day in range(1, 6)}))
    assert [problem.partition(":")[0][-2:] for problem in problems] == ["A5", "A6", "A7", "A8", "A9"]
