"""Improve cuts by shifting them one vertex at a time, with a table of all tile loads.

A step costs the vertex's degree, however many parts there are. There are two kinds of sweep over the cuts.
*Relaxing* puts each cut where a high power of the loads is least, which evens out neighbours. *Pushing* lets each
part in turn take vertices from the next while its tiles stay within a limit. That gathers the slack of all parts,
and carries it along to those that are too heavy. No tile above the limit ever grows by it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from symrect.algorithms.optimal.powers import clamped_power
from symrect.engine.hashing import mix
from symrect.engine.pattern import Pattern, weight_at
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_OVER, _DRAWS, _NEXT, _WORK = range(4)  # the fields of `TileTable.counters`
_CLAMP = 4.0  # loads are clamped to within this factor of the limit, so that their powers stay finite
_HOPELESS_ENERGY_RISE = 3.0  # a cut goes no farther once the energy has risen by that of this many full tiles


class TileTable(NamedTuple):
    cuts: np.ndarray  # two cuts may coincide
    part_of: np.ndarray
    loads: np.ndarray
    counters: np.ndarray
    row_starts: np.ndarray
    cols: np.ndarray
    col_starts: np.ndarray
    rows: np.ndarray
    row_weights: Any
    col_weights: Any


class Shifter:
    def __init__(self, pattern: Pattern, transposed: Pattern, cuts: np.ndarray, seed: int) -> None:
        p, kind = len(cuts) - 1, np.int32 if pattern.weights is None and pattern.nnz < 2**31 else np.int64
        self.table = TileTable(
            cuts=cuts.copy(),
            part_of=np.repeat(np.arange(p, dtype=np.uint16 if p < 2**16 else np.uint32), np.diff(cuts)),
            loads=np.zeros((p, p), kind),
            counters=np.array([0, seed << 40, 0, 0]),
            row_starts=pattern.indptr,
            cols=pattern.indices,
            col_starts=transposed.indptr,
            rows=transposed.indices,
            row_weights=pattern.weights,
            col_weights=transposed.weights,
        )
        self.limit = 0

    def count(self, work: int) -> bool:
        """Fill a slice of the table. Like a sweep, it resumes where it stopped, and tells whether it has ended."""
        return _count(self.table, work)

    def aim_at(self, limit: int) -> None:
        self.limit, self.table.counters[_OVER] = limit, np.count_nonzero(self.table.loads > limit)

    def heaviest(self) -> int:
        return int(self.table.loads.max())

    def push(self, forward: bool, work: int) -> bool:
        return _push(self.table, forward, self.limit, work)

    def relax(self, forward: bool, squarings: int, noise: float, work: int) -> bool:
        return _relax(self.table, forward, self.limit, squarings, noise, work)

    @property
    def over(self) -> int:
        """The number of tiles above the limit."""
        return int(self.table.counters[_OVER])

    @property
    def spent(self) -> int:
        return int(self.table.counters[_WORK])


@compiled_inline
def _transfer(
    table: TileTable, i: int, j: int, k: int, m: int, weight: int, limit: int, squarings: int, scale: float
) -> tuple[float, int]:
    """Move an entry from tile (i, j) to (k, m). Return the rise in energy, and the new load there."""
    old, new = table.loads[np.uint64(i), np.uint64(j)], table.loads[np.uint64(k), np.uint64(m)]
    table.loads[np.uint64(i), np.uint64(j)], table.loads[np.uint64(k), np.uint64(m)] = old - weight, new + weight
    if 2 * max(old, new + weight) < limit:
        return 0.0, new + weight
    if max(old, new + weight) > limit:
        table.counters[_OVER] += np.int64(new <= limit < new + weight) - np.int64(old - weight <= limit < old)
    if not squarings:
        return 0.0, new + weight
    gained = clamped_power((new + weight) * scale, _CLAMP, squarings) - clamped_power(new * scale, _CLAMP, squarings)
    rise = gained + clamped_power((old - weight) * scale, _CLAMP, squarings)
    return rise - clamped_power(old * scale, _CLAMP, squarings), new + weight


@compiled
def _move(table: TileTable, vertex: int, new: int, limit: int, squarings: int) -> tuple[float, int]:
    """Put a vertex into another part. Return the rise in energy, and the highest load that a tile grew to."""
    old, rise, most, scale = as_int64(table.part_of[vertex]), 0.0, 0, 1.0 / max(limit, 1)
    for k in range(np.uint64(table.row_starts[vertex]), np.uint64(table.row_starts[vertex + 1])):
        other = as_int64(table.part_of[np.uint32(table.cols[k])])
        target, weight = new if table.cols[k] == vertex else other, weight_at(table.row_weights, k)
        change, load = _transfer(table, old, other, new, target, weight, limit, squarings, scale)
        rise, most = rise + change, max(most, load)
    for k in range(np.uint64(table.col_starts[vertex]), np.uint64(table.col_starts[vertex + 1])):
        if table.rows[k] != vertex:
            other, weight = as_int64(table.part_of[np.uint32(table.rows[k])]), weight_at(table.col_weights, k)
            change, load = _transfer(table, other, old, other, new, weight, limit, squarings, scale)
            rise, most = rise + change, max(most, load)
    table.part_of[vertex] = new
    in_row = table.row_starts[vertex + 1] - table.row_starts[vertex]
    in_column = table.col_starts[vertex + 1] - table.col_starts[vertex]
    table.counters[_WORK] += 6 + 2 * (in_row + in_column)
    return rise, most


@compiled
def _count(table: TileTable, work: int) -> bool:
    counters, start = table.counters, table.row_starts[table.counters[_NEXT]]
    for vertex in range(counters[_NEXT], len(table.part_of)):
        counters[_NEXT], counters[_WORK] = vertex, table.row_starts[vertex] - start
        if counters[_WORK] > work:
            return False
        for k in range(np.uint64(table.row_starts[vertex]), np.uint64(table.row_starts[vertex + 1])):
            other = table.part_of[np.uint32(table.cols[k])]
            table.loads[table.part_of[vertex], other] += weight_at(table.row_weights, k)
    counters[_NEXT] = 0
    return True


def probe_by_entries(table: TileTable, p: int, limit: int) -> np.ndarray | None:
    """Return what `probe.probe` does, by one pass over the entries. This overwrites `table.part_of`."""
    cuts = np.zeros(p + 1, np.int64)
    parts = _probe(table, limit, cuts, np.empty(2 * p, np.int64))
    return cuts[: parts + 1] if parts else None


@compiled
def _probe(table: TileTable, limit: int, cuts: np.ndarray, tallies: np.ndarray) -> int:
    """Fill in greedy cuts, and return the number of parts, or 0 if the probe fails."""
    part, vertex, n = 0, 0, len(table.part_of)
    tallies[:] = 0
    while vertex < n:
        table.part_of[vertex], most = part, 0
        for k in range(np.uint64(table.row_starts[vertex]), np.uint64(table.row_starts[vertex + 1])):
            if table.cols[k] <= vertex:
                other = as_int64(table.part_of[np.uint32(table.cols[k])])
                tallies[2 * other] += weight_at(table.row_weights, k)
                most = max(most, tallies[2 * other])
        for k in range(np.uint64(table.col_starts[vertex]), np.uint64(table.col_starts[vertex + 1])):
            if table.rows[k] < vertex:
                other = as_int64(table.part_of[np.uint32(table.rows[k])])
                tallies[2 * other + (other != part)] += weight_at(table.col_weights, k)
                most = max(most, tallies[2 * other + (other != part)])
        if most <= limit:
            vertex += 1
        elif cuts[part] == vertex or part + 2 == len(cuts):
            return 0
        else:
            part += 1
            cuts[part], tallies[: 2 * part] = vertex, 0
    cuts[part + 1] = n
    return part + 1


@compiled
def _push(table: TileTable, forward: bool, limit: int, work: int) -> bool:
    cuts, counters, p = table.cuts, table.counters, len(table.loads)
    counters[_WORK] = 0
    while counters[_NEXT] < p - 1 and counters[_WORK] <= work:
        counters[_NEXT] += 1
        cut, step = (counters[_NEXT], 1) if forward else (p - counters[_NEXT], -1)
        part = cut - 1 if forward else cut
        cuts[cut] = max(cuts[cut], cuts[cut - 1]) if forward else min(cuts[cut], cuts[cut + 1])
        while cuts[cut] != (cuts[p] if forward else 0):
            vertex = cuts[cut] if forward else cuts[cut] - 1
            owner = as_int64(table.part_of[vertex])
            if _move(table, vertex, part, limit, 0 * limit)[1] > limit:
                _move(table, vertex, owner, limit, 0 * limit)
                break
            cuts[cut] += step
    ended = counters[_NEXT] == p - 1
    counters[_NEXT] *= not ended
    return ended


@compiled_inline
def _shift(table: TileTable, cut: int, step: int, limit: int, squarings: int) -> float:
    position = table.cuts[cut]
    table.cuts[cut] += step
    return _move(table, position if step > 0 else position - 1, cut - 1 if step > 0 else cut, limit, squarings)[0]


@compiled
def _relax(table: TileTable, forward: bool, limit: int, squarings: int, noise: float, work: int) -> bool:
    cuts, counters, p = table.cuts, table.counters, len(table.loads)
    counters[_WORK] = 0
    while counters[_NEXT] < p - 1 and counters[_WORK] <= work:
        counters[_NEXT] += 1
        cut = counters[_NEXT] if forward else p - counters[_NEXT]
        counters[_DRAWS] += 1
        draw = mix(counters[_DRAWS])
        first = 1 if draw & np.uint64(1) else -1
        # The present place is made to look worse by a random amount, so that a cut can leave a shallow dip.
        start, least = cuts[cut], -noise * math.log((float(draw >> np.uint64(11)) + 1) * 2.0**-53)
        for step in (first, -first):
            best, energy = start, 0.0
            while cuts[cut] != cuts[cut + step] and energy < least + _HOPELESS_ENERGY_RISE:
                energy += _shift(table, cut, step, limit, squarings)
                if energy < least:
                    best, least = cuts[cut], energy
            while cuts[cut] != best:
                _shift(table, cut, -step, limit, 0 * limit)
            if best != start and least < 0:
                break
            start, least = best, 0.0 if best != start else least
    ended = counters[_NEXT] == p - 1
    counters[_NEXT] *= not ended
    return ended
