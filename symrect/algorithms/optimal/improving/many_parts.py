"""The strategy for many parts. It shifts cuts vertex by vertex, and reads the entries and not the index."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import count

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.improving.reweighting import reweight
from symrect.algorithms.optimal.improving.shifting import Shifter, probe_by_entries
from symrect.algorithms.optimal.strategy import OVERHEAD, STEP, BestSoFar, Steps, Strategy
from symrect.algorithms.probe import probe
from symrect.engine.arrange import transposed
from symrect.engine.counts import Counts
from symrect.engine.cuts import even_cuts, padded_evenly
from symrect.engine.pattern import Pattern
from symrect.runtime.progress import checkpoint

_ENTRIES_PER_LOOK_UP = 20  # with fewer entries for each tile, a pass is quicker than asking the index
_REWEIGHTINGS_BEFORE_SHIFTING = 30
_SWEEP_SLICE_WORK = 5 * STEP
# A cycle relaxes to even out the loads, and then pushes each way to clear the tiles that are still too heavy.
_RELAXATIONS, _PUSHES = 3, 2
# An attempt ends after this many cycles without a gain, a number that grows by that factor with each attempt.
_FIRST_CYCLES, _MORE_CYCLES = 12, 1.4
_MOST_GROWTHS = 12
_FRESH_EVERY = 4  # one attempt in this many starts afresh. The others go on from the best cuts
_FIRST_SQUARINGS, _MORE_SQUARINGS = 4, 3  # an attempt that stalls raises the power, to come nearer to the maximum
_NOISE = 0.3  # the unit is the energy of one tile at the limit


class RowsAndColumns:
    """A matrix with its transpose, which is built on first use."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self.columns: Callable[[], Pattern] = cache(
            lambda: counts.entries() if counts.view == "symmetric" else transposed(counts.entries())
        )

    def shifter(self, cuts: np.ndarray, seed: int) -> Shifter:
        return Shifter(self.counts.entries(), self.columns(), cuts, seed)

    def probe_a_load(self, goal: Goal, keep: Callable[[Solution], object]) -> None:
        """Do what `pal` does, at a cost that does not grow with p. `keep` gets each success, and so the best last."""
        counts, p, parts = self.counts, goal.p, 1
        table = cache(lambda: self.shifter(even_cuts(counts.shape[0], p), 0).table)

        def succeeds(limit: int) -> bool:
            nonlocal parts
            checkpoint()
            # Half the last limit takes about twice its parts at most.
            by_index = counts.nnz > _ENTRIES_PER_LOOK_UP * min(2 * parts, p) ** 2
            cuts = probe(counts, p, limit) if by_index else probe_by_entries(table(), p, limit)
            if cuts is not None:
                parts = len(cuts) - 1
                keep(Solution.symmetric(padded_evenly(cuts, p)))
            return cuts is not None

        bisect_left(range(counts.total), True, lo=counts.load_bound(p), key=succeeds)


def shift_cuts(matrix: RowsAndColumns, best_so_far: BestSoFar, seed: int) -> Strategy:
    """Make attempt after attempt. Most go on from the best cuts so far, and some start from reweighted ones."""
    p, random = len(best_so_far.cuts) - 1, np.random.RandomState(seed)
    for attempt in count():
        cuts = best_so_far.cuts
        if attempt % _FRESH_EVERY == 0:
            fresh = yield from reweight(matrix.counts, best_so_far, p, _REWEIGHTINGS_BEFORE_SHIFTING + attempt)
            cuts = fresh.cuts if attempt else best_so_far.cuts
        patience = int(_FIRST_CYCLES * _MORE_CYCLES ** min(attempt, _MOST_GROWTHS))
        yield from _attempt(matrix.shifter(cuts, random.randint(2**22)), best_so_far, patience, random)


def _attempt(shifter: Shifter, best_so_far: BestSoFar, patience: int, random: np.random.RandomState) -> Steps[None]:
    p, forward, idle = len(shifter.table.loads), True, 0

    def sweep(step: Callable[..., bool], *arguments: object) -> Steps[None]:
        ended = False
        while not ended:
            ended = step(*arguments, _SWEEP_SLICE_WORK)
            yield shifter.spent + OVERHEAD

    yield from sweep(shifter.count)
    while idle < patience:
        squarings, idle = _FIRST_SQUARINGS + _MORE_SQUARINGS * idle // patience, idle + 1
        for turn in range(_RELAXATIONS + _PUSHES):
            if not shifter.over:
                load, idle = shifter.heaviest(), 0 if shifter.limit else idle
                best_so_far.offer(padded_evenly(shifter.table.cuts, p), load)
                yield p * p // 4 + 3 * OVERHEAD
                shifter.aim_at(load - 1)
                yield p * p // 4
            forward = not forward
            if turn < _RELAXATIONS:
                yield from sweep(shifter.relax, forward, squarings, 2 * _NOISE * random.rand())
            else:
                yield from sweep(shifter.push, forward)
