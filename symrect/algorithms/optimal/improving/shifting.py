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

_OVER, _DRAWS, _NEXT, _WORK = range(4)  # the fields of `Board.state`
_CLAMP = 4.0  # loads are clamped to within this factor of the limit, so that their powers stay finite
_HOPELESS = 3.0  # a cut goes no farther once the energy has risen by so many tiles at the limit


class Board(NamedTuple):
    cuts: np.ndarray  # they may coincide
    part_of: np.ndarray
    loads: np.ndarray
    state: np.ndarray
    row_starts: np.ndarray
    cols: np.ndarray
    col_starts: np.ndarray
    rows: np.ndarray
    row_weights: Any
    col_weights: Any


class Shifter:
    def __init__(self, pattern: Pattern, transposed: Pattern, cuts: np.ndarray, seed: int) -> None:
        p, kind = len(cuts) - 1, np.int32 if pattern.weights is None and pattern.nnz < 2**31 else np.int64
        self.board = Board(
            cuts.copy(),
            np.repeat(np.arange(p, dtype=np.uint16 if p < 2**16 else np.uint32), np.diff(cuts)),
            np.zeros((p, p), kind),
            np.array([0, seed << 40, 0, 0]),
            pattern.indptr,
            pattern.indices,
            transposed.indptr,
            transposed.indices,
            pattern.weights,
            transposed.weights,
        )
        self.limit = 0

    def count(self, work: int) -> bool:
        """Fill a slice of the table. Like a sweep, it resumes where it stopped, and tells whether it has ended."""
        return _count(self.board, work)

    def aim_at(self, limit: int) -> None:
        self.limit, self.board.state[_OVER] = limit, np.count_nonzero(self.board.loads > limit)

    def heaviest(self) -> int:
        return int(self.board.loads.max())

    def push(self, forward: bool, work: int) -> bool:
        return _push(self.board, forward, self.limit, work)

    def relax(self, forward: bool, squarings: int, noise: float, work: int) -> bool:
        return _relax(self.board, forward, self.limit, squarings, noise, work)

    @property
    def over(self) -> int:
        """The number of tiles above the limit."""
        return int(self.board.state[_OVER])

    @property
    def spent(self) -> int:
        return int(self.board.state[_WORK])


@compiled_inline
def _transfer(
    board: Board, i: int, j: int, k: int, m: int, weight: int, limit: int, squarings: int, scale: float
) -> tuple[float, int]:
    """Move an entry from tile (i, j) to (k, m). Return the rise in energy, and the new load there."""
    old, new = board.loads[np.uint64(i), np.uint64(j)], board.loads[np.uint64(k), np.uint64(m)]
    board.loads[np.uint64(i), np.uint64(j)], board.loads[np.uint64(k), np.uint64(m)] = old - weight, new + weight
    if 2 * max(old, new + weight) < limit:
        return 0.0, new + weight
    if max(old, new + weight) > limit:
        board.state[_OVER] += np.int64(new <= limit < new + weight) - np.int64(old - weight <= limit < old)
    if not squarings:
        return 0.0, new + weight
    gained = clamped_power((new + weight) * scale, _CLAMP, squarings) - clamped_power(new * scale, _CLAMP, squarings)
    rise = gained + clamped_power((old - weight) * scale, _CLAMP, squarings)
    return rise - clamped_power(old * scale, _CLAMP, squarings), new + weight


@compiled
def _move(board: Board, vertex: int, new: int, limit: int, squarings: int) -> tuple[float, int]:
    """Put a vertex into another part. Return the rise in energy, and the highest load that a tile grew to."""
    old, rise, most, scale = as_int64(board.part_of[vertex]), 0.0, 0, 1.0 / max(limit, 1)
    for k in range(np.uint64(board.row_starts[vertex]), np.uint64(board.row_starts[vertex + 1])):
        other = as_int64(board.part_of[np.uint32(board.cols[k])])
        target = new if board.cols[k] == vertex else other
        heat, load = _transfer(board, old, other, new, target, weight_at(board.row_weights, k), limit, squarings, scale)
        rise, most = rise + heat, max(most, load)
    for k in range(np.uint64(board.col_starts[vertex]), np.uint64(board.col_starts[vertex + 1])):
        if board.rows[k] != vertex:
            other, weight = as_int64(board.part_of[np.uint32(board.rows[k])]), weight_at(board.col_weights, k)
            heat, load = _transfer(board, other, old, other, new, weight, limit, squarings, scale)
            rise, most = rise + heat, max(most, load)
    board.part_of[vertex] = new
    in_row = board.row_starts[vertex + 1] - board.row_starts[vertex]
    in_column = board.col_starts[vertex + 1] - board.col_starts[vertex]
    board.state[_WORK] += 6 + 2 * (in_row + in_column)
    return rise, most


