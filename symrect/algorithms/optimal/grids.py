"""The grids of one search. A finer one prunes more, and is built once that is a small share of the work done."""

from collections.abc import Callable

from symrect.algorithms.optimal.strategy import Strategy, for_a_while
from symrect.engine.counts import Counts

_FINE_BINS = 2048  # beyond this, the grid falls out of the processor's cache, which costs a search more than it gains
_FINE_AFTER, _FINE_AFTER_PER_ENTRY = 5_000_000, 10
_MOST_PARTS = 128  # with more, the search is on the entries


class Grids:
    def __init__(self, counts: Counts, p: int) -> None:
        self.coarse = counts
        finer = counts.finer(_FINE_BINS) if p <= _MOST_PARTS else None  # its index is built on first use
        self.fine = finer or counts
        self.fine_after = _FINE_AFTER + _FINE_AFTER_PER_ENTRY * counts.nnz

    def coarse_then_fine(self, strategy: Callable[[Counts], Strategy]) -> Strategy:
        if self.fine is not self.coarse:
            yield from for_a_while(strategy(self.coarse), self.fine_after)
        yield from strategy(self.fine)
