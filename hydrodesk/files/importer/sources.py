"""Open a file."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    path: Path
    title: str
    notes: tuple = ()


def open_source(path, options, progress):
    return Source(path.resolve(), path.name)
