"""Move one vertex at a time between parts, and keep the load of every tile up to date.

A vertex is taken out, its neighbours are counted by part, each part's cost follows from those counts, and it is put
into the cheapest. That takes O(degree + parts tried × parts touched).
"""

from typing import NamedTuple

import numpy as np

from symrect.engine.hashing import random_fraction
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

DRAWS, WORK, LISTED = range(3)  # the fields of `Placement.counters`. `random_fraction` uses the first

MOST_PARTS_TRIED = 128  # if there are more parts, a vertex tries a random range of this many


class Adjacency(NamedTuple):
    """Each vertex's neighbours in one direction. `weights` is empty if each counts one."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


class Placement(NamedTuple):
    """`loads[side, j, k]` is the tile that a vertex of part k adds to through its neighbours in part j.

    A directed matrix has one side for rows and one for columns, so that both are read contiguously. The diagonal tiles
    are `loads[0, p]`.
    """

    outgoing: Adjacency
    incoming: Adjacency  # empty in the symmetric view
    loops: np.ndarray  # the weight of each vertex's self-loop; empty in the upper view
    symmetric: bool  # an edge within a part adds to its tile twice
    part: np.ndarray  # each vertex's part, or p while it is taken out
    loads: np.ndarray
    room: np.ndarray  # how many more vertices each part may take; floats, like the costs
    counts: np.ndarray  # the neighbours of the vertex that is taken out, by side and part
    touched: np.ndarray  # the parts with such neighbours, for each side; the last cell holds how many
    cost: np.ndarray
    counters: np.ndarray


@compiled
def _count(placement: Placement, adjacency: Adjacency, vertex: int, side: int) -> None:
    counts, touched, part = placement.counts[side], placement.touched[side], placement.part
    start, stop, found = np.uint64(adjacency.indptr[vertex]), np.uint64(adjacency.indptr[vertex + 1]), touched[-1]
    placement.counters[WORK] += 2 * as_int64(stop - start)
    if len(adjacency.weights) == 0 and stop - start > np.uint64(len(counts)):
        for k in range(start, stop):
            prefetch_shared(part, adjacency.indices[min(k + np.uint64(AHEAD), stop - np.uint64(1))])
            counts[part[np.uint32(adjacency.indices[k])]] += 1
        found = 0
        for other in range(len(counts)):
            touched[found] = other
            found += counts[other] != 0
    else:
        for k in range(start, stop):
            other = part[np.uint32(adjacency.indices[k])]
            weight = adjacency.weights[k] if len(adjacency.weights) else 1
            touched[np.uint64(found)] = other
            found += (counts[other] == 0) & (weight != 0)
            counts[other] += weight
    touched[-1] = found


@compiled_inline
def self_loop(placement: Placement, vertex: int) -> int:
    return placement.loops[vertex] if len(placement.loops) else 0


@compiled_inline
def diagonal_load(placement: Placement, vertex: int, part: int) -> float:
    within = placement.counts[0, part] + placement.counts[1, part]
    return float(within * (2 if placement.symmetric else 1) + self_loop(placement, vertex))


@compiled
def _add(placement: Placement, vertex: int, part: int, sign: int) -> None:
    p, sides = len(placement.room), len(placement.loads)
    for side in range(sides):
        for other in placement.touched[side, : placement.touched[side, -1]]:
            if other != part and other != p:
                placement.loads[side, other, part] += sign * placement.counts[side, other]
                placement.loads[sides - 1 - side, part, other] += sign * placement.counts[side, other]
    placement.loads[0, p, part] += sign * diagonal_load(placement, vertex, part)
    placement.room[part] -= sign


@compiled
def take_out(placement: Placement, vertex: int) -> int:
    """Take a vertex out, count its neighbours, and return where it was."""
    home, p = as_int64(placement.part[vertex]), len(placement.room)
    placement.part[vertex] = p
    _count(placement, placement.outgoing, vertex, as_int64(0))
    if len(placement.incoming.indptr):
        _count(placement, placement.incoming, vertex, len(placement.loads) - 1)
    if home < p:
        _add(placement, vertex, home, as_int64(-1))
    return home


@compiled
def put_in(placement: Placement, vertex: int, part: int) -> None:
    _add(placement, vertex, part, as_int64(1))
    placement.part[vertex] = part
    for side in range(len(placement.loads)):
        for other in placement.touched[side, : placement.touched[side, -1]]:
            placement.counts[side, other] = 0
        placement.touched[side, -1] = 0


@compiled_inline
def parts_to_try(placement: Placement) -> tuple[int, int]:
    p = len(placement.room)
    if p <= MOST_PARTS_TRIED:
        return 0, p
    last = min(max(int(random_fraction(placement.counters) * (p + MOST_PARTS_TRIED)), MOST_PARTS_TRIED), p)
    return last - MOST_PARTS_TRIED, last


@compiled_inline
def cheapest(placement: Placement, first: int, last: int) -> int:
    """Start looking at a random part, so that ties fall evenly."""
    best = start = first + int(random_fraction(placement.counters) * (last - first))
    lowest = placement.cost[start]
    for low, high in ((start, last), (first, start)):
        for k in range(np.uint64(low), np.uint64(high)):
            if placement.cost[k] < lowest:
                best, lowest = as_int64(k), placement.cost[k]
    return best
