"""The largest files that are read. Each limit is well above 50 years of hourly values in 20 columns."""

from __future__ import annotations

from hydrodesk.core.problems import refusal

MOST_BYTES = 500_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 4_000
MOST_CELLS = 50_000_000
MOST_DISTINCT_TEXTS = 500_000
MOST_SERIES = 2_000
MOST_STEPS = 6_000_000  # In one series.
MOST_VALUES = 100_000_000  # In all series, gaps included.
FIRST_YEAR, LAST_YEAR = 1000, 2300


def check_extent(place: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        found = (
            f"it reaches at least row {rows:,} and column {columns:,}; the limits are {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
        )
        raise refusal(place, found, "Delete any stray cells far from the table, or split the file")
