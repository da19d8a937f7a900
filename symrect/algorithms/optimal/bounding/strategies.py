"""The strategies that raise the proven bound, for either goal."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED, RUNNING, UNDECIDED, Prover
from symrect.algorithms.optimal.bounding.diagonal import Diagonal
from symrect.algorithms.optimal.bounding.stabbing import Stabbing
from symrect.algorithms.optimal.bounding.staircase import Staircase
from symrect.algorithms.optimal.grids import Grids
from symrect.algorithms.optimal.strategy import OVERHEAD, STEP, BestSoFar, Steps, Strategy, for_a_while
from symrect.engine.counts import Counts

# A step closes at most this share of the gap. It may take until the work so far has grown by the first factor, and
# by the second after each time that it is shortened. If it is done before the work has doubled, the next is longer.
_LONGEST_STEP, _SHORTENING = 0.3, 0.7
_PATIENCE, _MORE_PATIENCE, _LEAST_WORK = 3, 1.15, 10 * STEP
_FIRST_GAIN = 1 / 16  # of the open gap. A relaxation that cannot gain so much is dropped
_FEW_PARTS = 16  # up to here, branch and bound alone is quickest
_DIAGONAL_PARTS = 40  # beyond this, pruning is too slow to find even what the diagonal shows
_LEAST_BINS_PER_PART = 4  # a relaxation loses about one bin of each part
_PRUNING_FIRST = 60 * STEP  # the relaxations only try what branch and bound does not refute at once
_WIDE_GAP = 0.25  # stabbing is slow, and only wins where the others leave so much of the value
_PRECISION = 0.01  # to which a relaxation is bisected, as a share of the value
# In a long search, the staircase gets a grid of its own.
_FINEST_BINS, _LONG_SEARCH, _LONG_SEARCH_PER_ENTRY = 4096, 6000 * STEP, 100


class Refuter(Protocol):
    """A test of one limit that runs in slices."""

    @property
    def spent(self) -> int: ...

    def restart(self) -> None: ...

    def run(self, limit: int, work: int) -> int: ...


# For a value, a load or a number of parts: the test, and the load limit, that decide whether it can be reached.
Question = Callable[[int], tuple[Any, int]]
ValueOf = Callable[[np.ndarray], Steps[int]]  # counts the load, or the parts, of cuts that a test has found


def decide(refuter: Refuter, limit: int, budget: float) -> Steps[int]:
    """Run a test until it has an answer, or has used its budget."""
    while True:
        outcome = refuter.run(limit, int(min(STEP, budget)))
        budget -= refuter.spent + OVERHEAD
        yield refuter.spent + OVERHEAD
        if outcome != RUNNING or budget <= 0:
            return outcome


def raise_bound(best_so_far: BestSoFar, question: Question, value_of: ValueOf) -> Strategy:
    """Climb from the bound in steps that each close a share of the gap.

    A step that takes too long is shortened, and its search goes on: all that it has learnt holds for a lower limit.
    """
    share, total, limit = _LONGEST_STEP, _LEAST_WORK, -1
    prover: Any = None
    while True:
        start, before, due, outcome = best_so_far.bound, total, total * _PATIENCE, RUNNING
        while outcome != REFUTED:
            target = max(start + int(share * (best_so_far.value - start)), best_so_far.bound)
            earlier, earlier_limit = prover, limit
            prover, limit = question(target)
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
            share = min(2 * share, _LONGEST_STEP)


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
    grids: Grids, best_so_far: BestSoFar, question: Callable[[Any, Counts], Question], value_of: ValueOf
) -> Strategy:
    """Prune by branch and bound. Try the relaxations on the coarse grid, and give the fine one to those that gain."""
    pruning = grids.coarse_then_fine(lambda counts: raise_bound(best_so_far, question(Prover, counts), value_of))
    p, coarse, fine = len(best_so_far.cuts) - 1, grids.coarse, grids.fine
    if p > _DIAGONAL_PARTS:
        yield from relaxed_bound(best_so_far, question(Diagonal, coarse), 0)
    yield from for_a_while(pruning, _PRUNING_FIRST)
    if p > _FEW_PARTS and _LEAST_BINS_PER_PART * p <= len(coarse.index.edges):
        climbs = yield from relaxed_bound(best_so_far, question(Staircase, coarse), _PRECISION)
        stabs = best_so_far.gap > _WIDE_GAP * best_so_far.value
        stabs = stabs and (yield from relaxed_bound(best_so_far, question(Stabbing, coarse), 2 * _PRECISION))
        if climbs and fine is not coarse:
            reached = best_so_far.bound
            yield from for_a_while(pruning, grids.fine_after)
            if best_so_far.bound == reached:
                yield from relaxed_bound(best_so_far, question(Staircase, fine), _PRECISION)
        yield from for_a_while(pruning, _LONG_SEARCH + _LONG_SEARCH_PER_ENTRY * coarse.nnz)
        if stabs and fine is not coarse:
            yield from relaxed_bound(best_so_far, question(Stabbing, fine), _PRECISION)
        if climbs and (finest := fine.finer(_FINEST_BINS)):
            yield from relaxed_bound(best_so_far, question(Staircase, finest), _PRECISION / 4)
    yield from pruning


def relaxed_bound(best_so_far: BestSoFar, question: Question, precision: float) -> Steps[bool]:
    """Bisect with a test that always ends soon, to within a share of the value. Tell whether it refuted any."""
    ceiling, gained, target = best_so_far.value, False, best_so_far.bound + int(_FIRST_GAIN * best_so_far.gap)
    while min(ceiling, best_so_far.value) - best_so_far.bound > precision * best_so_far.value:
        refuter, limit = question(target)
        refuter.restart()
        if (yield from decide(refuter, limit, np.inf)) == REFUTED:
            best_so_far.bound, gained = max(best_so_far.bound, target + 1), True
        elif not gained:
            break
        else:
            ceiling = target
        target = (best_so_far.bound + min(ceiling, best_so_far.value)) // 2
    return gained
