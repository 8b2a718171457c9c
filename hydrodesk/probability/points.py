"""Evenly spread points that stand in for random draws, and a short cut for slow functions of many points."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

_GOLDEN = (5**0.5 - 1) / 2
_NODES = 1024


class Lattice:
    """`count` points that fill the unit square by the golden ratio. Averages over them err far less than random ones.

    What does not depend on a copula's parameters is worked out once, since a bootstrap uses it again and again.
    """

    def __init__(self, count: int) -> None:
        self.first = (np.arange(count) + 0.5) / count
        self.second = (np.arange(count) + 0.5) * _GOLDEN % 1

    @cached_property
    def scores(self) -> tuple[np.ndarray, np.ndarray]:
        return special.ndtri(self.first), special.ndtri(self.second)

    @cached_property
    def logs(self) -> tuple[np.ndarray, np.ndarray]:
        return np.log(self.first), np.log(self.second)

    @cached_property
    def directions(self) -> tuple[np.ndarray, np.ndarray]:
        """The cosine and sine of the second coordinate, taken as a part of a full turn."""
        return np.cos(2 * np.pi * self.second), np.sin(2 * np.pi * self.second)


def tabulated(smooth: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """`smooth(x)`; for many points, read off a table, with one node for every 32 points up to 1,024.

    Straight lines between 128 nodes err by under 1e-3 of a normal score, and between 1,024 by about 1e-5.
    """
    nodes = min(x.size // 32, _NODES)
    if nodes < 128 or not 0 < (span := float(np.ptp(x))) < np.inf:
        return smooth(x)
    low = x.min()
    table = smooth(low + np.arange(nodes + 2) * (span / nodes))
    place = (x - low) * (nodes / span)
    below = place.astype(np.intp)
    return table.take(below) + (place - below) * np.diff(table).take(below)
