"""Series from a plain daily CSV."""

import numpy as np

from hydrodesk.core.calendar import Step
from hydrodesk.files.importer.found import Found, Place, Remarks
from hydrodesk.files.importer.unit_words import named_unit


def find_series(source, options, progress):
    head, *rows = (line.split(",") for line in source.path.read_text().splitlines())
    days = np.array([row[0] for row in rows], "datetime64[D]")
    found = []
    for column, name in list(enumerate(head))[1:]:
        values = np.full((days.max() - days.min()).astype(int) + 1, np.nan)
        values[(days - days.min()).astype(int)] = [float(row[column] or "nan") for row in rows]
        unit = named_unit(name.split("_")[-1]) if name.endswith(("_m3s", "_cfs", "_ms", "_mwh")) else None
        place = Place(0, np.arange(len(rows)) + 1, (column,), (0,), (), (0,))
        found.append(Found(name, name, unit, None, False, Step.DAY, days.min(), values, False, place, Remarks()))
    return found, []
