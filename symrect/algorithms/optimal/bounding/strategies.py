"""The strategies that raise the proven bound, for either goal."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED, RUNNING, UNDECIDED, Prover
from symrect.algorithms.optimal.bounding.diagonal import Diagonal
from symrect.algorithms.optimal.bounding.stabbing import Stabbing
from symrect.algorithms.optimal.bounding.staircase import Staircase
from symrect.algorithms.optimal.grids import Grids
from symrect.algorithms.optimal.strategy import OVERHEAD, STEP, BestSoFar, Steps, Strategy, take_work
from symrect.engine.counts import Counts

# A step of the bound closes at most `_LARGEST_GAP_SHARE` of the gap. It is shortened once the total work has grown by
# `_PATIENCE`, and again after each `_MORE_PATIENCE`. If it ends before the work has doubled, the next is longer.
_LARGEST_GAP_SHARE, _SHORTENING = 0.3, 0.7
_PATIENCE, _MORE_PATIENCE, _LEAST_WORK = 3, 1.15, 10 * STEP
_LEAST_RELAXATION_GAIN = 1 / 16  # a relaxation that cannot close this share of the gap is dropped
_RELAXATIONS_ABOVE_PARTS = 16  # with fewer parts, branch and bound alone is quickest
_DIAGONAL_ABOVE_PARTS = 40  # with more parts, pruning is too slow to find even what the diagonal shows
_LEAST_BINS_PER_PART = 4  # a relaxation loses about one bin of each part
_PRUNING_FIRST = 60 * STEP  # the relaxations only try what branch and bound does not refute at once
_WIDE_GAP = 0.25  # stabbing is slow, and only wins where the gap is still this share of the value
_PRECISION = 0.01  # a relaxation is bisected to within this share of the value
# In a long search, the staircase gets a grid of its own.
_FINEST_BINS, _LONG_SEARCH, _LONG_SEARCH_PER_ENTRY = 4096, 6000 * STEP, 100


class LimitTest(Protocol):
    """A test of whether any cuts can meet a load limit. `run` does a slice of work, and returns the outcome."""

    @property
    def spent(self) -> int: ...

    def restart(self) -> None: ...

    def run(self, limit: int, work: int) -> int: ...


# Takes a value of the goal, which is a load or a number of parts. Returns the test, and the load limit to run it with,
# that decide whether this value can be reached.
TestFor = Callable[[int], tuple[Any, int]]
ValueOf = Callable[[np.ndarray], Steps[int]]  # counts the load, or the parts, of cuts that a test has found


def decide(test: LimitTest, limit: int, budget: float) -> Steps[int]:
    """Run a test until it has an answer, or has used its budget."""
    while True:
        outcome = test.run(limit, int(min(STEP, budget)))
        budget -= test.spent + OVERHEAD
        yield test.spent + OVERHEAD
        if outcome != RUNNING or budget <= 0:
            return outcome


def raise_bound(best_so_far: BestSoFar, test_for: TestFor, value_of: ValueOf) -> Strategy:
    """Climb from the bound in steps that each close a share of the gap.

    A step that takes too long is shortened, and its search goes on: all that it has learnt holds for a lower limit.
    """
    share, total, limit = _LARGEST_GAP_SHARE, _LEAST_WORK, -1
    prover: Any = None
    while True:
        start, before, due, outcome = best_so_far.bound, total, total * _PATIENCE, RUNNING
        while outcome != REFUTED:
            target = max(start + int(share * (best_so_far.value - start)), best_so_far.bound)
            earlier, earlier_limit = prover, limit
            prover, limit = test_for(target)
            if prover is not earlier or limit > earlier_limit:
                prover.restart()
            outcome = yield from decide(prover, limit, STEP)
            total += prover.spent + OVERHEAD
            if outcome == FOUND:
                best_so_far.offer(prover.cuts, (yield from value_of(prover.cuts)))
            elif outcome == UNDECIDED or (outcome == RUNNING and total > due):
                share, due = share * _SHORTENING, total * _MORE_PATIENCE
        best_so_far.bound = max(best_so_far.bound, target + 1)
        if total < 2 * before:
            share = min(2 * share, _LARGEST_GAP_SHARE)


def close_gap(prover: Any, best_so_far: BestSoFar, value_of: ValueOf) -> Strategy:
    """Search for any cuts that beat the best so far. This never restarts, so in the end it proves the optimum."""
    outcome = RUNNING
    while outcome in (RUNNING, FOUND) and not best_so_far.proven:
        limit = best_so_far.value - 1
        prover.prefer(best_so_far.cuts)
        outcome = yield from decide(prover, limit, STEP)
        if outcome == REFUTED:
            best_so_far.bound = max(best_so_far.bound, limit + 1)
        elif outcome == FOUND:
            best_so_far.offer(prover.cuts, (yield from value_of(prover.cuts)))


def all_bounds(
    grids: Grids, best_so_far: BestSoFar, test_for: Callable[[Any, Counts], TestFor], value_of: ValueOf
) -> Strategy:
    """Prune by branch and bound. Try the relaxations on the coarse grid, and give the fine one to those that gain."""
    pruning = grids.coarse_then_fine(lambda counts: raise_bound(best_so_far, test_for(Prover, counts), value_of))
    p, coarse, fine = len(best_so_far.cuts) - 1, grids.coarse, grids.fine
    if p > _DIAGONAL_ABOVE_PARTS:
        yield from relaxed_bound(best_so_far, test_for(Diagonal, coarse), 0)
    yield from take_work(pruning, _PRUNING_FIRST)
    if p > _RELAXATIONS_ABOVE_PARTS and _LEAST_BINS_PER_PART * p <= len(coarse.index.edges):
        staircase_gains = yield from relaxed_bound(best_so_far, test_for(Staircase, coarse), _PRECISION)
        stabbing_gains = False
        if best_so_far.gap > _WIDE_GAP * best_so_far.value:
            stabbing_gains = yield from relaxed_bound(best_so_far, test_for(Stabbing, coarse), 2 * _PRECISION)
        if staircase_gains and fine is not coarse:
            reached = best_so_far.bound
            yield from take_work(pruning, grids.fine_after)
            if best_so_far.bound == reached:
                yield from relaxed_bound(best_so_far, test_for(Staircase, fine), _PRECISION)
        yield from take_work(pruning, _LONG_SEARCH + _LONG_SEARCH_PER_ENTRY * coarse.nnz)
        if stabbing_gains and fine is not coarse:
            yield from relaxed_bound(best_so_far, test_for(Stabbing, fine), _PRECISION)
        if staircase_gains and (finest := fine.finer(_FINEST_BINS)):
            yield from relaxed_bound(best_so_far, test_for(Staircase, finest), _PRECISION / 4)
    yield from pruning


def relaxed_bound(best_so_far: BestSoFar, test_for: TestFor, precision: float) -> Steps[bool]:
    """Bisect with a test that always ends soon, to within a share of the value. Tell whether it refuted any."""
    ceiling, gained = best_so_far.value, False
    target = best_so_far.bound + int(_LEAST_RELAXATION_GAIN * best_so_far.gap)
    while min(ceiling, best_so_far.value) - best_so_far.bound > precision * best_so_far.value:
        test, limit = test_for(target)
        test.restart()
        if (yield from decide(test, limit, np.inf)) == REFUTED:
            best_so_far.bound, gained = max(best_so_far.bound, target + 1), True
        elif not gained:
            break
        else:
            ceiling = target
        target = (best_so_far.bound + min(ceiling, best_so_far.value)) // 2
    return gained
