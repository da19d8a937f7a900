"""The anytime search: start from the heuristics, then run two strategies side by side.

They advance in rounds of counted work, each on its own copy of the standing, and share their finds
between rounds. The clock only decides after which round to stop. So a longer limit continues the
very same search, and a run that ends in a proof gives the same cuts on any machine load.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.bounding import raise_bound
from symrect.algorithms.optimal.branch_and_bound import Prover
from symrect.algorithms.optimal.improving import load_of, lower_load, lower_parts
from symrect.algorithms.optimal.standing import STEP, Standing, Steps, Strategy
from symrect.algorithms.probe import probe_a_load, probe_target_cut, probe_target_load
from symrect.algorithms.uniform import uniform, uniform_for_load
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.cuts import padded
from symrect.engine.pairs import from_pairs
from symrect.engine.threads import each
from symrect.monitor import checkpoint

_LONGEST_ROUND = 30 * STEP


def least_load(counts: Counts, goal: Goal) -> Solution:
    _compile()
    began, p = time.perf_counter(), goal.p
    starts = [method(counts, goal).row_cuts for method in (probe_target_cut, probe_a_load, uniform)]
    if goal.start:
        starts.append(goal.start.row_cuts)
    loads = [counts.indexed_max_load(cuts) for cuts in starts]
    bound = max(counts.load_bound(p), goal.start.lower_bound if goal.start else 0)

    def strategies(counts: Counts, bounding: Standing, improving: Standing) -> list[Strategy]:
        prover = Prover(counts, p)
        return [
            raise_bound(bounding, lambda load: (prover, load), partial(load_of, counts.index)),
            lower_load(counts, improving, goal.seed),
        ]

    def solution(found: Standing) -> Solution:
        return Solution.symmetric(padded(counts.index, counts.settled(found.cuts), p), found.bound)

    standing = Standing(starts[int(np.argmin(loads))], min(loads), bound)
    return _race(counts, goal, standing, strategies, solution, began)


def fewest_parts(counts: Counts, goal: Goal) -> Solution:
    _compile()
    began, limit = time.perf_counter(), goal.max_load
    starts = [probe_target_load(counts, goal), goal.start or uniform_for_load(counts, goal)]
    cuts = min((start.row_cuts for start in starts), key=len)

    def parts_of(cuts: np.ndarray) -> Steps[int]:
        yield 0
        return len(cuts) - 1

    def strategies(counts: Counts, bounding: Standing, improving: Standing) -> list[Strategy]:
        prover = lru_cache(4)(partial(Prover, counts))
        return [raise_bound(bounding, lambda p: (prover(p), limit), parts_of), lower_parts(counts, improving, limit)]

    def solution(found: Standing) -> Solution:
        return Solution.symmetric(cuts if found.cuts is cuts else counts.settled(found.cuts), found.bound)

    standing = Standing(cuts, len(cuts) - 1, max(counts.parts_bound(limit), starts[1].lower_bound))
    return _race(counts, goal, standing, strategies, solution, began)


@cache
def _compile() -> None:
    """Compile or load the kernels before the clock starts, so that a first run searches as long as any."""
    diagonal = np.arange(2)
    counts = EntryCounts(from_pairs((2, 2), diagonal, diagonal), "stored")
    counts.indexed_max_load(probe_target_cut(counts, Goal(2, 2)).row_cuts)
    Prover(counts, 2).run(1, 1)
    next(load_of(counts.index, np.arange(3)))


def _race(
    counts: Counts,
    goal: Goal,
    standing: Standing,
    strategies: Callable[[Counts, Standing, Standing], list[Strategy]],
    solution: Callable[[Standing], Solution],
    began: float,
) -> Solution:
    # The starting points count against the limit, but never take more than half of it.
    deadline = max(began + goal.time_limit, time.perf_counter() + goal.time_limit / 2)
    rounds, reported = _rounds(counts, standing, strategies), None
    while True:
        if goal.on_improvement and reported != (reported := (standing.value, standing.bound)):
            goal.on_improvement(solution(standing))
        checkpoint()
        if standing.proven or time.perf_counter() >= deadline or (goal.stop and goal.stop.is_set()):
            return solution(standing)
        next(rounds)


def _rounds(
    counts: Counts, standing: Standing, strategies: Callable[[Counts, Standing, Standing], list[Strategy]]
) -> Iterator[None]:
    """Improve `standing`, one round at a time."""

    def advance(lane: int) -> None:
        spent = 0
        while spent < work and not copies[lane].proven:
            spent += next(lanes[lane])

    copies = replace(standing), replace(standing)
    lanes, total = strategies(counts, *copies), 0
    # A finer grid prunes more. It is built once that takes a small share of the work already done.
    finer_after = 25_000_000 + 10 * counts.nnz
    while True:
        work = min(STEP + total // 20, _LONGEST_ROUND)  # short at first, so that short limits are kept too
        each(advance, range(len(lanes)))
        for own in copies:
            standing.merge(own)
        for own in copies:
            own.merge(standing)
        yield
        if total < finer_after <= total + work and (finer := counts.finer()):
            lanes = strategies(finer, *copies)
        total += work
