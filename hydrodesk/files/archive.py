"""A zip of one JSON document and the arrays that it points to. Nothing in it is ever executed."""

from __future__ import annotations

import json
import zipfile
import zlib
from typing import Any, BinaryIO

import numpy as np

from hydrodesk.core.progress import Progress

DOCUMENT = "hydrodesk.json"
MOST_ARRAY_BYTES = 4 * 2**30
MOST_DOCUMENT_BYTES = 256 * 2**20
_CHUNK_BYTES = 2**21

# What reading a damaged archive, or decoding what it holds, can raise.
DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, AttributeError,
    RuntimeError, OverflowError,
)  # fmt: skip


class ArchiveWriter:
    """Collects arrays while the document is built, then writes both."""

    def __init__(self) -> None:
        self._arrays: list[np.ndarray] = []

    def array(self, values: np.ndarray) -> dict[str, Any]:
        """What stands in the document in place of `values`."""
        values = np.asarray(values)
        if values.dtype.kind not in "fiubUM":
            raise TypeError(f"An array of {values.dtype} cannot be saved.")
        self._arrays.append(values)
        return {"array": len(self._arrays) - 1, "type": values.dtype.str, "shape": values.shape}

    def write(self, stream: BinaryIO, document: dict[str, Any], progress: Progress) -> None:
        total, done = sum(values.nbytes for values in self._arrays), 0
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(DOCUMENT, json.dumps(document, default=_plain_scalar))
            for number, values in enumerate(self._arrays):
                raw = np.ascontiguousarray(values).reshape(-1).view(np.uint8)
                with archive.open(f"arrays/{number}", "w", force_zip64=raw.nbytes > 2**30) as member:
                    for start in range(0, len(raw), _CHUNK_BYTES):
                        progress.update((done + start) / total)
                        member.write(raw[start : start + _CHUNK_BYTES].data)
                done += values.nbytes


class ArchiveReader:
    """Raises one of `DAMAGE` for anything that is not as `ArchiveWriter` left it."""

    def __init__(self, stream: BinaryIO, progress: Progress) -> None:
        self._zip = zipfile.ZipFile(stream)
        self._progress, self._done = progress, 0
        self._total = sum(member.file_size for member in self._zip.infolist())
        if self._total > MOST_ARRAY_BYTES or self._zip.getinfo(DOCUMENT).file_size > MOST_DOCUMENT_BYTES:
            raise ValueError("the archive expands to more than a project can hold")
        self.document = json.loads(self._zip.read(DOCUMENT))

    def array(self, pointer: dict[str, Any]) -> np.ndarray:
        dtype = np.dtype(pointer["type"])
        if dtype.kind not in "fiubUM":
            raise ValueError(f"unexpected array type {dtype}")
        raw = bytearray()
        with self._zip.open(f"arrays/{pointer['array']}") as member:
            while chunk := member.read(_CHUNK_BYTES):
                raw += chunk
                self._done += len(chunk)
                self._progress.update(self._done / self._total)
        return np.frombuffer(raw, dtype).reshape(pointer["shape"])


def _plain_scalar(value: object) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"A {type(value).__name__} cannot be saved.")
