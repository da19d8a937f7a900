"""The anytime search for each goal: where it starts, and which strategies raise the bound and lower the value."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from threading import Event
from typing import Any

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.background_heuristics import BackgroundHeuristics, scored
from symrect.algorithms.optimal.bounding.branch_and_bound import Prover
from symrect.algorithms.optimal.bounding.strategies import Question, all_bounds, raise_bound
from symrect.algorithms.optimal.bounding.task_prover import TaskProver
from symrect.algorithms.optimal.grids import Grids
from symrect.algorithms.optimal.improving.many_parts import Sides
from symrect.algorithms.optimal.improving.strategies import anneal_again, load_of, lower_load, lower_parts
from symrect.algorithms.optimal.rounds import race
from symrect.algorithms.optimal.strategy import BestSoFar, Steps, Strategy, in_shares
from symrect.algorithms.probe import probe_a_load, probe_target_cut, probe_target_load
from symrect.algorithms.uniform import uniform, uniform_for_load
from symrect.engine.counts import Counts
from symrect.engine.cuts import padded
from symrect.engine.tasks import task_load
from symrect.runtime.compiling import clock
from symrect.runtime.progress import Cancelled, checkpoint, monitored

_ALWAYS_BY_INDEX = 256  # up to so many parts, both probes are quick enough to start from
_PROBING_SHARE = 0.85  # of the limit, beyond that
_PROVABLE_TASK_PARTS = 10


def least_load(counts: Counts, goal: Goal) -> Solution:
    heuristics = BackgroundHeuristics(counts, goal, probe=goal.p > _ALWAYS_BY_INDEX and counts.in_memory)
    try:
        return _least_load(counts, goal, heuristics)
    finally:
        heuristics.end()


def _least_load(counts: Counts, goal: Goal, heuristics: BackgroundHeuristics) -> Solution:
    began, p, sides, grids = clock(), goal.p, Sides(counts), Grids(counts, goal.p)
    if p <= _ALWAYS_BY_INDEX or not counts.in_memory:
        starts = [probe_target_cut(counts, goal), probe_a_load(counts, goal)]
    else:
        heuristics.begin()
        starts = _probed_in_time(sides, goal, began)
    starts += [uniform(counts, goal), *filter(None, [goal.start])]
    best_so_far = heuristics.to_beat = min(map(partial(scored, counts), starts), key=lambda found: found.value)
    best_so_far.bound = max(counts.load_bound(p), goal.start.lower_bound if goal.start else 0)

    def question(kind: Any, counts: Counts) -> Question:
        refuter = kind(counts, p)
        return lambda load: (refuter, load)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        return [
            all_bounds(grids, bounding, question, partial(load_of, counts.index)),
            grids.coarse_then_fine(lambda counts: lower_load(counts, sides, improving, goal.seed)),
        ]

    def solution(found: BestSoFar) -> Solution:
        return Solution.symmetric(padded(counts.index, counts.settled(found.cuts), p), found.bound)

    return race(counts, goal, best_so_far, strategies, solution, began, heuristics)


class _When(Event):
    """An event that counts as set whenever a test says so."""

    def __init__(self, test: Callable[[], bool]) -> None:
        super().__init__()
        self._test = test

    def is_set(self) -> bool:
        return self._test()


def _probed_in_time(sides: Sides, goal: Goal, began: float) -> list[Solution]:
    """Return the cuts of `pal`, or the best that it has found when the time is up."""

    def overdue() -> bool:
        return bool(found) and (clock() > due or bool(goal.stop and goal.stop.is_set()))

    due, found = began + _PROBING_SHARE * goal.time_limit, list[Solution]()
    with suppress(Cancelled), monitored(_When(overdue)):
        sides.probe_a_load(goal, found.append)
    checkpoint()
    return found[-1:]


def fewest_parts(counts: Counts, goal: Goal) -> Solution:
    began, limit, sides = clock(), goal.max_load, Sides(counts)
    starts = [probe_target_load(counts, goal), goal.start or uniform_for_load(counts, goal)]
    cuts = min((start.row_cuts for start in starts), key=len)

    def parts_of(cuts: np.ndarray) -> Steps[int]:
        yield 0
        return len(cuts) - 1

    def question(kind: Any, counts: Counts) -> Question:
        refuter = lru_cache(4 if kind is Prover else 1)(partial(kind, counts))
        return lambda p: (refuter(p), limit)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        grids = Grids(counts, len(cuts) - 1)
        return [
            all_bounds(grids, bounding, question, parts_of),
            grids.coarse_then_fine(lambda counts: lower_parts(counts, sides, improving, limit)),
        ]

    def solution(found: BestSoFar) -> Solution:
        return Solution.symmetric(cuts if found.cuts is cuts else counts.settled(found.cuts), found.bound)

    best_so_far = BestSoFar(cuts, len(cuts) - 1, max(counts.parts_bound(limit), starts[1].lower_bound))
    return race(counts, goal, best_so_far, strategies, solution, began)


def least_task_load(counts: Counts, goal: Goal) -> Solution:
    began, p = clock(), goal.p
    starts = [method(counts, goal) for method in (probe_target_cut, probe_a_load, uniform)]
    cuts = [start.row_cuts for start in (*starts, goal.start) if start]
    loads = [task_load(counts.loads(own, own)) for own in cuts]
    bound = max(counts.task_bound(p), goal.start.lower_bound if goal.start else 0)

    def strategies(bounding: BestSoFar, improving: BestSoFar) -> list[Strategy]:
        prover = TaskProver(counts, p)
        proving = raise_bound(bounding, lambda load: (prover, load), partial(load_of, counts.index, tasks=True))
        # Beyond a few parts, this prover gains little, and a second walk gains more.
        walk = anneal_again(counts, bounding, goal.seed + 2**20, None, tasks=True)
        return [
            in_shares((proving, 1), (walk, (p / _PROVABLE_TASK_PARTS) ** 2)),
            Grids(counts, p).coarse_then_fine(
                lambda counts: anneal_again(
                    counts,
                    improving,
                    goal.seed,
                    TaskProver(counts, p) if p < _PROVABLE_TASK_PARTS else None,
                    tasks=True,
                )
            ),
        ]

    best_so_far = BestSoFar(cuts[int(np.argmin(loads))], min(loads), bound)
    return race(counts, goal, best_so_far, strategies, lambda found: Solution.symmetric(found.cuts, found.bound), began)
