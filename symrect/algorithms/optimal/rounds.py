"""Run two strategies side by side until the time is up.

They advance in rounds of counted work, each on its own copy of the standing, and share their finds
between rounds. The clock only decides after which round to stop. So a longer limit continues the
very same search, and a run that ends in a proof gives the same cuts on any machine load.
"""

import math
from collections.abc import Callable, Iterator
from contextvars import copy_context
from dataclasses import replace

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.background_heuristics import BackgroundHeuristics
from symrect.algorithms.optimal.strategy import STEP, BestSoFar, Strategy
from symrect.engine.counts import Counts
from symrect.runtime.compiling import clock, exclude_from_clock, excluded_seconds
from symrect.runtime.progress import checkpoint, wait_for_timing
from symrect.runtime.threads import each

Strategies = Callable[[BestSoFar, BestSoFar], list[Strategy]]

_LONGEST_ROUND = 30 * STEP
_LEAST_SEARCH = 0.15  # of the limit, however long the index and the starting points took
_RIVALS_FROM = 0.2  # of the limit. Most proofs are over by then
_SECONDS_PER_TILE, _SECONDS_PER_ENTRY = 6e-9, 2e-9  # to count and check a result's loads
_COUNTED_BY_INDEX = 64  # parts, up to which that needs no pass over the entries
_CHEAP_REPORT, _REPORT_SPACING = 0.01, 10  # seconds; dearer ones come so many times their cost apart


def race(
    counts: Counts,
    goal: Goal,
    best_so_far: BestSoFar,
    strategies: Strategies,
    solution: Callable[[BestSoFar], Solution],
    began: float,
    heuristics: BackgroundHeuristics | None = None,
) -> Solution:
    takes_a_pass = counts.in_memory and goal.p > _COUNTED_BY_INDEX
    cost = _SECONDS_PER_TILE * len(best_so_far.cuts) ** 2 + _SECONDS_PER_ENTRY * counts.nnz * takes_a_pass
    deadline = max(began + goal.time_limit, clock() + _LEAST_SEARCH * goal.time_limit) - cost
    spacing = _REPORT_SPACING * cost if cost > _CHEAP_REPORT else 0
    rounds, reported, due = _rounds(best_so_far, strategies), None, began + spacing
    while True:
        if goal.on_improvement and clock() >= due and reported != (reported := (best_so_far.value, best_so_far.bound)):
            goal.on_improvement(solution(best_so_far))
            due = clock() + spacing if clock() + spacing + cost < deadline or not spacing else math.inf
        checkpoint()
        exclude_from_clock(wait_for_timing())
        if best_so_far.proven or clock() >= deadline or (goal.stop and goal.stop.is_set()):
            break
        if heuristics and clock() > began + _RIVALS_FROM * goal.time_limit:
            heuristics.begin()
        if next(rounds) >= goal.work_limit:
            if heuristics:
                heuristics.finish()
            break
    for found in heuristics.end() if heuristics else ():
        best_so_far.merge(found)
    return solution(best_so_far)


def _rounds(best_so_far: BestSoFar, strategies: Strategies) -> Iterator[int]:
    """Improve `best_so_far` one round at a time, and yield the work that each strategy has done so far."""

    def advance(lane: int) -> float:
        spent, before = 0, excluded_seconds()
        while spent < work and not copies[lane].proven:
            checkpoint()
            spent += next(lanes[lane])
        return excluded_seconds() - before

    copies = replace(best_so_far), replace(best_so_far)
    lanes, total = strategies(*copies), 0
    contexts = [copy_context() for _ in lanes]  # so that a cancellation reaches the pool's thread too
    while True:
        work = min(STEP + total // 20, _LONGEST_ROUND)  # short at first, so that short limits are kept too
        before = excluded_seconds()
        compiling = each(lambda lane: contexts[lane].run(advance, lane), range(len(lanes)))
        exclude_from_clock(max(compiling) - (excluded_seconds() - before))
        for own in copies:
            best_so_far.merge(own)
        for own in copies:
            own.merge(best_so_far)
        yield (total := total + work)
