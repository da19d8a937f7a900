"""Move single vertices of one side between parts, and keep the volume and the tiles' loads up to date.

A vertex goes to the part with the highest score. Each of its nets pulls it towards the parts of its other pins. A tile
above the limit pushes it away, with the tile's price times the square of the excess. Noise lets it go uphill at times.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.checkerboard.budget import Budget
from symrect.algorithms.checkerboard.hypergraph import Hypergraph
from symrect.algorithms.checkerboard.shares import Shares, tile_loads
from symrect.engine.hashing import mix
from symrect.engine.prefetch import prefetch
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_START, _USED, _WEIGHT = range(3)  # These are the columns of `_State.heads`.
_PART, _COUNT = range(2)  # These are the columns of `_State.slots`.
_ESCAPES = 8  # A vertex in an overloaded tile also tries so many parts to which nothing pulls it.
_MOST_COUNTED_PINS = 16  # More pins of a net in one part pull no harder than this many.
_LEAST_NOISE = 1e-3  # It only breaks ties.
_NOISE_BITS = 10
# These are quantiles of Gumbel's distribution. With it, the highest score is a draw from Boltzmann's distribution.
_NOISE = -np.log(-np.log((np.arange(2**_NOISE_BITS) + 0.5) / 2**_NOISE_BITS))


class _State(NamedTuple):
    net_starts: np.ndarray
    nets: np.ndarray
    pin_starts: np.ndarray
    pins: np.ndarray
    heads: np.ndarray  # For each net: where its slots start, how many it uses, and its weight.
    slots: np.ndarray  # A net has one for each part that holds some of its pins, so memory does not grow with p.
    shares: Shares
    part: np.ndarray
    loads: np.ndarray
    active: np.ndarray  # It is false for a vertex whose nets all lie within its part.
    score: np.ndarray  # This is each part's pull on the vertex in hand.
    tried: np.ndarray  # These are the parts that it tries.
    noise: np.ndarray


class Mover:
    """One side's parts at one level. It changes `part` in place."""

    def __init__(self, graph: Hypergraph, shares: Shares, part: np.ndarray, p: int, q: int, budget: Budget) -> None:
        self.part, self.loads = part, tile_loads(shares, part, p, q)
        room = np.minimum(np.diff(graph.pins.indptr), p)
        heads = np.zeros((len(room), 3), np.uint32)
        heads[:, _START], heads[:, _WEIGHT] = np.cumsum(room) - room, graph.weights
        self._state = _State(
            net_starts=graph.nets.indptr,
            nets=graph.nets.indices,
            pin_starts=graph.pins.indptr,
            pins=graph.pins.indices,
            heads=heads,
            slots=np.empty((room.sum(), 2), np.int32),
            shares=shares,
            part=part,
            loads=self.loads,
            active=np.zeros(graph.n, np.bool_),
            score=np.zeros(p),
            tried=np.zeros(p + _ESCAPES + 1, np.int32),
            noise=_NOISE,
        )
        _count_pins(self._state)
        self._budget, self._order = budget, budget.shuffled(graph.n)
        budget.spend(5 * graph.pins.nnz)

    @property
    def volume(self) -> int:
        heads = self._state.heads
        return int((heads[:, _USED].astype(np.int64) - 1) @ heads[:, _WEIGHT])

    @property
    def active_pins(self) -> int:
        """The pins of the vertices at the edge of their parts. The time of a sweep goes by these."""
        return int(np.diff(self._state.net_starts)[self._state.active].sum())

    def sweep(self, limit: int, prices: np.ndarray, everyone: bool, noise: float = 0, softness: float = 0) -> None:
        """Offer a move to each vertex at the edge of its part, and with `everyone` to all in overloaded tiles.

        A net with c other pins in a part pulls with 1 - softness^c. Without softness, that is the exact change in
        volume, but then nothing draws a large net's pins together until only one is left outside.
        """
        pull = 1 - float(softness) ** np.arange(_MOST_COUNTED_PINS + 1)
        for vertices in self._order:
            settings = limit, prices, pull, noise + _LEAST_NOISE, everyone, self._budget.seed()
            self._budget.spend(_sweep(self._state, vertices, *settings))


@compiled_inline
def _add_pin(state: _State, net: int, part: int) -> None:
    slots, slot = state.slots, np.uint64(state.heads[net, _START])
    end = slot + np.uint64(state.heads[net, _USED])
    while slot < end and slots[slot, _PART] != part:
        slot += np.uint64(1)
    if slot < end:
        slots[slot, _COUNT] += 1
        return
    slots[slot, _PART], slots[slot, _COUNT] = part, 1
    state.heads[net, _USED] += 1
    if state.heads[net, _USED] == 2:
        for k in range(np.uint64(state.pin_starts[net]), np.uint64(state.pin_starts[net + 1])):
            state.active[np.uint32(state.pins[k])] = True


@compiled_inline
def _remove_pin(state: _State, net: int, part: int) -> None:
    slots, slot = state.slots, np.uint64(state.heads[net, _START])
    while slots[slot, _PART] != part:
        slot += np.uint64(1)
    slots[slot, _COUNT] -= 1
    if slots[slot, _COUNT] == 0:
        state.heads[net, _USED] -= 1
        last = state.heads[net, _START] + state.heads[net, _USED]
        slots[slot, _PART], slots[slot, _COUNT] = slots[last, _PART], slots[last, _COUNT]


