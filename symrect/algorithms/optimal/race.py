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
from symrect.algorithms.optimal.rivals import Rivals
from symrect.algorithms.optimal.standing import STEP, Standing, Strategy
from symrect.engine.counts import Counts
from symrect.engine.jit import clock, excuse, excused
from symrect.engine.threads import each
from symrect.monitor import checkpoint, give_way

Strategies = Callable[[Standing, Standing], list[Strategy]]

_LONGEST_ROUND = 30 * STEP
_LEAST_SEARCH = 0.15  # of the limit, however long the index and the starting points took
_RIVALS_FROM = 0.2  # of the limit. Most proofs are over by then
_SECONDS_PER_TILE, _SECONDS_PER_ENTRY = 6e-9, 2e-9  # to count and check a result's loads
_COUNTED_BY_INDEX = 64  # parts, up to which that needs no pass over the entries
_CHEAP_REPORT, _REPORT_SPACING = 0.01, 10  # seconds; dearer ones come so many times their cost apart


def race(
    counts: Counts,
    goal: Goal,
    standing: Standing,
    strategies: Strategies,
    solution: Callable[[Standing], Solution],
    began: float,
    rivals: Rivals | None = None,
) -> Solution:
    takes_a_pass = counts.cheap and goal.p > _COUNTED_BY_INDEX
    cost = _SECONDS_PER_TILE * len(standing.cuts) ** 2 + _SECONDS_PER_ENTRY * counts.nnz * takes_a_pass
    deadline = max(began + goal.time_limit, clock() + _LEAST_SEARCH * goal.time_limit) - cost
    spacing = _REPORT_SPACING * cost if cost > _CHEAP_REPORT else 0
    rounds, reported, due = _rounds(standing, strategies), None, began + spacing
    while True:
        if goal.on_improvement and clock() >= due and reported != (reported := (standing.value, standing.bound)):
            goal.on_improvement(solution(standing))
            due = clock() + spacing if clock() + spacing + cost < deadline or not spacing else math.inf
        checkpoint()
        excuse(give_way())
        if standing.proven or clock() >= deadline or (goal.stop and goal.stop.is_set()):
            break
        if rivals and clock() > began + _RIVALS_FROM * goal.time_limit:
            rivals.begin()
        next(rounds)
    for found in rivals.end() if rivals else ():
        standing.merge(found)
    return solution(standing)


def _rounds(standing: Standing, strategies: Strategies) -> Iterator[None]:
    """Improve `standing`, one round at a time."""

    def advance(lane: int) -> float:
        spent, before = 0, excused()
        while spent < work and not copies[lane].proven:
            checkpoint()
            spent += next(lanes[lane])
        return excused() - before

    copies = replace(standing), replace(standing)
    lanes, total = strategies(*copies), 0
    contexts = [copy_context() for _ in lanes]  # so that a cancellation reaches the pool's thread too
    while True:
        work = min(STEP + total // 20, _LONGEST_ROUND)  # short at first, so that short limits are kept too
        before = excused()
        compiling = each(lambda lane: contexts[lane].run(advance, lane), range(len(lanes)))
        excuse(max(compiling) - (excused() - before))
        for own in copies:
            standing.merge(own)
        for own in copies:
            own.merge(standing)
        yield
        total += work
