"""Lower the excess over a target load, moving only vertices of overloaded tiles.

A tile that stays overloaded becomes dearer, which leads out of the local minima in which tiles of few
entries get stuck. A part beyond its size is treated in the same way.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.balanced.placement import (
    LISTED,
    WORK,
    Lists,
    Placement,
    cheapest,
    diagonal_share,
    lift,
    parts_to_try,
    put,
)
from symrect.engine.hashing import random_fraction
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_TRIED = 6  # vertices of an overloaded tile, before it becomes dearer
_SIDEWAYS = 0.3  # the chance of a move that neither gains nor loses


class Relief(NamedTuple):
    fines: np.ndarray  # for each unit of excess; laid out like the loads
    listed: np.ndarray
    overloaded: np.ndarray  # rows of side, j, k. A tile stays listed until it is drawn and found to fit
    before: np.ndarray  # the vertices of each part form a ring
    after: np.ndarray
    cursor: np.ndarray  # a vertex of each part, or -1
    unit: float  # the weight of an average entry


@compiled_inline
def _is_over(at: Placement, side: int, row: int, part: int, target: float) -> bool:
    return at.room[part] < 0 if row > len(at.room) else at.loads[side, row, part] > target


@compiled
def _list(at: Placement, relief: Relief, side: int, row: int, part: int, target: float) -> None:
    if row < part:  # a tile is listed under one of its two places
        side, row, part = len(at.loads) - 1 - side, part, row
    if _is_over(at, side, row, part, target) and not relief.listed[side, row, part]:
        relief.listed[side, row, part] = True
        entry = relief.overloaded[at.state[LISTED]]
        entry[0], entry[1], entry[2] = side, row, part
        at.state[LISTED] += 1


@compiled
def _join(relief: Relief, vertex: int, part: int) -> None:
    """Enter a part's ring at the place that the cursor reaches last."""
    following = relief.cursor[part]
    if following < 0:
        relief.cursor[part] = relief.before[vertex] = relief.after[vertex] = vertex
        return
    previous = relief.before[following]
    relief.before[vertex], relief.after[vertex] = previous, following
    relief.after[previous] = relief.before[following] = vertex


@compiled
def _leave(relief: Relief, vertex: int, part: int) -> None:
    previous, following = relief.before[vertex], relief.after[vertex]
    relief.after[previous], relief.before[following] = following, previous
    if relief.cursor[part] == vertex:
        relief.cursor[part] = -1 if following == vertex else following


@compiled
def form_rings(at: Placement, relief: Relief, vertices: np.ndarray) -> None:
    relief.cursor[:] = -1
    for vertex in vertices:
        _join(relief, as_int64(vertex), as_int64(at.part[vertex]))


@compiled
def list_overloaded(at: Placement, relief: Relief, target: float) -> None:
    p = len(at.room)
    at.state[WORK] += 2 * p * p
    for side in range(len(at.loads)):
        for row in range(p if side else p + 2):
            for part in range(min(row, p)):
                _list(at, relief, side, row, part, target)


@compiled
def _touches(at: Placement, lists: Lists, vertex: int, part: int) -> bool:
    if len(lists.indptr) == 0:
        return False
    at.state[WORK] += 10 + lists.indptr[vertex + 1] - lists.indptr[vertex]
    for neighbour in lists.indices[lists.indptr[vertex] : lists.indptr[vertex + 1]]:
        if at.part[np.uint32(neighbour)] == part:
            return True
    return False


@compiled
def _next_in_tile(at: Placement, relief: Relief, side: int, row: int, part: int) -> int:
    """Return the part's next vertex that adds to a tile. An overloaded tile has one."""
    p, directed = len(at.room), len(at.loads) == 2
    other = part if row == p else row
    while True:
        vertex = as_int64(relief.cursor[part])
        relief.cursor[part] = relief.after[vertex]
        if row > p:
            return vertex
        if side == 0 and _touches(at, at.out, vertex, other):
            return vertex
        if (side == 1 or row == p or not directed) and _touches(at, at.into, vertex, other):
            return vertex


@compiled
def _excess_costs(at: Placement, relief: Relief, vertex: int, first: int, last: int, target: float) -> None:
    p, cost = len(at.room), at.cost[first:last]
    for k in range(first, last):
        share = diagonal_share(at, vertex, k)
        at.cost[k] = relief.fines[0, p, k] * min(max(at.loads[0, p, k] + share - target, 0.0), share)
        at.cost[k] += relief.fines[0, p + 1, k] * relief.unit if at.room[k] <= 0 else 0.0
    for side in range(len(at.loads)):
        at.state[WORK] += (at.touched[side, -1] + 4) * (4 + len(cost) // 3)
        for other in at.touched[side, : at.touched[side, -1]]:
            if other != p:
                count, loads = float(at.counts[side, other]), at.loads[side, other, first:last]
                fines = relief.fines[side, other, first:last]  # zero at `other` itself
                for k in range(len(cost)):
                    excess = loads[k] + (count - target)
                    excess = excess if excess > 0.0 else 0.0
                    cost[k] += fines[k] * (excess if excess < count else count)


@compiled
def _try_moving(at: Placement, relief: Relief, vertex: int, target: float) -> bool:
    """Move a vertex to its cheapest part. Tell whether that lowered the fines."""
    home, p = lift(at, vertex), len(at.room)
    first, last = parts_to_try(at)
    if not first <= home < last:
        _excess_costs(at, relief, vertex, home, home + 1, target)
    _excess_costs(at, relief, vertex, first, last, target)
    staying, at.cost[home] = at.cost[home], np.inf
    best = cheapest(at, first, last)
    gains = at.cost[best] < staying
    if not gains and (at.cost[best] > staying or random_fraction(at.state) > _SIDEWAYS):
        put(at, vertex, home)
        return False
    _leave(relief, vertex, home)
    _join(relief, vertex, best)
    rows, cols = at.touched[0, -1], at.touched[1, -1]
    put(at, vertex, best)
    for side in range(len(at.loads)):
        for other in at.touched[side, : cols if side else rows]:
            if other != p and other != best:
                _list(at, relief, side, as_int64(other), best, target)
    for row in range(p, p + 2):
        _list(at, relief, as_int64(0), row, best, target)
    return gains


@compiled
def relieve(at: Placement, relief: Relief, target: float, work: int) -> bool:
    """Work on until no tile is above `target` and no part above its size. Tell whether that was reached."""
    p, state, until = len(at.room), at.state, at.state[WORK] + work
    while state[LISTED] and state[WORK] < until:
        state[WORK] += 20
        entry = relief.overloaded[int(random_fraction(at.state) * state[LISTED])]
        side, row, part = as_int64(entry[0]), as_int64(entry[1]), as_int64(entry[2])
        if not _is_over(at, side, row, part, target):
            relief.listed[side, row, part] = False
            state[LISTED] -= 1
            for field in range(3):
                entry[field] = relief.overloaded[state[LISTED], field]
            continue
        mirror, gained = len(at.loads) - 1 - side, False
        for _ in range(_TRIED):
            if row < p and random_fraction(at.state) < 0.5:
                vertex = _next_in_tile(at, relief, mirror, part, row)
            else:
                vertex = _next_in_tile(at, relief, side, row, part)
            gained = _try_moving(at, relief, vertex, target)
            if gained or not _is_over(at, side, row, part, target):
                break
        else:
            relief.fines[side, row, part] += 1
            if row < p:
                relief.fines[mirror, part, row] += 1
    return state[LISTED] == 0
