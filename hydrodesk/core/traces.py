"""Turn a chart's description into the arrays to draw, so that every renderer picks the same rows and colours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hydrodesk.core.charts import PALETTE, Chart, Mark
from hydrodesk.core.result import Column, Result


@dataclass(frozen=True, eq=False)
class Trace:
    mark: Mark
    label: str
    colour: str
    x: Column
    y: Column
    extra: Column | None


def distinct(values: np.ndarray) -> list:
    """The different values, in order of first appearance."""
    if not len(values):
        return []
    run_starts = np.concatenate(([True], values[1:] != values[:-1]))
    return list(dict.fromkeys(values[run_starts].tolist()))


def facets(result: Result, chart: Chart) -> dict[str, str]:
    """The values that the reader can pick among, each with the words to show. Empty without a facet."""
    found: dict[str, str] = {}
    for table in map(result.table, dict.fromkeys(layer.table for layer in chart.layers)):
        if chart.facet in table:
            column = table.column(chart.facet)
            found.update({value: column.names.get(value, str(value)) for value in distinct(column.values)})
    return found


def traces(result: Result, chart: Chart, facet: str | None = None) -> list[Trace]:
    """One trace for each layer, or each of its `by` values, that has rows."""
    drawn = []
    colours: dict[object, int] = {}
    for position, layer in enumerate(chart.layers):
        table = result.table(layer.table)
        wanted = {**layer.where, **({chart.facet: facet} if facet is not None and chart.facet in table else {})}
        for key, value in wanted.items():
            table = table.take(table[key] == value)
        for group in distinct(table[layer.by]) if layer.by else [None]:
            rows = table if group is None else table.take(table[layer.by] == group)
            if not len(rows):
                continue
            name = "" if group is None else rows.column(layer.by).text(0)
            colour = layer.colour
            if colour is None:
                colour = colours.setdefault(position if group is None else name, len(colours))
            label = ": ".join(filter(None, (name, layer.label)))
            x, y, extra = rows.column(layer.x), rows.column(layer.y), rows.column(layer.extra) if layer.extra else None
            drawn.append(Trace(layer.mark, label, PALETTE[colour % len(PALETTE)], x, y, extra))
    return drawn


def chart_title(chart: Chart, facet_label: str = "") -> str:
    return f"{chart.title}: {facet_label}" if facet_label else chart.title
