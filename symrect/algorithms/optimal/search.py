"""The entry points of `opt`. Each chooses the starting cuts and the two strategies for its goal."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from threading import Event
from typing import Any

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.background_heuristics import BackgroundHeuristics, scored
from symrect.algorithms.optimal.bounding.branch_and_bound import Prover
from symrect.algorithms.optimal.bounding.strategies import TestFor, all_bounds, raise_bound
from symrect.algorithms.optimal.bounding.task_prover import TaskProver
from symrect.algorithms.optimal.grids import Grids
from symrect.algorithms.optimal.improving.many_parts import RowsAndColumns
from symrect.algorithms.optimal.improving.strategies import anneal_repeatedly, load_of, reduce_load, reduce_parts
from symrect.algorithms.optimal.rounds import run_in_rounds
from symrect.algorithms.optimal.strategy import BestSoFar, Steps, Strategy, interleaved
from symrect.algorithms.probe import probe_a_load, probe_target_cut, probe_target_load
from symrect.algorithms.uniform import uniform, uniform_for_load
from symrect.engine.counts import Counts
from symrect.engine.cuts import padded
from symrect.engine.tasks import task_load
from symrect.runtime.compiling import clock
from symrect.runtime.progress import Cancelled, checkpoint, monitored

_MOST_PARTS_PROBED_BY_INDEX = 256  # up to this many parts, `ptc` and `pal` are quick enough to start from
_PROBING_SHARE = 0.85  # with more parts, the first probes may take this share of the time limit
_PROVABLE_TASK_PARTS = 10


def least_load(counts: Counts, goal: Goal) -> Solution:
    heuristics = BackgroundHeuristics(counts, goal, probe=goal.p > _MOST_PARTS_PROBED_BY_INDEX and counts.in_memory)
    try:
        return _least_load(counts, goal, heuristics)
    finally:
        heuristics.end()


def _least_load(counts: Counts, goal: Goal, heuristics: BackgroundHeuristics) -> Solution:
    began, p, matrix, grids = clock(), goal.p, RowsAndColumns(counts), Grids(counts, goal.p)
    if p <= _MOST_PARTS_PROBED_BY_INDEX or not counts.in_memory:
        starts = [probe_target_cut(counts, goal), probe_a_load(counts, goal)]
    else:
        heuristics.begin()
        starts = _probed_in_time(matrix, goal, began)
    starts += [uniform(counts, goal), *filter(None, [goal.start])]
    best_so_far = heuristics.to_beat = min(map(partial(scored, counts), starts), key=lambda found: found.value)
    best_so_far.bound = max(counts.load_bound(p), goal.start.lower_bound if goal.start else 0)

    def test_for(kind: Any, counts: Counts) -> TestFor:
        test = kind(counts, p)
        return lambda load: (test, load)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        return [
            all_bounds(grids, bounding, test_for, partial(load_of, counts.index)),
            grids.coarse_then_fine(lambda counts: reduce_load(counts, matrix, improving, goal.seed)),
        ]

    def solution(found: BestSoFar) -> Solution:
        return Solution.symmetric(padded(counts.index, counts.as_tested(found.cuts), p), found.bound)

    return run_in_rounds(counts, goal, best_so_far, strategies, solution, began, heuristics)


class _ConditionEvent(Event):
    """An event that counts as set whenever a test says so."""

    def __init__(self, test: Callable[[], bool]) -> None:
        super().__init__()
        self._test = test

    def is_set(self) -> bool:
        return self._test()


def _probed_in_time(matrix: RowsAndColumns, goal: Goal, began: float) -> list[Solution]:
    """Return the cuts of `pal`, or the best that it has found when the time is up."""

    def overdue() -> bool:
        return bool(found) and (clock() > due or bool(goal.stop and goal.stop.is_set()))

    due, found = began + _PROBING_SHARE * goal.time_limit, list[Solution]()
    with suppress(Cancelled), monitored(_ConditionEvent(overdue)):
        matrix.probe_a_load(goal, found.append)
    checkpoint()
    return found[-1:]


def fewest_parts(counts: Counts, goal: Goal) -> Solution:
    began, limit, matrix = clock(), goal.max_load, RowsAndColumns(counts)
    starts = [probe_target_load(counts, goal), goal.start or uniform_for_load(counts, goal)]
    cuts = min((start.row_cuts for start in starts), key=len)

    def parts_of(cuts: np.ndarray) -> Steps[int]:
        yield 0
        return len(cuts) - 1

    def test_for(kind: Any, counts: Counts) -> TestFor:
        test = lru_cache(4 if kind is Prover else 1)(partial(kind, counts))
        return lambda p: (test(p), limit)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        grids = Grids(counts, len(cuts) - 1)
        return [
            all_bounds(grids, bounding, test_for, parts_of),
            grids.coarse_then_fine(lambda counts: reduce_parts(counts, matrix, improving, limit)),
        ]

    def solution(found: BestSoFar) -> Solution:
        return Solution.symmetric(cuts if found.cuts is cuts else counts.as_tested(found.cuts), found.bound)

    best_so_far = BestSoFar(cuts, len(cuts) - 1, max(counts.parts_bound(limit), starts[1].lower_bound))
    return run_in_rounds(counts, goal, best_so_far, strategies, solution, began)


def least_task_load(counts: Counts, goal: Goal) -> Solution:
    began, p = clock(), goal.p
    starts = [method(counts, goal) for method in (probe_target_cut, probe_a_load, uniform)]
    cuts = [start.row_cuts for start in (*starts, goal.start) if start]
    loads = [task_load(counts.loads(own, own)) for own in cuts]
    bound = max(counts.task_bound(p), goal.start.lower_bound if goal.start else 0)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        prover = TaskProver(counts, p)
        proving = raise_bound(bounding, lambda load: (prover, load), partial(load_of, counts.index, tasks=True))
        # Beyond a few parts, this prover gains little, so more of its thread goes to a second annealing.
        annealing = anneal_repeatedly(counts, bounding, goal.seed + 2**20, None, tasks=True)

        def improve(counts: Counts) -> Strategy:
            prover = TaskProver(counts, p) if p < _PROVABLE_TASK_PARTS else None
            return anneal_repeatedly(counts, improving, goal.seed, prover, tasks=True)

        share = (p / _PROVABLE_TASK_PARTS) ** 2
        return [interleaved((proving, 1), (annealing, share)), Grids(counts, p).coarse_then_fine(improve)]

    best = BestSoFar(cuts[int(np.argmin(loads))], min(loads), bound)
    return run_in_rounds(counts, goal, best, strategies, lambda own: Solution.symmetric(own.cuts, own.bound), began)
