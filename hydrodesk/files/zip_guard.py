"""Refuse a zipped spreadsheet that would expand to far more than any real one."""

from __future__ import annotations

from zipfile import ZipFile

from hydrodesk.core.problems import refusal

MOST_BYTES = 4 * 2**30
ALWAYS_ALLOWED_BYTES = 64 * 2**20
MOST_RATIO = 100  # Sheets of numbers shrink 5 to 30 times.


def check_expansion(archive: ZipFile, place: str) -> None:
    """Judges by the declared sizes, beyond which `zipfile` never reads."""
    expanded = sum(member.file_size for member in archive.infolist())
    packed = sum(member.compress_size for member in archive.infolist())
    if expanded > min(MOST_BYTES, max(ALWAYS_ALLOWED_BYTES, MOST_RATIO * packed)):
        found = f"the file would expand to {expanded / 2**20:,.0f} MB, which is too large to read safely"
        raise refusal(place, found, "Delete unused rows and sheets, or copy the data into a new workbook")
