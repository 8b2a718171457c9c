import gzip
import random
import zipfile
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from hydrodesk.core.problems import HydroDeskError
from hydrodesk.core.progress import Cancelled, Progress
from hydrodesk.files.importer import read_data
from tests.files.importer.helpers import VALUES, only, read, rows
from tests.files.importer.test_agencies import LOOKALIKES

TEXT = "Date;Débit (m³/s)\n" + rows("{t:%Y-%m-%d};{c}", 40)
DAYS = [date(2019, 1, 1) + timedelta(n) for n in range(40)]


def workbook(path, table, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in table:
        book.active.append(row)
    book.save(path)
    return path


def assert_record(path):
    found = only(path)
    assert (found.span[0], found.unit.key) == ("2019-01-01", "m3/s")
    np.testing.assert_array_equal(found.values, VALUES[:40])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "data.xlsx").write_bytes(TEXT.encode(encoding))
    assert_record(tmp_path / "data.xlsx")
    assert only(tmp_path / "data.xlsx").name == "Débit (m³/s)"


def test_other_code_pages_are_told_by_their_words(tmp_path):
    for heading, encoding in ("Przepływ", "cp1250"), ("Расход", "cp1251"):
        (tmp_path / "data.csv").write_bytes(f"Data;{heading}\n2019-01-01;1\n2019-01-02;2\n".encode(encoding))
        assert only(tmp_path / "data.csv").name == heading


@pytest.mark.parametrize("extension", ["ods", "xls", "xlsm"])
def test_workbooks_are_known_by_content(tmp_path, libreoffice, extension):
    table = [[], [None, "Date", "Flow (m3/s)"], *([None, *row] for row in zip(DAYS, VALUES, strict=False))]
    assert_record(libreoffice(workbook(tmp_path / "data.xlsx", table), extension).rename(tmp_path / "data.csv"))


@pytest.mark.parametrize(("epoch", "first_serial"), [(None, 43466), (MAC_EPOCH, 42004)])
def test_bare_serials_follow_the_workbooks_epoch(tmp_path, epoch, first_serial):
    assert_record(
        workbook(tmp_path / "a.xlsx", [["Date", "Q m3/s"], *([first_serial + n, VALUES[n]] for n in range(40))], epoch)
    )


def test_dates_that_excel_half_converted_are_mended(tmp_path):
    cells = [date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in DAYS]
    assert_record(workbook(tmp_path / "a.xlsx", [["Date", "Q m3/s"], *zip(cells, VALUES, strict=False)]))


