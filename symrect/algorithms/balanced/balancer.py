"""The search for one number of parts: place every vertex, sweep while that pays, then relieve the heaviest tiles."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from symrect.algorithms.balanced.neighbours import Neighbours
from symrect.algorithms.balanced.placement import WORK, Placement
from symrect.algorithms.balanced.relief import Relief, form_rings, list_overloaded, relieve
from symrect.algorithms.balanced.sweeps import sweep
from symrect.runtime.progress import checkpoint

# Work is counted in units of one to three nanoseconds.
_SLICE = 3_000_000  # between two looks at the clock
_SWEEP_PATIENCE = 30_000_000  # without progress, before sweeps give way to relief
_RELIEF_PATIENCE = 200_000_000  # and before the search ends
_RELIEF_PATIENCE_PER_ENTRY = 20_000  # so that a tiny matrix ends at once
_PROGRESS = 0.02  # the share of the gap to the bound that must close, to count as progress
_FINE_LOAD = 5_000  # relief moves a few entries at a time, which matters less and less above this load
_SWEEPS_BEFORE_RELIEF = 3  # below that load, where relief gains more for its time
_IDLE_SWEEPS = 3
_FIRST_STEP = 0.25  # of the gap: how far below the best load relief aims at first


class Balancer:
    """`load` and `part` are the best so far. A vertex without entries has part p until `finished` places it."""

    def __init__(self, graph: Neighbours, p: int, sizes: np.ndarray | None, enough: int) -> None:
        self._graph, self.p, self._sizes, self._enough = graph, p, sizes, enough >> graph.shift
        self._at = Placement(
            graph.out,
            graph.into,
            graph.loops,
            graph.view == "symmetric",
            np.full(graph.n, p, np.uint16),
            np.zeros((2 if graph.view == "stored" else 1, p + 1, p)),
            np.full(p, float(graph.n)) if sizes is None else sizes.astype(float),
            np.zeros((2, p + 1), np.int64),
            np.zeros((2, p + 3), np.int64),
            np.zeros(p + 1),
            np.zeros(3, np.int64),
        )
        self._prices = np.zeros(p)
        self._unit = max(graph.total / max(graph.pattern.nnz, 1), 1e-3)
        self.load, self.part = math.inf, self._at.part
        self._progress_load, self._progress_work = math.inf, 0

    @property
    def sure_load(self) -> float:
        """A load that the best so far does not exceed, in the matrix's own units."""
        return int(self.load) << self._graph.shift

    def steps(self) -> Iterator[None]:
        """Yield whenever the search may stop. It ends when the load is low enough, or no longer falls."""
        for done, vertices in self._slices(self._graph.by_degree):
            checkpoint("Placing vertices", done)
            sweep(self._at, vertices, self._prices, math.inf)
        self._take_stock()
        for phase in (self._sweeps, self._relief):
            steps, self._progress_work = phase(), self.work
            while self.load > self._enough:
                yield
                if next(steps, False) is False:
                    break

    def finished(self) -> np.ndarray:
        """Return every vertex's part. Vertices without entries fill up the sizes, or even them out."""
        part, p = self.part.copy(), self.p
        idle, sizes = np.flatnonzero(part == p), np.bincount(part, minlength=p + 1)[:p]
        part[idle] = np.repeat(
            np.arange(p), (_levelled(sizes, len(idle)) if self._sizes is None else self._sizes) - sizes
        )
        empty = np.flatnonzero(np.bincount(part, minlength=p) == 0)
        if len(empty):  # a part's first vertex stays, and others leave. Splitting a part never raises a load
            spare = np.setdiff1d(np.arange(len(part)), np.unique(part, return_index=True)[1])
            part[spare[: len(empty)]] = empty
        return part

    @property
    def work(self) -> int:
        return int(self._at.state[WORK])

    def _slices(self, vertices: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """Yield the share done and the next vertices, as many as made a slice of work the last time."""
        start, size = 0, 64
        while start < len(vertices):
            before = self.work
            yield start / len(vertices), vertices[start : start + size]
            wanted = max(_SLICE, 4 * self.p**2)  # taking stock reads all tiles
            start, size = start + size, min(max(size * wanted // max(self.work - before, 1), 1), 4 * size)

    def _take_stock(self) -> None:
        load = self._at.loads.max()
        if load < self.load and self._at.room.min() >= 0:
            self.load, self.part = load, self._at.part.copy()
            if load - self._enough <= (1 - _PROGRESS) * (self._progress_load - self._enough):
                self._progress_load, self._progress_work = load, self.work

    def _sweeps(self) -> Iterator[None]:
        """Where sizes are fixed, a part may overflow at a price, and is then brought back to its size."""
        graph, at = self._graph, self._at
        # A vertex too many costs as much as one of average degree does in tiles that are one entry too heavy.
        stiffness = self._unit * graph.total / max(len(graph.by_degree), 1)
        idle = 0
        fine = self._enough < _FINE_LOAD * self._unit
        for _ in range(_SWEEPS_BEFORE_RELIEF) if fine else count():
            before = self._progress_load
            for _done, vertices in self._slices(graph.shuffled):
                sweep(at, vertices, self._prices, stiffness)
                self._take_stock()
                yield
                if self.work - self._progress_work > _SWEEP_PATIENCE * (1 if self._sizes is None else 4):
                    idle = _IDLE_SWEEPS
                    break
            self._prices = np.maximum(self._prices - stiffness * at.room, 0)
            if at.room.min() < 0:
                sweep(at, graph.by_degree[::-1].copy(), self._prices, math.inf)
                self._take_stock()
            idle = idle + 1 if self._progress_load == before else 0
            if idle >= _IDLE_SWEEPS:
                return

    def _relief(self) -> Iterator[None]:
        graph, at, p = self._graph, self._at, self.p
        shape = len(at.loads), p + 2, p
        before, after, cursor = (np.empty(size, np.int32) for size in (graph.n, graph.n, p))
        overloaded = np.empty((len(at.loads) * p * (p + 3), 3), np.int32)
        relief = Relief(
            np.empty(shape, np.float32), np.zeros(shape, np.bool_), overloaded, before, after, cursor, self._unit
        )
        form_rings(at, relief, graph.shuffled)
        patience: float = min(_RELIEF_PATIENCE, _RELIEF_PATIENCE_PER_ENTRY * graph.pattern.nnz)
        patience *= min(_FINE_LOAD * self._unit / self.load, 1)
        step = math.inf
        while self.work - self._progress_work < patience:
            step = max(min(step, (self.load - self._enough) * _FIRST_STEP) // 1, 1)
            target, until = self.load - step, self.work + patience / (1 if step == 1 else 8)
            relief.fines[:] = 1
            relief.fines[:, range(p), range(p)] = 0
            list_overloaded(at, relief, target)
            while not relieve(at, relief, target, int(min(_SLICE, patience)) + 1) and self.work < until:
                yield
            self._take_stock()
            step = step if self.load <= target else step // 4
            yield


def _levelled(sizes: np.ndarray, extra: int) -> np.ndarray:
    """Add `extra` to the smallest sizes, so that they come out as even as they can."""
    ascending = np.sort(sizes)
    levels = (np.cumsum(ascending) + extra) // np.arange(1, len(sizes) + 1)
    level = levels[levels >= ascending][-1]
    raised = np.maximum(sizes, level)
    raised[np.flatnonzero(raised == level)[: sizes.sum() + extra - raised.sum()]] += 1
    return raised
