"""Refute a load limit by the tiles on the diagonal alone. For those, taking each cut as far as it goes is exact.

With many parts, when the grid is too coarse for the other relaxations, this is the one that still works.
"""

from symrect.algorithms.optimal.bounding.branch_and_bound import REFUTED, UNDECIDED
from symrect.engine.counts import Counts
from symrect.engine.index import TileIndex
from symrect.engine.stretch import BOTH, stretch
from symrect.runtime.compiling import compiled

_WORK_PER_PART = 500


class Diagonal:
    def __init__(self, counts: Counts, p: int) -> None:
        self.index, self.p, self.spent = counts.index, p, _WORK_PER_PART * p

    def restart(self) -> None:
        pass

    def run(self, limit: int, work: int) -> int:
        """An index that has only its grid cannot tell how far a part reaches, and so refutes nothing."""
        return (
            REFUTED
            if self.index.reads_entries and _reach(self.index, self.p, limit) < self.index.edges[-1]
            else UNDECIDED
        )


@compiled
def _reach(index: TileIndex, parts: int, limit: int) -> int:
    cut = index.edges[0]
    for _ in range(parts):
        cut = stretch(index, cut, cut, index.edges[-1], cut, cut, BOTH, limit, limit < 0)
    return cut