def test_time_cells_and_rounding(tmp_path):
    apart = [[DAYS[n // 24], time(n % 24), n + 0.5] for n in range(48)]
    drifting = [[datetime(2019, 1, 1) + timedelta(hours=n, milliseconds=-5 * n), None, n + 0.5] for n in range(48)]
    for table in apart, drifting:
        found = only(workbook(tmp_path / "a.xlsx", [["Date", "Time", "Q"], *table]))
        assert (found.span, found.missing) == (("2019-01-01T00:00", "2019-01-02T23:00"), 0)


def test_a_csv_that_excel_left_in_one_column(tmp_path):
    assert_record(workbook(tmp_path / "a.xlsx", [[line] for line in TEXT.splitlines()]))


def test_web_pages_and_excel_xml(tmp_path):
    head = "<tr><th rowspan=2>Date<th colspan=2>Upper<tr><th>Flow (m<sup>3</sup>/s)<th>Note"
    (tmp_path / "a.xls").write_text(
        "<html><script>1,2</script><table>" + head + rows("<tr><td>{t:%d.%m.%Y}<td>{c}&nbsp;<td>", 40)
    )
    assert_record(tmp_path / "a.xls")
    row = '<Row><Cell><Data>{}</Data></Cell><Cell ss:Index="3"><Data>{}</Data></Cell></Row>'
    body = row.format("Date", "m3/s") + rows(row.format("{t:%Y-%m-%d}T00:00:00.000", "{v}"), 40)
    (tmp_path / "b.xls").write_text(
        f'<?xml version="1.0"?><Workbook><Worksheet><Table>{body}</Table></Worksheet></Workbook>'
    )
    assert_record(tmp_path / "b.xls")


def test_packed_downloads(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(TEXT.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("readme.txt", "Terms of use")
        archive.writestr("data.csv", TEXT)
    assert_record(tmp_path / "a.gz")
    assert_record(tmp_path / "a.zip")


def test_a_stray_quotation_mark_swallows_nothing():
    assert_record('"Gauge at the 6 ft weir\n' + TEXT.replace("\n2019-01-05", ';"note\n2019-01-05'))
    assert_record(TEXT.replace("Débit (m³/s)", '"Débit\n(m³/s)"'))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b'{"a": 1}', "JSON"),
        (bytes(range(256)) * 9, "neither text"),
        (b"PK\x03\x04cut", "damaged"),
        (b"\xd0\xcf\x11\xe0cut", "damaged"),
        (b"a,b\n1,2\n", "no series"),
        (b"1," * 5000, "4,000 columns"),
        (b"\n" * 6_000_000, "5,000,000 rows"),
        (TEXT.encode() + b"9999-12-31;5\n", '"9999-12-31" in line 42'),
        (gzip.compress(b"0" * 70_000_000), "expand"),
        (
            ("t,q\n" + rows("{t:%Y-%m-%d %H:%M},{v}", 50, minutes=5) + "2219-01-01 00:00,1").encode(),
            "line 52 makes the record",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, content, words):
    (tmp_path / "data.csv").write_bytes(content)
    with pytest.raises(HydroDeskError, match=words):
        read_data(tmp_path / "data.csv")


def test_workbooks_that_would_fill_the_memory_are_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(HydroDeskError, match="stray cells"):
        read_data(tmp_path / "far.xlsx")
    with zipfile.ZipFile(workbook(tmp_path / "bomb.xlsx", [[1]]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 70_000_000)
    with pytest.raises(HydroDeskError, match="expand"):
        read_data(tmp_path / "bomb.xlsx")
    with zipfile.ZipFile(tmp_path / "far.ods", "w") as archive:
        row = (
            '<table:table-row table:number-rows-repeated="999999"><table:table-cell '
            'table:number-columns-repeated="999" '
            'office:value-type="float"/></table:table-row>'
        )
        archive.writestr("content.xml", row)
    with pytest.raises(HydroDeskError, match="stray cells"):
        read_data(tmp_path / "far.ods")


def test_formulas_without_results_are_explained(tmp_path):
    with pytest.raises(HydroDeskError, match="formulas have no saved result"):
        read_data(workbook(tmp_path / "a.xlsx", [["Date", "Q"], *([day, "=1+1"] for day in DAYS)]))


def test_cancel(tmp_path):
    (tmp_path / "a.csv").write_text(TEXT, "utf-8")
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        read_data(tmp_path / "a.csv", progress=progress)


def test_mangled_files_are_read_or_refused_in_words():
    junk = [
        "",
        "-",
        "1e999",
        "2019",
        "Jan",
        '"',
        ",",
        ";",
        "\n",
        "24:00",
        "Year",
        "31",
        "0000-00-00",
        "(",
        " ",
        "1990/91",
        "13/13/13",
    ]
    generator, refused = random.Random(3), 0
    for _ in range(300):
        lines = generator.choice(list(LOOKALIKES.values()))[0].split("\n")[: generator.choice([3, 12, 30])]
        text = "\n".join(lines)
        for _ in range(4):
            at = generator.randrange(len(text))
            text = text[:at] + generator.choice(junk) + text[at + generator.randrange(6) :]
        try:
            assert all(found.valid for found in read(text).found)
        except HydroDeskError:
            refused += 1
    assert refused < 150
