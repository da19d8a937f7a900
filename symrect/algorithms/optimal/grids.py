"""A search starts on the matrix's own grid. A finer one prunes more, and is built once its cost is a small share."""

from collections.abc import Callable

from symrect.algorithms.optimal.strategy import Strategy, take_work
from symrect.engine.counts import Counts

_FINE_BINS = 2048  # beyond this, the grid falls out of the processor's cache, which costs a search more than it gains
_FINE_AFTER, _FINE_AFTER_PER_ENTRY = 5_000_000, 10
_MOST_PARTS_FOR_FINE_GRID = 128  # with more parts, the search reads the entries and not the grid


class Grids:
    def __init__(self, counts: Counts, p: int) -> None:
        self.coarse = counts
        finer = counts.finer(_FINE_BINS) if p <= _MOST_PARTS_FOR_FINE_GRID else None  # its index is built on first use
        self.fine = finer or counts
        self.fine_after = _FINE_AFTER + _FINE_AFTER_PER_ENTRY * counts.nnz

    def coarse_then_fine(self, strategy: Callable[[Counts], Strategy]) -> Strategy:
        if self.fine is not self.coarse:
            yield from take_work(strategy(self.coarse), self.fine_after)
        yield from strategy(self.fine)
