"""One series, written in random layouts and spellings, comes back exactly or with a question that names the doubt."""

import calendar
import csv
import html
import io
import random
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from hydrodesk.files.importer import ReadOptions, read_data

LANGUAGES = [
    ("Date Year Month Day Hour Discharge Station Mean", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
    ("Datum Jahr Monat Tag Stunde Abfluss Messstelle Mittel", "Jän Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"),
    (
        "Date Année Mois Jour Heure Débit Station Moyenne",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    ),
    ("Fecha Año Mes Día Hora Caudal Estación Media", "ene feb mar abr may jun jul ago sep oct nov dic"),
    (
        "Dato År Måned Dag Time Vannføring Stasjon Middel",
        "januar februar mars april mai juni juli august september oktober november desember",
    ),
]
UNITS = {"m³/s": 1, "m3/s": 1, "cfs": 0.3048**3, "l/s": 1e-3, "ML/day": 1 / 86.4}
DATES = {
    "%Y-%m-%d": "",
    "%Y/%m/%d": "",
    "%Y%m%d": "",
    "%d.%m.%Y": "dmy",
    "%d/%m/%Y": "dmy",
    "%m/%d/%Y": "mdy",
    "%d/%m/%y": "dmy",
    "%m/%d/%y": "mdy",
    "named": "",
    "serial": "",
}
GAPS = ["", "-999", "-9999", "NA", "Ice", "Eqp", "-", "#N/A"]


class Case:
    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        self.step = pick(["15min", "hour", "day", "day", "day", "month", "month", "year"])
        words, months = pick(LANGUAGES)
        self.words = dict(
            zip(["date", "year", "month", "day", "hour", "flow", "station", "mean"], words.split(), strict=True)
        )
        self.months, self.unit, self.date_form = months.split(), pick(list(UNITS)), pick(list(DATES))
        self.container = pick(["text"] * 6 + ["html", "xlsx"])
        self.decimal, self.grouping = pick([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
        self.places, self.gap = pick([0, 1, 2, 3]), pick(GAPS)
        self.times = self._times(pick([8, 14, 40, 100, 420]))
        size = pick([20, 900, 40_000])
        self.values = [round(self.random.uniform(0.05, 1) * size, self.places) for _ in self.times]
        for index in self.random.sample(range(1, len(self.times) - 1), len(self.times) // 10):
            self.values[index] = None

    def _times(self, count):
        year, month = self.random.randrange(1975, 2015), self.random.randrange(1, 13)
        if self.step == "year":
            return [datetime(year - min(count, 60) + n + 1, 1, 1) for n in range(min(count, 60))]
        if self.step == "month":
            return [datetime(year - 30 + (month + n) // 12, (month + n) % 12 + 1, 1) for n in range(count)]
        minutes = {"15min": 15, "hour": 60, "day": 1440}[self.step]
        start = datetime(year, month if self.step == "day" else 7, self.random.choice([1, 1, 9, 20]))
        return [start + timedelta(minutes=minutes * n) for n in range(count)]

    def number(self, value):
        if value is None or self.container == "xlsx":
            return self.gap if value is None else value
        return f"{value:,.{self.places}f}".translate({ord(","): self.grouping, ord("."): self.decimal})

    def date(self, time, clock=False):
        if self.date_form == "serial":
            serial = (time - datetime(1899, 12, 30)) / timedelta(days=1)
            return time if self.container == "xlsx" else f"{serial:.11g}".replace(".", self.decimal)
        named = f"{time.day} {self.months[time.month - 1]} {time.year}"
        return (named if self.date_form == "named" else f"{time:{self.date_form}}") + f" {time:%H:%M}" * clock

    def time_columns(self):
        """Headings, and a function that gives a time's cells."""
        words, within_day = self.words, self.step in ("15min", "hour")
        choices = [([words["date"]], lambda t: [self.date(t, within_day)])]
        if within_day:
            choices.append(
                ([words["date"], words["hour"]], lambda t: [self.date(t.replace(hour=0, minute=0)), f"{t:%H:%M}"])
            )
        if self.step == "hour":
            choices.append(
                (
                    [words["date"], words["hour"]],
                    lambda t: [self.date(t.replace(hour=0)), f"{t:%H} - {(t.hour + 1) % 24:02}"],
                )
            )
        if self.step != "15min":
            parts = ["year", "month", "day", "hour"][: ["year", "month", "day", "hour"].index(self.step) + 1]
            self.random.shuffle(parts)
            choices.append(([words[part] for part in parts], lambda t: [getattr(t, part) for part in parts]))
        return self.random.choice(choices)

    def long_table(self, heading):
        heads, cells = self.time_columns()
        body = [[*cells(time), self.number(value)] for time, value in zip(self.times, self.values, strict=True)]
        body = body[:: self.random.choice([1, 1, -1])]
        style = self.random.choice(["plain", "flags", "wide", "stacked", "beside"])
        if style == "flags":
            return [[*heads, heading, "Flag"]], [[*row, self.random.choice("AAE")] for row in body]
        if style == "wide":
            return [[*heads, "Temp (°C)", heading]], [
                [*row[:-1], self.number(self.random.uniform(1, 20)), row[-1]] for row in body
            ]
        if style == "stacked":
            other = [["Other", *row[:-1], self.number(self.random.uniform(1, 20))] for row in body]
            return [[self.words["station"], *heads, heading]], [*other, *(["Ours", *row] for row in body)]
        if style == "beside":
            return [[*heads, heading, "", "Year", "Rain (mm)"]], [
                [*row, "", 1700 + n, n % 7] for n, row in enumerate(body)
            ]
        return [[*heads, heading]], body

    def wide_table(self):
        words, record = self.words, dict(zip(self.times, self.values, strict=True))
        if self.step == "month":
            years = sorted({time.year for time in record})
            body = [
                [year, *(self.number(record.get(datetime(year, m, 1))) for m in range(1, 13)), self.number(7)]
                for year in years
            ]
            return [[words["year"], *self.months, words["mean"]]], body
        body = []
        for (year, month), _ in groupby(self.times, lambda time: (time.year, time.month)):
            days = range(1, calendar.monthrange(year, month)[1] + 1)
            body.append([year, month, *(self.number(record.get(datetime(year, month, day))) for day in days)])
        return [[words["year"], words["month"], *range(1, 32)]], body

    def rows(self):
        pick, flow = self.random.choice, self.words["flow"]
        where = (
            "title"
            if self.step in ("day", "month") and pick([True, False, False])
            else pick(["heading", "row", "note"])
        )
        head, body = (
            self.wide_table()
            if where == "title"
            else self.long_table(f"{flow} ({self.unit})" if where == "heading" else flow)
        )
        if where == "row":
            head.append([f"[{self.unit}]" if cell == flow else "" for cell in head[0]])
        notes = pick(
            [
                [],
                [["River report"], []],
                [["# Exported 03/04/2021, by hand"]],
                [["Area", "512 km2"], ["From", "2001-01-01"], []],
            ]
        )
        notes += {"title": [[f"{flow} ({self.unit})"], []], "note": [[f"{flow} in {self.unit}"]]}.get(where, [])
        footer = pick(
            [[], [[], ["Source: the agency"]], [[self.words["mean"], *[self.number(12)] * (len(body[0]) - 1)]]]
        )
        margin = pick([[], [], [""]])
        return [[*margin, *row] for row in [*notes, *head, *body, *footer]]

    def write(self, path):
        rows, pick = self.rows(), self.random.choice
        if self.container == "xlsx":
            book = openpyxl.Workbook()
            book.epoch = pick([book.epoch, MAC_EPOCH])
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path)
        elif self.container == "html":
            cells = ("".join(f"<td>{html.escape(str(cell))}</td>" for cell in row) for row in rows)
            path.write_text("<html><table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table></html>", "utf-8")
        else:
            text, quoting = io.StringIO(), pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
            csv.writer(text, delimiter=pick(",;\t|"), quoting=quoting, lineterminator=pick(["\n", "\r\n"])).writerows(
                rows
            )
            path.write_bytes(text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))


def check(seed, folder):
    """Returns the options that had to be asked for."""
    case, path = Case(seed), folder / "data.any"
    case.write(path)
    reading = read_data(path)
    chosen = {"series": ["Ours"]} if any("Ours" in found.name for found in reading.found) else {}
    truth = {"date_order": DATES[case.date_form], "decimal": "point" if case.decimal == "." else "comma"}
    answers = {question.option: truth[question.option] for question in reading.choosing(**chosen).questions}
    if case.decimal == "," and any("read as a decimal point" in text for text in reading.choosing(**chosen).warnings):
        answers["decimal"] = "comma"  # English headings over 1.234 give a warning, not a question.
    reading = read_data(path, ReadOptions(**chosen, **answers))
    reading.check_answered()
    series = reading.series(reading.chosen[0], "x")
    valid = np.isfinite(series.values)
    assert series.step == case.step
    assert series.times[valid].tolist() == [
        time for time, value in zip(case.times, case.values, strict=True) if value is not None
    ]
    np.testing.assert_allclose(
        series.values[valid], [value * UNITS[case.unit] for value in case.values if value is not None], rtol=1e-10
    )
    return answers


@pytest.mark.parametrize("batch", range(4))
def test_the_series_comes_back(batch, tmp_path):
    asked = [check(seed, tmp_path) for seed in range(75 * batch, 75 * (batch + 1))]
    assert (
        sum(map(bool, asked)) < len(asked) / 2
    )  # Many cases are short on purpose; asking about all would be no reading.
