"""Lower the sum of squared loads. That is smooth, and evens out large tiles in a few passes."""

import math

import numpy as np

from symrect.algorithms.balanced.placement import (
    WINDOW,
    WORK,
    Lists,
    Placement,
    cheapest,
    diagonal_share,
    lift,
    parts_to_try,
    put,
    self_loop,
)
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.runtime.compiling import compiled, compiled_inline


@compiled
def _square_costs(at: Placement, vertex: int, first: int, last: int) -> None:
    """Set each part's cost to half the rise in the sum of squared loads, less what all parts share."""
    p, cost = len(at.room), at.cost[first:last]
    scale = 0.5 if at.mirrored else 1.0  # there, each other tile stands for two
    loop, diagonal = float(self_loop(at, vertex)), at.loads[0, p, first:last]
    for k in range(len(cost)):
        cost[k] = scale * loop * (diagonal[k] + 0.5 * loop)
    for side in range(len(at.loads)):
        for k in at.touched[side, : at.touched[side, -1]]:
            if first <= k < last:
                share = diagonal_share(at, vertex, k)
                apart = float(at.counts[0, k]) ** 2 + float(at.counts[1, k]) ** 2
                at.cost[k] = scale * share * (at.loads[0, p, k] + 0.5 * share) - 0.5 * apart
    for side in range(len(at.loads)):
        at.state[WORK] += (at.touched[side, -1] + 4) * (4 + len(cost) // 4)
        for other in at.touched[side, : at.touched[side, -1]]:
            if other != p:
                count, loads = float(at.counts[side, other]), at.loads[side, other, first:last]
                for k in range(len(cost)):
                    cost[k] += count * loads[k]


@compiled_inline
def _look_ahead(part: np.ndarray, lists: Lists, vertices: np.ndarray, number: int) -> None:
    if len(lists.indptr) and number + 8 < len(vertices):
        prefetch_shared(lists.indptr, vertices[number + 8])
        start = lists.indptr[vertices[number + 4]]
        prefetch_shared(lists.indices, start)
        prefetch_shared(lists.indices, start + 16)
        start, stop = lists.indptr[vertices[number + 1]], lists.indptr[vertices[number + 1] + 1]
        for neighbour in lists.indices[start : min(stop, start + AHEAD)]:
            prefetch_shared(part, neighbour)


@compiled
def sweep(at: Placement, vertices: np.ndarray, prices: np.ndarray, stiffness: float) -> None:
    """Place each vertex anew. A part beyond its size costs `stiffness` for each vertex, on top of its price.

    With infinite stiffness, sizes are kept, and only vertices that lack a part with room are moved.
    """
    p, strict = len(at.room), math.isinf(stiffness)
    for number, vertex in enumerate(vertices):
        _look_ahead(at.part, at.out, vertices, number)
        _look_ahead(at.part, at.into, vertices, number)
        prefetch_shared(at.part, vertices[min(number + 4, len(vertices) - 1)])
        prefetch_shared(at.loops, vertices[min(number + 4, len(vertices) - 1)])
        if strict and at.part[vertex] < p and at.room[at.part[vertex]] >= 0:
            continue
        home = lift(at, vertex)
        first, last = parts_to_try(at)
        best, lowest = -1, np.inf
        if home < p and not first <= home < last:
            _square_costs(at, vertex, home, home + 1)
            _add_size_costs(at, home, home + 1, prices, stiffness)
            best, lowest = home, at.cost[home]
        while True:
            _square_costs(at, vertex, first, last)
            _add_size_costs(at, first, last, prices, stiffness)
            found = cheapest(at, first, last)
            if at.cost[found] < lowest:
                best, lowest = found, at.cost[found]
            if lowest < np.inf:
                break
            first = last % p  # all those parts are full
            last = min(first + WINDOW, p)
        put(at, vertex, best)


@compiled_inline
def _add_size_costs(at: Placement, first: int, last: int, prices: np.ndarray, stiffness: float) -> None:
    cost, room, price = at.cost[first:last], at.room[first:last], prices[first:last]
    if math.isinf(stiffness):
        for k in range(len(cost)):
            cost[k] = cost[k] if room[k] > 0 else np.inf
    else:
        for k in range(len(cost)):
            extra = price[k] + stiffness * (1.0 - room[k])
            cost[k] += extra if extra > 0.0 else 0.0
