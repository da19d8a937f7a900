"""Bring all tiles down to a target load, by moving only vertices that add to an overloaded tile.

A move is charged each tile's penalty for the excess that it causes there. The penalty of a tile that stays overloaded
rises, which leads the search out of local minima. A part with too many vertices is treated in the same way.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.balanced.placement import (
    LISTED,
    WORK,
    Adjacency,
    Placement,
    cheapest,
    diagonal_load,
    parts_to_try,
    put_in,
    take_out,
)
from symrect.engine.hashing import random_fraction
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_TRIES_PER_TILE = 6  # vertices that are tried for an overloaded tile, before its penalty rises
_SIDEWAYS = 0.3  # the chance of a move that neither gains nor loses


class RepairState(NamedTuple):
    """`penalties` and `listed` are laid out like `Placement.loads`, with a row p + 1 for the parts' sizes."""

    penalties: np.ndarray  # the cost of each unit of excess
    listed: np.ndarray
    overloaded: np.ndarray  # rows of side, j, k. A tile stays listed until it is drawn and found to fit
    before: np.ndarray  # `before` and `after` link the vertices of each part in a ring
    after: np.ndarray
    cursor: np.ndarray  # the next vertex to try in each part, or -1 if it is empty
    unit: float  # the weight of an average entry


@compiled_inline
def _is_over(placement: Placement, side: int, row: int, part: int, target: float) -> bool:
    return placement.room[part] < 0 if row > len(placement.room) else placement.loads[side, row, part] > target


@compiled
def _list_if_over(placement: Placement, repair: RepairState, side: int, row: int, part: int, target: float) -> None:
    if row < part:  # a tile has two cells in `loads`, and is always listed under the same one
        side, row, part = len(placement.loads) - 1 - side, part, row
    if _is_over(placement, side, row, part, target) and not repair.listed[side, row, part]:
        repair.listed[side, row, part] = True
        entry = repair.overloaded[placement.counters[LISTED]]
        entry[0], entry[1], entry[2] = side, row, part
        placement.counters[LISTED] += 1


@compiled
def _join(repair: RepairState, vertex: int, part: int) -> None:
    """Enter a part's ring at the place that the cursor reaches last."""
    following = repair.cursor[part]
    if following < 0:
        repair.cursor[part] = repair.before[vertex] = repair.after[vertex] = vertex
        return
    previous = repair.before[following]
    repair.before[vertex], repair.after[vertex] = previous, following
    repair.after[previous] = repair.before[following] = vertex


@compiled
def _leave(repair: RepairState, vertex: int, part: int) -> None:
    previous, following = repair.before[vertex], repair.after[vertex]
    repair.after[previous], repair.before[following] = following, previous
    if repair.cursor[part] == vertex:
        repair.cursor[part] = -1 if following == vertex else following


@compiled
def form_rings(placement: Placement, repair: RepairState, vertices: np.ndarray) -> None:
    repair.cursor[:] = -1
    for vertex in vertices:
        _join(repair, as_int64(vertex), as_int64(placement.part[vertex]))


@compiled
def list_overloaded(placement: Placement, repair: RepairState, target: float) -> None:
    p = len(placement.room)
    placement.counters[WORK] += 2 * p * p
    for side in range(len(placement.loads)):
        for row in range(p if side else p + 2):
            for part in range(min(row, p)):
                _list_if_over(placement, repair, side, row, part, target)


@compiled
def _touches(placement: Placement, adjacency: Adjacency, vertex: int, part: int) -> bool:
    if len(adjacency.indptr) == 0:
        return False
    placement.counters[WORK] += 10 + adjacency.indptr[vertex + 1] - adjacency.indptr[vertex]
    for neighbour in adjacency.indices[adjacency.indptr[vertex] : adjacency.indptr[vertex + 1]]:
        if placement.part[np.uint32(neighbour)] == part:
            return True
    return False


