"""The probe heuristics: probe target cut, probe a load, and probe target load.

A probe walks down the diagonal and takes each cut as far as a load limit allows. It can fail
where other cuts would succeed, and can fail at a limit above one where it succeeds.
"""

from functools import cache

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.engine.counts import Counts
from symrect.engine.cuts import padded
from symrect.engine.index import TileIndex, outer_load, tile_load
from symrect.engine.stretch import BOTH, COLS, ROWS, stretch
from symrect.errors import SymrectError, rounded
from symrect.runtime import limits
from symrect.runtime.compiling import compiled
from symrect.runtime.progress import checkpoint, wait_for_timing

_TILES_PER_SLICE, _FIRST_SLICE = 2**16, 2**8  # progress and cancellation are checked between slices


def probe(counts: Counts, p: int, limit: int) -> np.ndarray | None:
    """Return greedy cuts into at most `p` parts within `limit`, or None if the probe fails."""
    checkpoint()
    if limit < counts.load_bound(p):
        return None
    n = counts.shape[0]
    cuts = np.zeros(p + 1, np.int64)
    parts = _walk_in_slices(counts.index, cuts, 0, n, limit)
    return cuts[: parts + 1] if cuts[parts] == n else None


def probe_target_cut(counts: Counts, goal: Goal) -> Solution:
    index, n, p = counts.index, counts.shape[0], goal.p
    remembered = cache(lambda limit: probe(counts, p, limit))  # the same few loads recur for every cut
    cuts = np.zeros(p + 1, np.int64)
    best, settled_load = counts.total, 0
    for part in range(p - 1):
        checkpoint()
        low, high = int(cuts[part]), n
        while low < high:
            middle = (low + high) // 2
            load = _load_with_part(index, cuts, part, middle, settled_load)
            if remembered(load) is None:
                low = middle + 1
            else:
                high, best = middle, min(best, load)
        cuts[part + 1] = high
        settled_load = _load_with_part(index, cuts, part, high, settled_load)
        if settled_load >= best:  # every later probe is of this load or more
            break
    return _finished(counts, remembered(best), p)


def probe_a_load(counts: Counts, goal: Goal) -> Solution:
    _ = counts.index  # build the index first, because it makes the bound cheaper
    low, high, best = counts.load_bound(goal.p), counts.total, None
    while low < high:
        middle = (low + high) // 2
        cuts = probe(counts, goal.p, middle)
        if cuts is None:
            low = middle + 1
        else:
            high, best = middle, cuts
    return _finished(counts, best, goal.p)


def probe_target_load(counts: Counts, goal: Goal) -> Solution:
    index, n, limit = counts.index, counts.shape[0], goal.max_load
    cuts, parts = np.zeros(min(n, limits.PARTS.value + 1) + 1, np.int64), 0
    while True:
        parts = _walk_in_slices(index, cuts, parts, n, limit)
        if cuts[parts] == n:
            return Solution.symmetric(counts.as_tested(cuts[: parts + 1]))
        limits.PARTS.check(parts, f"A load limit of {rounded(goal.load_limit):,} takes at least")
        part, middle = _blocking_part(index, cuts, parts, limit)
        if part < 0:  # only on a grid, whose cells cannot be split
            raise SymrectError(
                f"A load limit of {rounded(goal.load_limit):,} is finer than the grid of a Dask graph. Raise it."
            )
        cuts[part + 2 : parts + 2] = cuts[part + 1 : parts + 1]
        cuts[part + 1] = middle
        parts += 1


def _walk_in_slices(index: TileIndex, cuts: np.ndarray, parts: int, end: int, limit: int) -> int:
    while True:
        stop = min(parts + max(_TILES_PER_SLICE // max(parts, _FIRST_SLICE), 1), len(cuts) - 1)
        parts = _walk(index, cuts[: stop + 1], parts, end, limit)
        if parts < stop or parts == len(cuts) - 1 or cuts[parts] == end:
            return parts
        wait_for_timing()
        checkpoint(f"Probing a load of {limit:,}", cuts[parts] / end)


def _finished(counts: Counts, cuts: np.ndarray | None, p: int) -> Solution:
    cuts = np.array([0, counts.shape[0]]) if cuts is None else counts.as_tested(cuts)
    return Solution.symmetric(padded(counts.index, cuts, p))


@compiled
def _farthest_cut(index: TileIndex, cuts: np.ndarray, part: int, end: int, limit: int) -> int:
    """Return the farthest end for `part` that keeps each of its tiles within `limit`.

    A first round on whole grid cells finds about where that is, so that few tiles need an exact search.
    """
    start = cuts[part]
    for cells_only in (True, False):
        end = stretch(index, start, start, end, start, start, BOTH, limit, cells_only)
        for other in range(part - 1, -1, -1):
            low, high = cuts[other], cuts[other + 1]
            for side in (ROWS, COLS):
                end = stretch(index, start, start, end, low, high, side, limit, cells_only)
    return end


@compiled
def _walk(index: TileIndex, cuts: np.ndarray, parts: int, end: int, limit: int) -> int:
    """Add greedy cuts until they reach `end`, fill `cuts`, or get stuck. Return the number of parts."""
    while parts < len(cuts) - 1:
        cut = _farthest_cut(index, cuts, parts, end, limit)
        if cut == cuts[parts]:
            break
        parts += 1
        cuts[parts] = cut
    return parts


@compiled
def _load_with_part(index: TileIndex, cuts: np.ndarray, part: int, end: int, load: int) -> int:
    """Raise `load` to that of the heaviest tile that `part` adds, if it ends at `end`."""
    start = cuts[part]
    load = max(load, tile_load(index, start, end, start, end))
    for other in range(part):
        low, high = cuts[other], cuts[other + 1]
        if outer_load(index, start, end, low, high) > load:
            load = max(load, tile_load(index, start, end, low, high))
        if outer_load(index, low, high, start, end) > load:
            load = max(load, tile_load(index, low, high, start, end))
    return load


@compiled
def _blocking_part(index: TileIndex, cuts: np.ndarray, parts: int, limit: int) -> tuple[int, int]:
    """Find an earlier part against which the next vertex alone overfills a tile, and where to split it."""
    vertex = cuts[parts]
    for part in range(parts):
        low, high = cuts[part], cuts[part + 1]
        end = high
        for side in (ROWS, COLS):
            end = stretch(index, low, low, end, vertex, vertex + 1, side, limit, low < 0)
        if low < end < high:
            return part, end
    return -1, -1
