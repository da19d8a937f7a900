"""Partition one side: contract its hypergraph again and again, and anneal each level on the way back."""

from dataclasses import dataclass

import numpy as np

from symrect.algorithms.checkerboard.budget import Budget
from symrect.algorithms.checkerboard.clustering import clusters
from symrect.algorithms.checkerboard.hypergraph import Hypergraph
from symrect.algorithms.checkerboard.moves import Mover
from symrect.algorithms.checkerboard.shares import Shares, merged, vertex_loads

_CLUSTERS_PER_TILE = 12  # No cluster is heavier than the limit over this.
_LEAST_CONTRACTION = 0.8  # A level must have at most this share of the vertices of the one below it.
# A level keeps at most this share of the pins, unless they are few. So all levels together take linear time and memory.
_PINS_KEPT, _FEW_PINS = 0.55, 100_000
# A level with fewer active pins than this is cheap, and gets more sweeps: by the root of the ratio, up to a factor.
_MANY_PINS, _MOST_EXTRA_SWEEPS = 1_000_000, 8
_FIRST_SWEEPS = 4  # A random start gets so many times more.
_NOISE, _FIRST_NOISE, _SOFTNESS = 0.2, 0.5, 0.5  # An annealing starts with these, and takes them down to zero.
_PRICE = 0.03  # An excess of one average vertex first costs this share of such a vertex's nets.
_PRICE_RISE, _PRICE_FALL = 1.2, 1.04  # A tile's price changes so after each of sixteen sweeps.


@dataclass(frozen=True)
class Multilevel:
    """The settings of one run. The side has p parts, and the other side has q."""

    p: int
    q: int
    limit: int
    sweeps: int  # A large level gets this many.
    from_scratch: bool  # The given parts are then all zero, and the smallest level starts at random.
    budget: Budget

    def run(self, graph: Hypergraph, shares: Shares, part: np.ndarray) -> Mover:
        sweeps, noise = self.sweeps, _NOISE
        cluster, leaders = clusters(graph, vertex_loads(shares), self.limit // _CLUSTERS_PER_TILE, part, self.budget)
        if len(leaders) < _LEAST_CONTRACTION * graph.n:
            coarse = graph.contracted(cluster, max(int(_PINS_KEPT * graph.pins.nnz), _FEW_PINS))
            self.budget.spend(10 * graph.pins.nnz)
            part = self.run(coarse, merged(shares, cluster, self.q), part[leaders]).part[cluster]
            del coarse
        elif self.from_scratch:
            part = self.budget.random.randint(self.p, size=graph.n, dtype=np.int32)
            sweeps, noise = _FIRST_SWEEPS * sweeps, _FIRST_NOISE
        mover = Mover(graph, shares, part, self.p, self.q, self.budget)
        extra = np.clip((_MANY_PINS / (mover.active_pins + mover.loads.size)) ** 0.5, 1, _MOST_EXTRA_SWEEPS)
        self._anneal(mover, graph, round(sweeps * extra), noise)
        return mover

    def _anneal(self, mover: Mover, graph: Hypergraph, sweeps: int, noise: float) -> None:
        pull = max(float(np.diff(graph.pins.indptr) @ graph.weights), graph.n)  # It is summed over all vertices.
        noise *= pull / np.sqrt(graph.n * max(graph.pins.nnz, graph.n))  # This lies between a net's and a vertex's.
        least_price = _PRICE * pull * graph.n / max(float(mover.loads.sum()), 1) ** 2
        prices, pace = np.full(mover.loads.shape, least_price), min(16 / sweeps, 4) ** 0.5
        for k in range(1, sweeps + 1):
            if self.budget.is_spent and mover.active_pins + 5 * prices.size > _MANY_PINS // 2:
                break  # The first round goes on when the time is up, but only anneals its cheap levels.
            heat = max(1 - k / (0.9 * sweeps), 0)
            mover.sweep(self.limit, prices, k % 4 == 0, noise * heat, _SOFTNESS * min(2 * heat, 1))
            prices *= np.where(mover.loads > self.limit, _PRICE_RISE**pace, _PRICE_FALL**-pace)
            np.maximum(prices, least_price, out=prices)
