"""The loads of all tiles: from the index when tiles are few, else by one pass over the entries."""

from typing import Any

import numpy as np

from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.index import MOST_SWEEPS, TileIndex, inner_load, outer_load, strip_count, tile_load
from symrect.engine.pattern import Pattern, weight_at
from symrect.runtime.compiling import compiled
from symrect.runtime.threads import each, weighted_shares

_SWEPT = 2048  # entries at a time, which stay in the cache from one part's sweep to the next


def indexed_loads(index: TileIndex, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
    loads = np.empty((len(row_cuts) - 1, len(col_cuts) - 1), np.int64)
    _look_up(index, row_cuts, col_cuts, loads)
    return loads


def counted_loads(pattern: Pattern, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
    """Count all loads by one pass over the entries. The column cuts must span all columns."""
    weights = pattern.weights
    loads = np.zeros((len(row_cuts) - 1, len(col_cuts) - 1), np.int64 if weights is None else weights.dtype)
    starts = pattern.indptr[row_cuts]
    if _sweeps_pay(pattern, row_cuts, col_cuts):
        cuts = col_cuts.astype(np.int64)
        each(lambda share: _sweep(starts, pattern.indices, cuts, *share, loads), weighted_shares(starts))
    else:
        part_of = paged_table(col_cuts)
        each(lambda share: _count(starts, pattern.indices, weights, part_of, *share, loads), weighted_shares(starts))
    return loads


def counted_max_load(pattern: Pattern, row_cuts: np.ndarray, col_cuts: np.ndarray) -> int:
    """Return the heaviest load, with memory for one row of tiles only, if they are many."""
    if _sweeps_pay(pattern, row_cuts, col_cuts):
        return int(counted_loads(pattern, row_cuts, col_cuts).max())
    starts, part_of = pattern.indptr[row_cuts], paged_table(col_cuts)

    def heaviest(share: tuple[int, int]) -> int:
        return _heaviest(starts, pattern.indices, pattern.weights, part_of, *share, np.zeros(len(col_cuts), np.int64))

    return max(each(heaviest, weighted_shares(starts)))


def _sweeps_pay(pattern: Pattern, row_cuts: np.ndarray, col_cuts: np.ndarray) -> bool:
    """For few parts, one vectorised sweep for each makes `uni` 1.5 to 5 times as fast as finding each entry's part."""
    return pattern.weights is None and len(col_cuts) <= MOST_SWEEPS + 1 and pattern.nnz > _SWEPT * len(row_cuts)


@compiled
def max_load_range(index: TileIndex, row_cuts: np.ndarray, col_cuts: np.ndarray) -> tuple[int, int]:
    """Bound the heaviest load from both sides, by the grid alone."""
    least = most = 0
    for i in range(len(row_cuts) - 1):
        for j in range(len(col_cuts) - 1):
            least = max(least, inner_load(index, row_cuts[i], row_cuts[i + 1], col_cuts[j], col_cuts[j + 1]))
            most = max(most, outer_load(index, row_cuts[i], row_cuts[i + 1], col_cuts[j], col_cuts[j + 1]))
    return least, most


@compiled
def _look_up(index: TileIndex, row_cuts: np.ndarray, col_cuts: np.ndarray, loads: np.ndarray) -> None:
    for i in range(loads.shape[0]):
        for j in range(loads.shape[1]):
            loads[i, j] = tile_load(index, row_cuts[i], row_cuts[i + 1], col_cuts[j], col_cuts[j + 1])


@compiled
def _count(
    starts: np.ndarray, indices: np.ndarray, weights: Any, part_of: PagedTable, first: int, last: int, loads: np.ndarray
) -> None:
    for part in range(first, last):
        for k in range(np.uint64(starts[part]), np.uint64(starts[part + 1])):
            loads[part, bin_at(part_of, indices[k])] += weight_at(weights, k)


@compiled
def _sweep(starts: np.ndarray, indices: np.ndarray, cuts: np.ndarray, first: int, last: int, loads: np.ndarray) -> None:
    for part in range(first, last):
        for start in range(starts[part], starts[part + 1], _SWEPT):
            stop = min(start + _SWEPT, starts[part + 1])
            j, rest = len(cuts) - 2, stop - start
            while rest:  # from the right, where the upper view has its entries
                count = strip_count(indices, start, stop, cuts[j], cuts[j + 1]) if j else rest
                loads[part, j] += count
                j, rest = j - 1, rest - count


@compiled
def _heaviest(
    starts: np.ndarray, indices: np.ndarray, weights: Any, part_of: PagedTable, first: int, last: int, loads: np.ndarray
) -> int:
    heaviest = 0
    for part in range(first, last):
        cols = indices[starts[part] : starts[part + 1]]
        for k in range(np.uint64(starts[part]), np.uint64(starts[part + 1])):
            loads[bin_at(part_of, indices[k])] += weight_at(weights, k)
        if len(loads) < len(cols):
            for j in range(len(loads)):
                heaviest, loads[j] = max(heaviest, loads[j]), 0
        else:
            for col in cols:
                j = bin_at(part_of, col)
                heaviest, loads[j] = max(heaviest, loads[j]), 0
    return heaviest
