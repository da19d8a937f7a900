"""The search for one number of parts: place every vertex, sweep while that pays, then repair the heaviest tiles."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from symrect.algorithms.balanced.neighbours import Neighbours
from symrect.algorithms.balanced.placement import WORK, Placement
from symrect.algorithms.balanced.repair import RepairState, form_rings, list_overloaded, repair_overloads
from symrect.algorithms.balanced.sweeps import sweep
from symrect.engine.cuts import fill_empty_parts
from symrect.runtime.progress import checkpoint

# Work is counted in units of one to three nanoseconds.
_WORK_PER_CLOCK_CHECK = 3_000_000  # done between two looks at the clock
_SWEEP_PATIENCE = 30_000_000  # after this much work without progress, sweeps give way to repair
_REPAIR_PATIENCE = 200_000_000  # after this much, repair gives up, and the search ends
_REPAIR_PATIENCE_PER_ENTRY = 20_000  # caps that patience, so that the search of a tiny matrix ends at once
_PROGRESS = 0.02  # the share of the gap to the bound that must close, to count as progress
_SMALL_LOAD = 5_000  # repair moves a few entries at a time, which matters less and less above this load
_SWEEPS_BEFORE_REPAIR = 3  # where the load is small, since repair then gains more for its time
_IDLE_SWEEPS = 3
_FIRST_TARGET_STEP = 0.25  # repair first aims below the best load by this share of the gap to the bound


class Balancer:
    """`load` and `part` are the best so far. A vertex without entries has part p until `all_parts` places it."""

    def __init__(self, graph: Neighbours, p: int, sizes: np.ndarray | None, goal_load: int) -> None:
        self._graph, self.p, self._sizes, self._goal_load = graph, p, sizes, goal_load >> graph.shift
        self._placement = Placement(
            outgoing=graph.outgoing,
            incoming=graph.incoming,
            loops=graph.loops,
            symmetric=graph.view == "symmetric",
            part=np.full(graph.n, p, np.uint16),
            loads=np.zeros((2 if graph.view == "stored" else 1, p + 1, p)),
            room=np.full(p, float(graph.n)) if sizes is None else sizes.astype(float),
            counts=np.zeros((2, p + 1), np.int64),
            touched=np.zeros((2, p + 3), np.int64),
            cost=np.zeros(p + 1),
            counters=np.zeros(3, np.int64),
        )
        self._prices = np.zeros(p)
        self._unit = max(graph.total / max(graph.pattern.nnz, 1), 1e-3)
        self.load, self.part = math.inf, self._placement.part
        self._progress_load, self._progress_work = math.inf, 0

    @property
    def load_at_most(self) -> float:
        """A load that the best so far does not exceed, in the matrix's own units."""
        return int(self.load) << self._graph.shift

    def steps(self) -> Iterator[None]:
        """Yield whenever the search may stop. It ends when the load is low enough, or no longer falls."""
        for done, vertices in self._slices(self._graph.by_degree):
            checkpoint("Placing vertices", done)
            sweep(self._placement, vertices, self._prices, math.inf)
        self._keep_if_best()
        for phase in (self._sweeps, self._repairs):
            steps, self._progress_work = phase(), self.work
            while self.load > self._goal_load:
                yield
                if next(steps, False) is False:
                    break

    def all_parts(self) -> np.ndarray:
        """Return every vertex's part. Vertices without entries fill up the sizes, or even them out."""
        part, p = self.part.copy(), self.p
        idle, sizes = np.flatnonzero(part == p), np.bincount(part, minlength=p + 1)[:p]
        wanted = _levelled(sizes, len(idle)) if self._sizes is None else self._sizes
        part[idle] = np.repeat(np.arange(p), wanted - sizes)
        return fill_empty_parts(part, p)

    @property
    def work(self) -> int:
        return int(self._placement.counters[WORK])

    def _slices(self, vertices: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """Yield the share that is done and the next vertices, as many as should take one slice of work."""
        start, size = 0, 64
        while start < len(vertices):
            before = self.work
            yield start / len(vertices), vertices[start : start + size]
            wanted = max(_WORK_PER_CLOCK_CHECK, 4 * self.p**2)  # `_keep_if_best` reads all tiles after each slice
            start, size = start + size, min(max(size * wanted // max(self.work - before, 1), 1), 4 * size)

    def _keep_if_best(self) -> None:
        load = self._placement.loads.max()
        if load < self.load and self._placement.room.min() >= 0:
            self.load, self.part = load, self._placement.part.copy()
            if load - self._goal_load <= (1 - _PROGRESS) * (self._progress_load - self._goal_load):
                self._progress_load, self._progress_work = load, self.work

    def _sweeps(self) -> Iterator[None]:
        """Sweep until that stalls. With fixed sizes, a part may overflow at a cost, and is cut back afterwards."""
        graph, placement = self._graph, self._placement
        # A vertex too many costs as much as one of average degree does in tiles that are one entry too heavy.
        overflow_cost = self._unit * graph.total / max(len(graph.by_degree), 1)
        idle = 0
        small = self._goal_load < _SMALL_LOAD * self._unit
        for _ in range(_SWEEPS_BEFORE_REPAIR) if small else count():
            before = self._progress_load
            for _done, vertices in self._slices(graph.shuffled):
                sweep(placement, vertices, self._prices, overflow_cost)
                self._keep_if_best()
                yield
                if self.work - self._progress_work > _SWEEP_PATIENCE * (1 if self._sizes is None else 4):
                    idle = _IDLE_SWEEPS
                    break
            self._prices = np.maximum(self._prices - overflow_cost * placement.room, 0)
            if placement.room.min() < 0:
                sweep(placement, graph.by_degree[::-1].copy(), self._prices, math.inf)
                self._keep_if_best()
            idle = idle + 1 if self._progress_load == before else 0
            if idle >= _IDLE_SWEEPS:
                return

    def _repairs(self) -> Iterator[None]:
        graph, placement, p = self._graph, self._placement, self.p
        shape = len(placement.loads), p + 2, p
        repair = RepairState(
            penalties=np.empty(shape, np.float32),
            listed=np.zeros(shape, np.bool_),
            overloaded=np.empty((len(placement.loads) * p * (p + 3), 3), np.int32),
            before=np.empty(graph.n, np.int32),
            after=np.empty(graph.n, np.int32),
            cursor=np.empty(p, np.int32),
            unit=self._unit,
        )
        form_rings(placement, repair, graph.shuffled)
        patience: float = min(_REPAIR_PATIENCE, _REPAIR_PATIENCE_PER_ENTRY * graph.pattern.nnz)
        patience *= min(_SMALL_LOAD * self._unit / self.load, 1)
        step, work = math.inf, int(min(_WORK_PER_CLOCK_CHECK, patience)) + 1
        while self.work - self._progress_work < patience:
            step = max(min(step, (self.load - self._goal_load) * _FIRST_TARGET_STEP) // 1, 1)
            target, until = self.load - step, self.work + patience / (1 if step == 1 else 8)
            repair.penalties[:] = 1
            repair.penalties[:, range(p), range(p)] = 0
            list_overloaded(placement, repair, target)
            while not repair_overloads(placement, repair, target, work) and self.work < until:
                yield
            self._keep_if_best()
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