@compiled
def _count(board: Board, work: int) -> bool:
    state, start = board.state, board.row_starts[board.state[_NEXT]]
    for vertex in range(state[_NEXT], len(board.part_of)):
        state[_NEXT], state[_WORK] = vertex, board.row_starts[vertex] - start
        if state[_WORK] > work:
            return False
        for k in range(np.uint64(board.row_starts[vertex]), np.uint64(board.row_starts[vertex + 1])):
            other = board.part_of[np.uint32(board.cols[k])]
            board.loads[board.part_of[vertex], other] += weight_at(board.row_weights, k)
    state[_NEXT] = 0
    return True


def probe_by_entries(board: Board, p: int, limit: int) -> np.ndarray | None:
    """Return what `probe.probe` does, by one pass over the entries. This overwrites `board.part_of`."""
    cuts = np.zeros(p + 1, np.int64)
    parts = _probe(board, limit, cuts, np.empty(2 * p, np.int64))
    return cuts[: parts + 1] if parts else None


@compiled
def _probe(board: Board, limit: int, cuts: np.ndarray, tallies: np.ndarray) -> int:
    """Fill in greedy cuts, and return the number of parts, or 0 if the probe fails."""
    part, vertex, n = 0, 0, len(board.part_of)
    tallies[:] = 0
    while vertex < n:
        board.part_of[vertex], most = part, 0
        for k in range(np.uint64(board.row_starts[vertex]), np.uint64(board.row_starts[vertex + 1])):
            if board.cols[k] <= vertex:
                other = as_int64(board.part_of[np.uint32(board.cols[k])])
                tallies[2 * other] += weight_at(board.row_weights, k)
                most = max(most, tallies[2 * other])
        for k in range(np.uint64(board.col_starts[vertex]), np.uint64(board.col_starts[vertex + 1])):
            if board.rows[k] < vertex:
                other = as_int64(board.part_of[np.uint32(board.rows[k])])
                tallies[2 * other + (other != part)] += weight_at(board.col_weights, k)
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
def _push(board: Board, forward: bool, limit: int, work: int) -> bool:
    cuts, state, p = board.cuts, board.state, len(board.loads)
    state[_WORK] = 0
    while state[_NEXT] < p - 1 and state[_WORK] <= work:
        state[_NEXT] += 1
        cut, step = (state[_NEXT], 1) if forward else (p - state[_NEXT], -1)
        part = cut - 1 if forward else cut
        cuts[cut] = max(cuts[cut], cuts[cut - 1]) if forward else min(cuts[cut], cuts[cut + 1])
        while cuts[cut] != (cuts[p] if forward else 0):
            vertex = cuts[cut] if forward else cuts[cut] - 1
            owner = as_int64(board.part_of[vertex])
            if _move(board, vertex, part, limit, 0 * limit)[1] > limit:
                _move(board, vertex, owner, limit, 0 * limit)
                break
            cuts[cut] += step
    ended = state[_NEXT] == p - 1
    state[_NEXT] *= not ended
    return ended


@compiled_inline
def _shift(board: Board, cut: int, step: int, limit: int, squarings: int) -> float:
    position = board.cuts[cut]
    board.cuts[cut] += step
    return _move(board, position if step > 0 else position - 1, cut - 1 if step > 0 else cut, limit, squarings)[0]


@compiled
def _relax(board: Board, forward: bool, limit: int, squarings: int, noise: float, work: int) -> bool:
    cuts, state, p = board.cuts, board.state, len(board.loads)
    state[_WORK] = 0
    while state[_NEXT] < p - 1 and state[_WORK] <= work:
        state[_NEXT] += 1
        cut = state[_NEXT] if forward else p - state[_NEXT]
        state[_DRAWS] += 1
        draw = mix(state[_DRAWS])
        first = 1 if draw & np.uint64(1) else -1
        # The present place is made to look worse by a random amount, so that a cut can leave a shallow dip.
        start, least = cuts[cut], -noise * math.log((float(draw >> np.uint64(11)) + 1) * 2.0**-53)
        for step in (first, -first):
            best, energy = start, 0.0
            while cuts[cut] != cuts[cut + step] and energy < least + _HOPELESS:
                energy += _shift(board, cut, step, limit, squarings)
                if energy < least:
                    best, least = cuts[cut], energy
            while cuts[cut] != best:
                _shift(board, cut, -step, limit, 0 * limit)
            if best != start and least < 0:
                break
            start, least = best, 0.0 if best != start else least
    ended = state[_NEXT] == p - 1
    state[_NEXT] *= not ended
    return ended
