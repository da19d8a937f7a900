"""Moving one vertex at a time between parts, with the load of every tile kept up to date.

A vertex is lifted out, its neighbours are counted by part, each part's cost follows from those counts,
and it is put down in the cheapest. That takes O(degree + parts tried × parts touched).

Random numbers come from a counter and work is counted, so a search takes the same course everywhere.
"""

from typing import NamedTuple

import numpy as np

from symrect.engine.hashing import random_fraction
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

DRAWS, WORK, LISTED = range(3)  # the fields of `Placement.state`

WINDOW = 128  # with more parts than this, a vertex tries a random run of so many


class Lists(NamedTuple):
    """Each vertex's neighbours in one direction. `weights` is empty if each counts one."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


class Placement(NamedTuple):
    """`loads[side, j, k]` is the tile that a vertex of part k adds to through its neighbours in part j.

    A directed matrix has one side for rows and one for columns, so that both are read contiguously.
    The diagonal tiles are `loads[0, p]`. In `fines` and `listed`, row p + 1 stands for the parts' sizes.
    """

    out: Lists
    into: Lists  # empty in the symmetric view
    loops: np.ndarray  # the weight of each vertex's self-loop; empty in the upper view
    mirrored: bool  # an edge within a part adds to its tile twice
    part: np.ndarray  # p for a vertex that is lifted out
    loads: np.ndarray
    room: np.ndarray  # how many more vertices each part may take; floats, like the costs
    counts: np.ndarray  # of the lifted vertex's neighbours, by side and part
    touched: np.ndarray  # the parts with such neighbours, for each side; the last cell holds how many
    cost: np.ndarray
    state: np.ndarray


@compiled
def _count(at: Placement, lists: Lists, vertex: int, side: int) -> None:
    counts, touched, part = at.counts[side], at.touched[side], at.part
    start, stop, found = np.uint64(lists.indptr[vertex]), np.uint64(lists.indptr[vertex + 1]), touched[-1]
    at.state[WORK] += 2 * as_int64(stop - start)
    if len(lists.weights) == 0 and stop - start > np.uint64(len(counts)):
        for k in range(start, stop):
            prefetch_shared(part, lists.indices[min(k + np.uint64(AHEAD), stop - np.uint64(1))])
            counts[part[np.uint32(lists.indices[k])]] += 1
        found = 0
        for other in range(len(counts)):
            touched[found] = other
            found += counts[other] != 0
    else:
        for k in range(start, stop):
            other = part[np.uint32(lists.indices[k])]
            weight = lists.weights[k] if len(lists.weights) else 1
            touched[np.uint64(found)] = other
            found += (counts[other] == 0) & (weight != 0)
            counts[other] += weight
    touched[-1] = found


@compiled_inline
def self_loop(at: Placement, vertex: int) -> int:
    return at.loops[vertex] if len(at.loops) else 0


@compiled_inline
def diagonal_share(at: Placement, vertex: int, part: int) -> float:
    within = at.counts[0, part] + at.counts[1, part]
    return float(within * (2 if at.mirrored else 1) + self_loop(at, vertex))


@compiled
def _add(at: Placement, vertex: int, part: int, sign: int) -> None:
    p, sides = len(at.room), len(at.loads)
    for side in range(sides):
        for other in at.touched[side, : at.touched[side, -1]]:
            if other != part and other != p:
                at.loads[side, other, part] += sign * at.counts[side, other]
                at.loads[sides - 1 - side, part, other] += sign * at.counts[side, other]
    at.loads[0, p, part] += sign * diagonal_share(at, vertex, part)
    at.room[part] -= sign


@compiled
def lift(at: Placement, vertex: int) -> int:
    """Take a vertex out, count its neighbours, and return where it was."""
    home, p = as_int64(at.part[vertex]), len(at.room)
    at.part[vertex] = p
    _count(at, at.out, vertex, as_int64(0))
    if len(at.into.indptr):
        _count(at, at.into, vertex, len(at.loads) - 1)
    if home < p:
        _add(at, vertex, home, as_int64(-1))
    return home


@compiled
def put(at: Placement, vertex: int, part: int) -> None:
    _add(at, vertex, part, as_int64(1))
    at.part[vertex] = part
    for side in range(len(at.loads)):
        for other in at.touched[side, : at.touched[side, -1]]:
            at.counts[side, other] = 0
        at.touched[side, -1] = 0


@compiled_inline
def parts_to_try(at: Placement) -> tuple[int, int]:
    p = len(at.room)
    first = min(max(int(random_fraction(at.state) * (p + WINDOW)) - WINDOW, 0), p - WINDOW) if p > WINDOW else 0
    return first, min(first + WINDOW, p)


@compiled_inline
def cheapest(at: Placement, first: int, last: int) -> int:
    """Start looking at a random part, so that ties fall evenly."""
    best = start = first + int(random_fraction(at.state) * (last - first))
    lowest = at.cost[start]
    for low, high in ((start, last), (first, start)):
        for k in range(np.uint64(low), np.uint64(high)):
            if at.cost[k] < lowest:
                best, lowest = as_int64(k), at.cost[k]
    return best
