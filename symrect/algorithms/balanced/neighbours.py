"""A matrix as adjacency lists, and the lower bound that holds for every order of its vertices."""

from functools import cached_property

import numpy as np

from symrect.algorithms.balanced.placement import Adjacency
from symrect.engine.arrange import reordered, stable_order, transposed
from symrect.engine.counts import Counts, EntryCounts, fewest_parts_within
from symrect.engine.pattern import Pattern

_EXACT_BITS = 52
_NOTHING = np.empty(0, np.int64)


class AnyOrderBound:
    """Lower bounds on the load and on p that no order and no cuts can beat.

    A row lies in p tiles, and so do a column and the diagonal. In the `upper` view a vertex's edges may fall into its
    row or its column, but those together are p tiles too.
    """

    def __init__(self, counts: Counts) -> None:
        self._pattern, self._upper, self._n = counts.entries(), counts.view == "upper", counts.shape[0]
        self._densest_line = int(_degrees(counts).max() if self._upper else _densest(counts))

    @cached_property
    def loops(self) -> np.ndarray:
        return _NOTHING if self._upper else self._pattern.diagonal()

    @cached_property
    def _trace(self) -> int:
        return int(self.loops.sum())

    def on_load(self, p: int) -> int:
        pattern, tiles = self._pattern, p * (p + 1) // 2 if self._upper else p * p
        bound = max(-(-pattern.total // tiles), -(-self._densest_line // p), pattern.heaviest)
        # Finding the diagonal takes a pass, which is spared where even a full one would not count.
        return bound if self._n * pattern.heaviest <= bound * p else max(bound, -(-self._trace // p))

    def on_parts(self, limit: int) -> int:
        return fewest_parts_within(limit, self.on_load, self._n)


class Neighbours:
    def __init__(self, counts: Counts) -> None:
        self.pattern, self.view, self.bound = counts.entries(), counts.view, AnyOrderBound(counts)
        self.n = counts.shape[0]
        degrees = _degrees(counts)
        self.by_degree = stable_order(degrees.max() - degrees)[: np.count_nonzero(degrees)].astype(np.int32)
        del degrees
        self._transpose = None if self.view == "symmetric" else transposed(self.pattern)
        # Loads are kept as floats. Weights too large for those are counted in coarser units, rounded up.
        self.shift = max(self.pattern.total.bit_length() - _EXACT_BITS, 0)
        self.outgoing, self.incoming = (_adjacency(side, self.shift) for side in (self.pattern, self._transpose))
        self.loops, self.total = _coarse(self.bound.loops, self.shift), self.pattern.total >> self.shift

    @cached_property
    def shuffled(self) -> np.ndarray:
        """The vertices that have an entry, in a fixed random order."""
        return np.random.RandomState(0).permutation(self.by_degree)

    def counts_in(self, order: np.ndarray) -> Counts:
        """Return the matrix in a new order."""
        return EntryCounts(reordered(self.pattern, order, self._transpose if self.view == "upper" else None), self.view)


def _densest(counts: Counts) -> int:
    return int(counts.entries().row_loads.max()) if counts.view == "symmetric" else max(counts.densest)


def _degrees(counts: Counts) -> np.ndarray:
    pattern = counts.entries()
    return pattern.row_loads if counts.view == "symmetric" else pattern.row_loads + pattern.col_loads


def _coarse(weights: np.ndarray, shift: int) -> np.ndarray:
    return -(-weights >> shift) if shift else weights


def _adjacency(pattern: Pattern | None, shift: int) -> Adjacency:
    if pattern is None:
        return Adjacency(_NOTHING, np.empty(0, np.int32), _NOTHING)
    weights = _NOTHING if pattern.weights is None else _coarse(pattern.weights, shift)
    return Adjacency(pattern.indptr, pattern.indices, weights)