@compiled
def _next_in_tile(placement: Placement, repair: RepairState, side: int, row: int, part: int) -> int:
    """Return the part's next vertex that adds to a tile. An overloaded tile has one."""
    p, directed = len(placement.room), len(placement.loads) == 2
    other = part if row == p else row
    while True:
        vertex = as_int64(repair.cursor[part])
        repair.cursor[part] = repair.after[vertex]
        if row > p:
            return vertex
        if side == 0 and _touches(placement, placement.outgoing, vertex, other):
            return vertex
        if (side == 1 or row == p or not directed) and _touches(placement, placement.incoming, vertex, other):
            return vertex


@compiled
def _excess_costs(placement: Placement, repair: RepairState, vertex: int, first: int, last: int, target: float) -> None:
    p, cost = len(placement.room), placement.cost[first:last]
    for k in range(first, last):
        share = diagonal_load(placement, vertex, k)
        placement.cost[k] = repair.penalties[0, p, k] * min(max(placement.loads[0, p, k] + share - target, 0.0), share)
        placement.cost[k] += repair.penalties[0, p + 1, k] * repair.unit if placement.room[k] <= 0 else 0.0
    for side in range(len(placement.loads)):
        placement.counters[WORK] += (placement.touched[side, -1] + 4) * (4 + len(cost) // 3)
        for other in placement.touched[side, : placement.touched[side, -1]]:
            if other != p:
                count, loads = float(placement.counts[side, other]), placement.loads[side, other, first:last]
                penalties = repair.penalties[side, other, first:last]  # zero at `other` itself
                for k in range(len(cost)):
                    excess = loads[k] + (count - target)
                    excess = excess if excess > 0.0 else 0.0
                    cost[k] += penalties[k] * (excess if excess < count else count)


@compiled
def _try_moving(placement: Placement, repair: RepairState, vertex: int, target: float) -> bool:
    """Move a vertex to its cheapest part. Tell whether that lowered the total penalty."""
    home, p = take_out(placement, vertex), len(placement.room)
    first, last = parts_to_try(placement)
    if not first <= home < last:
        _excess_costs(placement, repair, vertex, home, home + 1, target)
    _excess_costs(placement, repair, vertex, first, last, target)
    staying, placement.cost[home] = placement.cost[home], np.inf
    best = cheapest(placement, first, last)
    gains = placement.cost[best] < staying
    if not gains and (placement.cost[best] > staying or random_fraction(placement.counters) > _SIDEWAYS):
        put_in(placement, vertex, home)
        return False
    _leave(repair, vertex, home)
    _join(repair, vertex, best)
    rows, cols = placement.touched[0, -1], placement.touched[1, -1]
    put_in(placement, vertex, best)
    for side in range(len(placement.loads)):
        for other in placement.touched[side, : cols if side else rows]:
            if other != p and other != best:
                _list_if_over(placement, repair, side, as_int64(other), best, target)
    for row in range(p, p + 2):
        _list_if_over(placement, repair, as_int64(0), row, best, target)
    return gains


@compiled
def repair_overloads(placement: Placement, repair: RepairState, target: float, work: int) -> bool:
    """Do up to `work`. Tell whether no tile is above `target` any more, and no part above its size."""
    p, counters, until = len(placement.room), placement.counters, placement.counters[WORK] + work
    while counters[LISTED] and counters[WORK] < until:
        counters[WORK] += 20
        entry = repair.overloaded[int(random_fraction(placement.counters) * counters[LISTED])]
        side, row, part = as_int64(entry[0]), as_int64(entry[1]), as_int64(entry[2])
        if not _is_over(placement, side, row, part, target):
            repair.listed[side, row, part] = False
            counters[LISTED] -= 1
            for field in range(3):
                entry[field] = repair.overloaded[counters[LISTED], field]
            continue
        mirror, gained = len(placement.loads) - 1 - side, False
        for _ in range(_TRIES_PER_TILE):
            if row < p and random_fraction(placement.counters) < 0.5:
                vertex = _next_in_tile(placement, repair, mirror, part, row)
            else:
                vertex = _next_in_tile(placement, repair, side, row, part)
            gained = _try_moving(placement, repair, vertex, target)
            if gained or not _is_over(placement, side, row, part, target):
                break
        else:
            repair.penalties[side, row, part] += 1
            if row < p:
                repair.penalties[mirror, part, row] += 1
    return counters[LISTED] == 0
