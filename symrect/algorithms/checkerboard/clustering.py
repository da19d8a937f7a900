"""Join vertices that share small nets into clusters, so that a whole cluster can move as one."""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.checkerboard.budget import Budget
from symrect.algorithms.checkerboard.hypergraph import Hypergraph
from symrect.engine.hashing import mix
from symrect.runtime.compiling import as_int64, compiled

# A vertex looks at no more than so many of its nets, and so many pins of each. That makes hubs cheap.
_MOST_NETS, _MOST_PINS = 32, 8


class _Clustering(NamedTuple):
    net_starts: np.ndarray
    nets: np.ndarray
    pin_starts: np.ndarray
    pins: np.ndarray
    weights: np.ndarray
    part: np.ndarray
    leader: np.ndarray  # This is the vertex that stands for each vertex's cluster.
    joined: np.ndarray  # It is true for a vertex whose cluster has more than one.
    loads: np.ndarray  # A leader's load is that of its whole cluster.
    rating: np.ndarray  # This is how strongly the vertex in hand is tied to each leader.
    rated: np.ndarray  # These leaders have a rating.
    loose: np.ndarray  # In each part, vertices without nets join this leader.


def clusters(
    graph: Hypergraph, loads: np.ndarray, most_load: int, part: np.ndarray, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    """Return each vertex's cluster, and one vertex of each cluster. No cluster spans two parts."""
    state = _Clustering(
        net_starts=graph.nets.indptr,
        nets=graph.nets.indices,
        pin_starts=graph.pins.indptr,
        pins=graph.pins.indices,
        weights=graph.weights,
        part=part,
        leader=np.arange(graph.n, dtype=np.int32),
        joined=np.zeros(graph.n, np.bool_),
        loads=loads,
        rating=np.zeros(graph.n, np.float32),
        rated=np.empty(_MOST_NETS * _MOST_PINS, np.int32),
        loose=np.full(part.max() + 1, -1, np.int32),
    )
    for vertices in budget.shuffled(graph.n):
        budget.spend(_join(state, vertices, most_load, budget.seed()))
    leads = state.leader == np.arange(graph.n)
    return (np.cumsum(leads, dtype=np.int32) - 1)[state.leader], np.flatnonzero(leads)


@compiled
def _rate(state: _Clustering, vertex: int, draw: int) -> int:
    """Let each net of a vertex share out its weight among its other pins. Return how many leaders were rated."""
    first, degree, count = state.net_starts[vertex], state.net_starts[vertex + 1] - state.net_starts[vertex], 0
    if degree > _MOST_NETS:
        first += draw % (degree - _MOST_NETS + 1)
    for net in state.nets[first : first + min(degree, _MOST_NETS)]:
        start, size = state.pin_starts[net], state.pin_starts[net + 1] - state.pin_starts[net]
        share = np.float32(state.weights[net] / (size - 1))
        if size > _MOST_PINS:
            start += draw % (size - _MOST_PINS + 1)
        for k in range(np.uint64(start), np.uint64(start + min(size, _MOST_PINS))):
            other = np.uint32(state.leader[np.uint32(state.pins[k])])
            state.rated[np.uint64(count)] = other
            count += state.rating[other] == 0
            state.rating[other] += share
    return count


@compiled
def _join(state: _Clustering, vertices: np.ndarray, most_load: int, seed: int) -> int:
    """Put each vertex that is still alone into its best rated cluster, with a preference for light ones."""
    loads, part, work = state.loads, state.part, 0
    for vertex in vertices:
        if state.joined[vertex]:
            continue
        count = _rate(state, vertex, as_int64(mix(seed + vertex) >> np.uint64(33)))
        best, highest, room = -1, 0.0, most_load - loads[vertex]
        for other in state.rated[:count]:
            score, state.rating[other] = state.rating[other] ** 2 / (1.0 + loads[other]), 0
            if score > highest and other != vertex and part[other] == part[vertex] and loads[other] <= room:
                best, highest = other, score
        if state.net_starts[vertex] == state.net_starts[vertex + 1]:
            best = state.loose[part[vertex]]
            if best < 0 or loads[best] > room:
                best, state.loose[part[vertex]] = -1, vertex
        if best >= 0:
            state.leader[vertex], state.joined[vertex], state.joined[best] = best, True, True
            loads[best] += loads[vertex]
        work += 20 + 10 * count
    return work