@compiled
def _count_pins(state: _State) -> None:
    for net in range(len(state.heads)):
        for k in range(np.uint64(state.pin_starts[net]), np.uint64(state.pin_starts[net + 1])):
            _add_pin(state, net, state.part[np.uint32(state.pins[k])])


@compiled_inline
def _penalty(state: _State, vertex: int, part: int, sign: int, limit: int, prices: np.ndarray) -> float:
    """Return how much the penalty changes if a vertex enters a part (sign 1) or leaves it (sign -1)."""
    shares, total = state.shares, 0.0
    for k in range(np.uint64(shares.indptr[vertex]), np.uint64(shares.indptr[vertex + 1])):
        j = np.uint32(shares.parts[k])
        excess = state.loads[part, j] - limit
        before, after = max(excess, 0), max(excess + sign * shares.loads[k], 0)
        total += prices[part, j] * float(after - before) * (float(after) + float(before))
    return total


@compiled_inline
def _add_pulls(state: _State, vertex: int, pull: np.ndarray) -> int:
    """Add the pull of a vertex's nets to each part's score. List the parts but its own, and return their number."""
    home, score, slots, count = state.part[vertex], state.score, state.slots, 0
    score[home] = 1e-9  # A part is listed when its score is still zero.
    for k in range(np.uint64(state.net_starts[vertex]), np.uint64(state.net_starts[vertex + 1])):
        net = np.uint32(state.nets[k])
        start, weight = np.uint64(state.heads[net, _START]), state.heads[net, _WEIGHT]
        for slot in range(start, start + np.uint64(state.heads[net, _USED])):
            part = np.uint32(slots[slot, _PART])
            state.tried[np.uint64(count)] = part
            count += score[part] == 0
            score[part] += weight * pull[np.uint64(min(slots[slot, _COUNT] - (part == home), _MOST_COUNTED_PINS))]
    return count


@compiled_inline
def _fetch_ahead(state: _State, next_vertex: int, vertex_after: int) -> None:
    """Fetch a vertex's nets into the cache in two steps, since their heads tell where their slots are."""
    if state.active[vertex_after]:
        for k in range(np.uint64(state.net_starts[vertex_after]), np.uint64(state.net_starts[vertex_after + 1])):
            prefetch(state.heads, 3 * as_int64(state.nets[k]))
    if state.active[next_vertex]:
        for k in range(np.uint64(state.net_starts[next_vertex]), np.uint64(state.net_starts[next_vertex + 1])):
            prefetch(state.slots, 2 * as_int64(state.heads[np.uint32(state.nets[k]), _START]))


@compiled_inline
def _move(state: _State, vertex: int, part: int) -> None:
    home, shares = state.part[vertex], state.shares
    state.part[vertex] = part
    for k in range(np.uint64(state.net_starts[vertex]), np.uint64(state.net_starts[vertex + 1])):
        _remove_pin(state, state.nets[k], home)
        _add_pin(state, state.nets[k], part)
    for k in range(np.uint64(shares.indptr[vertex]), np.uint64(shares.indptr[vertex + 1])):
        state.loads[home, shares.parts[k]] -= shares.loads[k]
        state.loads[part, shares.parts[k]] += shares.loads[k]


@compiled
def _sweep(
    state: _State,
    vertices: np.ndarray,
    limit: int,
    prices: np.ndarray,
    pull: np.ndarray,
    noise: float,
    everyone: bool,
    seed: int,
) -> int:
    score, tried, p, work = state.score, state.tried, len(state.score), len(vertices)
    to_noise = np.uint64(64 - _NOISE_BITS)
    for at, vertex in enumerate(vertices):
        if not (state.active[vertex] or everyone):
            continue
        if at + 2 < len(vertices):
            _fetch_ahead(state, vertices[at + 1], vertices[at + 2])
        home, degree = state.part[vertex], state.net_starts[vertex + 1] - state.net_starts[vertex]
        relief = -_penalty(state, vertex, home, as_int64(-1), limit, prices)
        if not (state.active[vertex] or relief > 0):
            continue
        count, draw = _add_pulls(state, vertex, pull), mix(seed + vertex)
        state.active[vertex] = count > 0
        if relief > 0:
            first = as_int64(np.uint32(draw))
            for k in range(first, first + min(p, _ESCAPES)):
                tried[count] = k % p
                count += score[k % p] == 0
        best, highest = home, score[home] - relief + noise * state.noise[draw >> to_noise]
        for part in tried[:count]:
            draw = mix(draw)
            gain, score[part] = score[part] + noise * state.noise[draw >> to_noise], 0
            if gain > highest:
                gain -= _penalty(state, vertex, part, as_int64(1), limit, prices)
                if gain > highest:
                    best, highest = part, gain
        score[home] = 0
        if best != home:
            _move(state, vertex, best)
        work += 20 + 4 * count + degree * (10 if best == home else 30)
    return work
