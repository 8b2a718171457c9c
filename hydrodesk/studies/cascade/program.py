"""A mixed-integer program, built from blocks of variables and rows and maximised by HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from hydrodesk.core.progress import Progress

_Status = highspy.HighsModelStatus
_ENDINGS = {_Status.kOptimal: "gap", _Status.kSolutionLimit: "nodes", _Status.kTimeLimit: "time"}
# These heuristics solve smaller programs of their own, and HiGHS does not look for Cancel while they do.
_DEAF_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


@dataclass(frozen=True)
class Limits:
    """The gap and the node count end a solve at the same point on every run. The clock does not."""

    gap: float = 0.0
    nodes: int = 10**7
    seconds: float = np.inf


@dataclass(frozen=True, eq=False)
class Solution:
    """`gap` is how much better the best could be, as a share. `ended_by` is "gap", "nodes" or "time"."""

    values: np.ndarray
    gap: float
    ended_by: str


class NoSolution(Exception):
    """The program has no solution, or none was found within the limits. The text says which."""


class Program:
    def __init__(self) -> None:
        self._columns: list[np.ndarray] = []  # Each: lower, upper, gain, whole, start.
        self._bounds: list[np.ndarray] = []
        self._entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._width = self._height = 0

    def variables(
        self,
        count: int,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        *,
        gain: ArrayLike = 0.0,
        whole: bool = False,
        start: ArrayLike = 0.0,
    ) -> np.ndarray:
        """Add variables and return their indices. `start` is a first guess, used for whole variables."""
        self._columns.append(
            np.array([np.broadcast_to(part, count) for part in (lower, upper, gain, whole, start)], float)
        )
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(self, *terms: tuple[ArrayLike, np.ndarray], least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> None:
        """Add rows least ≤ Σ coefficient × variable ≤ most. Indices are (row,), or (term, row) to sum several."""
        count = terms[0][1].shape[-1]
        for coefficients, indices in terms:
            parts = np.broadcast_arrays(np.asarray(coefficients, float), self._height + np.arange(count), indices)
            self._entries.append((parts[0].ravel(), parts[1].ravel(), parts[2].ravel()))
        self._bounds.append(np.array([np.broadcast_to(least, count), np.broadcast_to(most, count)], float))
        self._height += count

    def maximise(self, limits: Limits, progress: Progress) -> Solution:
        highs = self._load(limits)

        def look_for_cancel(event: Any) -> None:
            if progress.cancelled:
                event.interrupt()

        for callback in highs.cbMipInterrupt, highs.cbSimplexInterrupt:
            callback.subscribe(look_for_cancel)
        progress.check()
        highs.run()
        progress.check()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in _ENDINGS or info.primal_solution_status != highspy.kSolutionStatusFeasible:
            reason = "none was found within the limits" if status in _ENDINGS else "none meets all the conditions"
            raise NoSolution(reason)
        return Solution(np.array(highs.getSolution().col_value), max(info.mip_gap, 0.0), _ENDINGS[status])

    def _load(self, limits: Limits) -> Any:
        highs = highspy.Highs()
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": limits.gap,
            "mip_max_nodes": limits.nodes,
            "time_limit": limits.seconds,
            **{f"mip_heuristic_run_{name}": False for name in _DEAF_HEURISTICS},
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        lower, upper, gain, whole, start = np.hstack(self._columns)
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_array((values, (rows, columns)), shape=(self._height, self._width)).tocsc()
        matrix.eliminate_zeros()
        sizes = (
            self._width,
            self._height,
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMaximize),
        )
        arrays = gain, lower, upper, *np.hstack(self._bounds), matrix.indptr, matrix.indices, matrix.data
        if highs.passModel(*sizes, 0.0, *arrays, whole.astype(np.int32)) == highspy.HighsStatus.kError:
            raise NoSolution("its numbers are too large or too small for the solver")
        guessed = np.flatnonzero(whole).astype(np.int32)
        highs.setSolution(len(guessed), guessed, start[guessed])
        return highs
