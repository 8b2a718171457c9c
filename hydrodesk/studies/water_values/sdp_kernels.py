"""The best release from one reservoir. Here money is a gain.

For a given head, revenue is concave and piecewise linear in the volume released: each piece is one segment of the
turbine curve in one price block, and they are used in order of worth. Output is scaled by the head at the stage's
mean storage, which depends on the release, so every closing storage on the grid is tried, and every end of a piece.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrodesk.core.kernels import kernel

_FAST = {"reassoc", "contract", "nsz", "nnan", "ninf", "arcp"}
_step = kernel(fastmath=_FAST, _nrt=False)  # Steps allocate nothing, and counting references would double their time.
_WIDTH, _SALE, _BONUS, _MWH, _NEEDED = range(5)  # What is known of a piece. All but its width are for each hm³.
_ENDLESS = 1e30


class StageTerms(NamedTuple):
    """`heads` are shares of the rated head at every half step of the `grid` of storages, and one step beyond."""

    grid: np.ndarray
    heads: np.ndarray
    flows: np.ndarray
    outputs: np.ndarray
    mwh_per_hm3: np.ndarray
    block_hm3: np.ndarray  # Of 1 m³/s
    capacity: float
    available: float
    min_flow: float
    penalty: float
    spill_cost: float


@kernel(fastmath=_FAST)
def best_gains(
    terms: StageTerms,
    prices: np.ndarray,
    future: np.ndarray,
    spill_to: np.ndarray,
    storages: np.ndarray,
    inflows: np.ndarray,
) -> np.ndarray:
    """The (storage, state, outcome) gains of this stage and the future. `future` and `spill_to` are (state, level)."""
    gains = np.empty((len(storages), len(prices), len(inflows)))
    heads, pieces = np.empty(len(terms.grid)), _room_for_pieces(terms)
    for point in range(len(storages)):
        head = _set_heads(terms, storages[point], heads)
        for state in range(len(prices)):
            count = _set_pieces(terms, prices[state], head, pieces)
            for outcome in range(len(inflows)):
                water = storages[point] + inflows[outcome]
                gain, _ = _best(terms.grid, heads, pieces[:count], future[state], spill_to[state], water)
                gains[point, state, outcome] = gain
    return gains


@kernel(fastmath=_FAST)
def best_releases(
    terms: StageTerms,
    prices: np.ndarray,
    future: np.ndarray,
    spill_to: np.ndarray,
    storages: np.ndarray,
    inflows: np.ndarray,
) -> np.ndarray:
    """With a row of every argument for each path: its closing storage, turbine volume, energy, revenue and the
    volume that counts towards the minimum flow."""
    done = np.zeros((len(storages), 5))
    heads, pieces = np.empty(len(terms.grid)), _room_for_pieces(terms)
    for path in range(len(storages)):
        count = _set_pieces(terms, prices[path], _set_heads(terms, storages[path], heads), pieces)
        water = storages[path] + inflows[path]
        _, closing = _best(terms.grid, heads, pieces[:count], future[path], spill_to[path], water)
        left, head = water - closing, _between(heads, (closing - terms.grid[0]) / (terms.grid[1] - terms.grid[0]))
        done[path, 0] = closing
        for piece in pieces[:count]:
            used = min(left, piece[_WIDTH])
            left -= used
            done[path, 1] += used * (piece[_MWH] > 0)
            done[path, 2] += used * piece[_MWH] * head
            done[path, 3] += used * piece[_SALE] * head
            done[path, 4] += used * piece[_NEEDED]
    return done


@kernel()
def _room_for_pieces(terms: StageTerms) -> np.ndarray:
    return np.empty((len(terms.block_hm3) * (len(terms.flows) + 1) + 1, 5))


@_step
def _between(values: np.ndarray, position: float) -> float:
    below = max(min(int(position), len(values) - 2), 0)
    return values[below] + (position - below) * (values[below + 1] - values[below])


@_step
def _set_heads(terms: StageTerms, storage: float, heads: np.ndarray) -> float:
    """Fill in the mean head for each closing level, and return the opening head.

    The capacity caps the flow at the opening head. Where it does, a rising head cannot add to the output.
    """
    position = (storage - terms.grid[0]) / (terms.grid[1] - terms.grid[0])
    opening, below = _between(terms.heads, 2 * position), max(min(int(position), len(heads) - 1), 0)
    most, share, table = max(opening, terms.capacity / terms.outputs[-1]), position - below, terms.heads[below:]
    for level in range(len(heads)):
        heads[level] = min(most, table[level] + share * (table[level + 1] - table[level]))
    return opening


@_step
def _set_pieces(terms: StageTerms, prices: np.ndarray, head: float, pieces: np.ndarray) -> int:
    """The pieces in order of worth, ending with endless spill. Water that meets the minimum flow saves its penalty."""
    count = 0
    for block in range(len(prices)):
        reached = 0.0
        for segment in range(len(terms.flows)):
            if segment < len(terms.mwh_per_hm3):
                mwh, low, high = terms.mwh_per_hm3[segment], terms.outputs[segment], terms.outputs[segment + 1]
                share = min(max((terms.capacity / head - low) / (high - low), 0.0), 1.0)
                width = share * (terms.flows[segment + 1] - terms.flows[segment]) * terms.available
                width *= prices[block] * mwh * head > -terms.spill_cost
            else:
                mwh, width = 0.0, max(terms.min_flow - reached, 0.0)
            needed = min(max(terms.min_flow - reached, 0.0), width)
            reached += width
            for counts in range(2):
                if (flow := needed if counts else width - needed) > 0:
                    bonus = counts * terms.penalty - (mwh == 0) * terms.spill_cost
                    _insert(
                        pieces,
                        count,
                        head,
                        (flow * terms.block_hm3[block], prices[block] * mwh, bonus, mwh, 1.0 * counts),
                    )
                    count += 1
    _insert(pieces, count, head, (_ENDLESS, 0.0, -terms.spill_cost, 0.0, 0.0))
    return count + 1


@_step
def _insert(pieces: np.ndarray, place: int, head: float, piece: tuple[float, ...]) -> None:
    worth = piece[_SALE] * head + piece[_BONUS]
    while place and pieces[place - 1, _SALE] * head + pieces[place - 1, _BONUS] < worth:
        for item in range(5):
            pieces[place, item] = pieces[place - 1, item]
        place -= 1
    for item in range(5):
        pieces[place, item] = piece[item]


@kernel(fastmath=_FAST, inline="always")
def _best(
    grid: np.ndarray, heads: np.ndarray, pieces: np.ndarray, future: np.ndarray, spill_to: np.ndarray, water: float
) -> tuple[float, float]:
    """The best gain and closing storage. `spill_to` is, for each level, the best one to spill down to."""
    spacing, last = grid[1] - grid[0], len(grid) - 1
    top = max((water - grid[0]) / spacing, 0.0)  # Where the piece begins, in levels
    best, best_level, sales, bonuses = -_ENDLESS, 0.0, 0.0, 0.0
    for piece in range(len(pieces)):
        width, sale, bonus = pieces[piece, _WIDTH], pieces[piece, _SALE], pieces[piece, _BONUS]
        bottom, highest = top - width / spacing, min(int(top), last)
        if top < last:
            share, below, above = top - highest, np.uint64(highest), np.uint64(highest + 1)
            head = heads[below] + share * (heads[above] - heads[below])
            gain = head * sales + bonuses + future[below] + share * (future[above] - future[below])
            if gain > best:
                best, best_level = gain, top
        lowest = max(int(bottom + 1), 0) if width < _ENDLESS else spill_to[highest]
        for level in range(highest, lowest - 1, -1):
            at, released = np.uint64(level), (top - level) * spacing
            gain = heads[at] * (sales + sale * released) + bonuses + bonus * released + future[at]
            if gain > best:
                best, best_level = gain, float(level)
        if bottom < 0:
            break
        top, sales, bonuses = bottom, sales + sale * width, bonuses + bonus * width
    return best, min(grid[0] + best_level * spacing, grid[last])
