"""Refute a load limit by dynamic programming along the cuts. This is strong where the weight lies near the diagonal.

A cut stands for the grid cell that it lies in, two cuts may share a cell, and only whole cells count. The state at
a stage is a pair of neighbouring cuts, with the largest cut before them that is feasible: a larger one only makes
the earlier part lighter. A step checks the new part's tiles up to two away from the diagonal, and that a greedy
split of its strips needs no more parts on either side than there are. Each check holds for all true cuts in those
cells, so if no state reaches the end, no cuts meet the limit. If one does, nothing is known.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import REFUTED, RUNNING, UNDECIDED
from symrect.engine.counts import Counts
from symrect.engine.index import cells_load
from symrect.runtime.compiling import compiled, compiled_inline

_STAGE, _CELL, _WORK = range(3)  # the fields of `StaircaseTables.counters`


class StaircaseTables(NamedTuple):
    grid: np.ndarray
    after: np.ndarray  # for each cell, the first edge that a cut in it surely precedes or equals
    before: np.ndarray  # [stage's parity, later cut, earlier cut]: the largest feasible cut before the two
    top: np.ndarray  # [stage's parity, earlier cut]: the later cut may lie anywhere from there up to this
    needs: np.ndarray  # [left, right, or right with the part itself; start, stop]: 1 + the parts needed; 0 if unknown
    counters: np.ndarray


class Staircase:
    def __init__(self, counts: Counts, p: int) -> None:
        self.index, self.p = counts.index, p

    def restart(self) -> None:
        edges, size = self.index.edges, len(self.index.edges)
        top = np.full((2, size), -1)
        top[0, 0] = 0
        self._tables = StaircaseTables(
            grid=self.index.grid,
            after=np.arange(size) + (np.diff(edges, append=edges[-1]) > 1),
            before=np.zeros((2, size, size), np.uint16),
            top=top,
            needs=np.zeros((3, size, size), np.uint16),
            counters=np.zeros(3, np.int64),
        )

    def run(self, limit: int, work: int) -> int:
        return _run_stages(self._tables, self.p, limit, work)

    @property
    def spent(self) -> int:
        return int(self._tables.counters[_WORK]) // 2  # a look-up in the grid is half a unit


@compiled_inline
def _heavier(grid: np.ndarray, start: int, stop: int, low: int, high: int) -> int:
    """Return the heavier of the two tiles where two ranges of edges meet."""
    if start >= stop or low >= high:
        return 0
    return max(cells_load(grid, start, stop, low, high), cells_load(grid, low, high, start, stop))


@compiled
def _parts_needed(tables: StaircaseTables, start: int, stop: int, low: int, high: int, limit: int, p: int) -> int:
    """Split a range greedily against a part's strips, up to p + 1 parts. A cell that holds a cut is left out."""
    parts, stride = 0, 8
    while low < high and parts <= p:
        parts, near, far = parts + 1, low, min(low + stride, high)
        while _heavier(tables.grid, start, stop, low, far) <= limit:
            if far == high:
                return parts
            near, far = far, min(2 * far - low, high)
        while far - near > 1:
            middle = (near + far) >> 1
            near, far = (middle, far) if _heavier(tables.grid, start, stop, low, middle) <= limit else (near, middle)
        tables.counters[_WORK] += 40
        low, stride = tables.after[near], near - low + 2
    return parts


@compiled_inline
def _has_room(tables: StaircaseTables, kind: int, b: int, c: int, parts: int, limit: int, p: int) -> bool:
    if not tables.needs[kind, b, c]:
        start, end = tables.after[b], len(tables.after) - 1
        low, high = (0 * b, b) if kind == 0 else (tables.after[c], end) if kind == 1 else (start, end)
        tables.needs[kind, b, c] = 1 + min(_parts_needed(tables, start, c, low, high, limit, p), 2**16 - 2)
    return tables.needs[kind, b, c] <= parts + 1


@compiled
def _step(tables: StaircaseTables, stage: int, b: int, limit: int, p: int) -> int:
    """Extend the states that end at the cut `b` by one part. Return the farthest end for it, or -1."""
    grid, after, end = tables.grid, tables.after, len(tables.after) - 1
    old, new, start, c = stage & 1, 1 - (stage & 1), after[b], b - 1
    for a in range(b, -1, -1):
        if a < b and tables.top[old, a] < b and _heavier(grid, after[a], b, after[a], b) > limit:
            break
        tables.counters[_WORK] += 1
        if tables.top[old, a] >= b:
            tables.counters[_WORK] += 4
            z = tables.before[old, b, a]
            while c < end and _heavier(grid, start, c + 1, after[a], b) <= limit:
                if max(_heavier(grid, start, c + 1, start, c + 1), _heavier(grid, start, c + 1, after[z], a)) > limit:
                    break
                c += 1
                tables.before[new, c, b] = a
                tables.counters[_WORK] += 10
    if c < b:
        return -1
    # A wider strip needs no fewer parts over the same range, so these two can be bisected.
    near, far, middle = b, c + 1, c
    while far - near > 1:
        fits = _has_room(tables, 0, b, middle, stage, limit, p) and _has_room(tables, 2, b, middle, p - stage, limit, p)
        near, far = (middle, far) if fits else (near, middle)
        middle = (near + far) >> 1
    while near > b and not _has_room(tables, 1, b, near, p - stage - 1, limit, p):
        near -= 1
    return near


@compiled
def _run_stages(tables: StaircaseTables, p: int, limit: int, work: int) -> int:
    counters, grid, end = tables.counters, tables.grid, len(tables.after) - 1
    counters[_WORK] = 0
    while counters[_STAGE] < p:
        if counters[_WORK] > work:
            return RUNNING
        stage, b = counters[_STAGE], counters[_CELL]
        rest, left = tables.after[b], p - stage
        possible = _heavier(grid, rest, end, rest, end) <= 1.000001 * limit * left * left
        counters[_WORK] += 4
        tables.top[1 - (stage & 1), b] = found = _step(tables, stage, b, limit, p) if possible else -1
        if found == end:
            return UNDECIDED
        counters[_STAGE], counters[_CELL] = (stage + 1, 0) if b == end else (stage, b + 1)
    return REFUTED
