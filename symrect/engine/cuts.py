"""Make vectors of cuts: evenly spaced, strictly increasing, or padded to a number of parts."""

import heapq
from itertools import pairwise

import numpy as np

from symrect.engine.index import TileIndex, corner_load
from symrect.runtime.compiling import compiled


def even_cuts(n: int, p: int) -> np.ndarray:
    return np.arange(p + 1, dtype=np.int64) * n // p


def cuts_of_parts(part: np.ndarray) -> np.ndarray:
    """Return the cuts between the parts, once the vertices are sorted by `part`."""
    return np.concatenate([[0], np.cumsum(np.bincount(part))])


def parts_of_positions(cuts: np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(len(cuts) - 1, dtype=np.int32), np.diff(cuts))


def fill_empty_parts(part: np.ndarray, p: int) -> np.ndarray:
    """Give each empty part a vertex that is not the first of its own. That never raises the heaviest load."""
    empty = np.flatnonzero(np.bincount(part, minlength=p) == 0)
    if len(empty):
        spare = np.setdiff1d(np.arange(len(part)), np.unique(part, return_index=True)[1])
        part[spare[: len(empty)]] = empty
    return part


def increasing(cuts: np.ndarray) -> np.ndarray:
    """Push apart cuts that coincide."""
    steps = np.arange(len(cuts))
    spare = cuts[-1] - steps[-1]
    slack = np.maximum.accumulate(np.clip(cuts - steps, 0, spare)[1:-1])
    return np.concatenate([[0], slack, [spare]]) + steps


def padded_evenly(cuts: np.ndarray, p: int) -> np.ndarray:
    """Return exactly `p` parts, by adding evenly spaced cuts. This is quicker than `padded`, but ignores the loads."""
    found, n = np.unique(cuts), int(cuts[-1])
    if len(found) > p:
        return found
    spare = np.setdiff1d(even_cuts(n, min(n, 2 * p)), found, assume_unique=True)
    missing = p + 1 - len(found)
    return np.union1d(found, spare[np.arange(missing) * len(spare) // missing])


def padded(index: TileIndex, cuts: np.ndarray, p: int) -> np.ndarray:
    """Return exactly `p` parts, by halving the heaviest ones. Splitting never raises a load."""

    def entry(start: int, stop: int) -> tuple[int, int, int, int]:
        return weight_before(index, start) - weight_before(index, stop), start - stop, start, stop

    found = np.unique(cuts).tolist()
    if len(found) <= p:
        parts = sorted(entry(start, stop) for start, stop in pairwise(found) if stop - start > 1)
    while len(found) <= p:
        weight, _, start, stop = heapq.heappop(parts)
        half = weight_before(index, start) - weight // 2
        middle = _position_of_weight(index, half, start + 1, stop - 1) if weight else (start + stop) // 2
        found.append(middle)
        for low, high in ((start, middle), (middle, stop)):
            if high - low > 1:
                heapq.heappush(parts, entry(low, high))
    return np.sort(found)


def weight_before_edges(index: TileIndex, spread: float = 0.0) -> np.ndarray:
    """Return `weight_before` at each bin edge. An extra weight of `spread` is shared evenly among all positions."""
    return index.grid[-1].astype(np.float64) + index.grid[:, -1] + spread * index.edges / index.edges[-1]


@compiled
def weight_before(index: TileIndex, position: int) -> int:
    """Count the row plus column entries of the vertices before `position`."""
    n = index.edges[-1]
    return corner_load(index, position, n) + corner_load(index, n, position)


@compiled
def _position_of_weight(index: TileIndex, weight: int, low: int, high: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if weight_before(index, middle) < weight:
            low = middle + 1
        else:
            high = middle
    return low
