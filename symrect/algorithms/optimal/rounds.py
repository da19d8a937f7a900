"""Run two strategies side by side until the time is up.

They advance in rounds of counted work, each on its own copy of the best so far, and share their findings between
rounds. The clock only decides after which round to stop. So a longer limit continues the very same search, and a run
that ends in a proof gives the same cuts however busy the machine is.
"""

import math
from collections.abc import Callable, Iterator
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
_LEAST_SEARCH = 0.15  # the search gets this share of the time limit, however long the set-up took
_HEURISTICS_FROM = 0.2  # they start after this share of the time limit, when most proofs are over
_SECONDS_PER_TILE, _SECONDS_PER_ENTRY = 6e-9, 2e-9  # to count and check a result's loads
_MOST_PARTS_COUNTED_BY_INDEX = 64  # with more parts, counting a result takes a pass over the entries
# A report that takes more than this many seconds is followed by a pause of that many times its cost.
_CHEAP_REPORT, _REPORT_SPACING = 0.01, 10


def run_in_rounds(
    counts: Counts,
    goal: Goal,
    best_so_far: BestSoFar,
    strategies: Strategies,
    solution: Callable[[BestSoFar], Solution],
    began: float,
    heuristics: BackgroundHeuristics | None = None,
) -> Solution:
    takes_a_pass = counts.in_memory and goal.p > _MOST_PARTS_COUNTED_BY_INDEX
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
        if heuristics and clock() > began + _HEURISTICS_FROM * goal.time_limit:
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

    def advance(number: int) -> float:
        spent, before = 0, excluded_seconds()
        while spent < work and not copies[number].proven:
            checkpoint()
            spent += next(running[number])
        return excluded_seconds() - before

    copies = replace(best_so_far), replace(best_so_far)
    running, total = strategies(*copies), 0
    while True:
        work = min(STEP + total // 20, _LONGEST_ROUND)  # short at first, so that short limits are kept too
        before = excluded_seconds()
        compiling = each(advance, range(len(running)))
        exclude_from_clock(max(compiling) - (excluded_seconds() - before))
        for own in copies:
            best_so_far.merge(own)
        for own in copies:
            own.merge(best_so_far)
        yield (total := total + work)
