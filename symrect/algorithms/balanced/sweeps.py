"""Place vertices so as to lower the sum of squared loads, which evens out large tiles in a few passes."""

import math

import numpy as np

from symrect.algorithms.balanced.placement import (
    MOST_PARTS_TRIED,
    WORK,
    Adjacency,
    Placement,
    cheapest,
    diagonal_load,
    parts_to_try,
    put_in,
    self_loop,
    take_out,
)
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.runtime.compiling import compiled, compiled_inline


@compiled
def _square_costs(placement: Placement, vertex: int, first: int, last: int) -> None:
    """Set each part's cost to half the rise in the sum of squared loads, less what all parts share."""
    p, cost = len(placement.room), placement.cost[first:last]
    scale = 0.5 if placement.symmetric else 1.0  # in the symmetric view, a tile off the diagonal stands for two
    loop, diagonal = float(self_loop(placement, vertex)), placement.loads[0, p, first:last]
    for k in range(len(cost)):
        cost[k] = scale * loop * (diagonal[k] + 0.5 * loop)
    for side in range(len(placement.loads)):
        for k in placement.touched[side, : placement.touched[side, -1]]:
            if first <= k < last:
                share = diagonal_load(placement, vertex, k)
                apart = float(placement.counts[0, k]) ** 2 + float(placement.counts[1, k]) ** 2
                placement.cost[k] = scale * share * (placement.loads[0, p, k] + 0.5 * share) - 0.5 * apart
    for side in range(len(placement.loads)):
        placement.counters[WORK] += (placement.touched[side, -1] + 4) * (4 + len(cost) // 4)
        for other in placement.touched[side, : placement.touched[side, -1]]:
            if other != p:
                count, loads = float(placement.counts[side, other]), placement.loads[side, other, first:last]
                for k in range(len(cost)):
                    cost[k] += count * loads[k]


@compiled_inline
def _prefetch_next(part: np.ndarray, adjacency: Adjacency, vertices: np.ndarray, number: int) -> None:
    if len(adjacency.indptr) and number + 8 < len(vertices):
        prefetch_shared(adjacency.indptr, vertices[number + 8])
        start = adjacency.indptr[vertices[number + 4]]
        prefetch_shared(adjacency.indices, start)
        prefetch_shared(adjacency.indices, start + 16)
        start, stop = adjacency.indptr[vertices[number + 1]], adjacency.indptr[vertices[number + 1] + 1]
        for neighbour in adjacency.indices[start : min(stop, start + AHEAD)]:
            prefetch_shared(part, neighbour)


@compiled
def sweep(placement: Placement, vertices: np.ndarray, prices: np.ndarray, overflow_cost: float) -> None:
    """Place each vertex anew. An overfull part costs its price, plus `overflow_cost` for each vertex too many.

    If `overflow_cost` is infinite, no part may overflow, and only vertices without a part, or in an overfull one, move.
    """
    p, strict = len(placement.room), math.isinf(overflow_cost)
    for number, vertex in enumerate(vertices):
        _prefetch_next(placement.part, placement.outgoing, vertices, number)
        _prefetch_next(placement.part, placement.incoming, vertices, number)
        prefetch_shared(placement.part, vertices[min(number + 4, len(vertices) - 1)])
        prefetch_shared(placement.loops, vertices[min(number + 4, len(vertices) - 1)])
        if strict and placement.part[vertex] < p and placement.room[placement.part[vertex]] >= 0:
            continue
        home = take_out(placement, vertex)
        first, last = parts_to_try(placement)
        best, lowest = -1, np.inf
        if home < p and not first <= home < last:
            _square_costs(placement, vertex, home, home + 1)
            _add_size_costs(placement, home, home + 1, prices, overflow_cost)
            best, lowest = home, placement.cost[home]
        while True:
            _square_costs(placement, vertex, first, last)
            _add_size_costs(placement, first, last, prices, overflow_cost)
            found = cheapest(placement, first, last)
            if placement.cost[found] < lowest:
                best, lowest = found, placement.cost[found]
            if lowest < np.inf:
                break
            first = last % p  # all those parts are full
            last = min(first + MOST_PARTS_TRIED, p)
        put_in(placement, vertex, best)


@compiled_inline
def _add_size_costs(placement: Placement, first: int, last: int, prices: np.ndarray, overflow_cost: float) -> None:
    cost, room, price = placement.cost[first:last], placement.room[first:last], prices[first:last]
    if math.isinf(overflow_cost):
        for k in range(len(cost)):
            cost[k] = cost[k] if room[k] > 0 else np.inf
    else:
        for k in range(len(cost)):
            extra = price[k] + overflow_cost * (1.0 - room[k])
            cost[k] += extra if extra > 0.0 else 0.0
