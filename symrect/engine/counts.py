"""All that an algorithm may ask of a matrix, and the answers for one held in memory."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from symrect.engine.bins import default_bins
from symrect.engine.index import TileIndex, build_index, densest_column
from symrect.engine.loads import counted_loads, counted_max_load, indexed_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece, pieces_of
from symrect.runtime.locks import ProcessLock
from symrect.runtime.progress import checkpoint
from symrect.runtime.threads import each, share_count

_DRAWN_AT_ONCE = 2**20  # entries for each thread


def fewest_parts_within(limit: int, load_bound: Callable[[int], int], n: int) -> int:
    """Return the least p for which `load_bound(p)` is within `limit`, or `n` if no smaller p is."""
    return 1 + bisect_left(range(1, n), True, key=lambda p: load_bound(p) <= limit)


class Counts(ABC):
    shape: tuple[int, int]
    view: str
    in_memory: bool  # if not, a count may take a pass on Dask, and should wait until the user asks for it

    @property
    @abstractmethod
    def nnz(self) -> int: ...

    @property
    def total(self) -> int:
        """The load of the whole matrix."""
        return self.nnz

    @property
    def heaviest(self) -> int:
        """The load of the heaviest entry."""
        return min(self.nnz, 1)

    @abstractmethod
    def pieces(self, row_cuts: np.ndarray) -> Iterator[Piece]:
        """Yield all entries, a few at a time. From memory they come in order, and no piece spans a row cut."""

    @property
    @abstractmethod
    def index(self) -> TileIndex: ...

    @property
    @abstractmethod
    def densest(self) -> tuple[int, int]:
        """Loads that some row, and some column, is known to reach."""

    @abstractmethod
    def entries(self) -> Pattern:
        """Return the entries themselves, or refuse if they are not at hand."""

    @abstractmethod
    def draw(self, canvas: Any, top: int, bottom: int) -> np.ndarray:
        """Count the entries into the dots of a Datashader canvas, which shows the rows from `top` up to `bottom`."""

    @abstractmethod
    def loads(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray: ...

    def fits(self, row_cuts: np.ndarray, col_cuts: np.ndarray, limit: int) -> bool:
        return self.max_load(row_cuts, col_cuts) <= limit

    def max_load(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> int:
        return int(self.loads(row_cuts, col_cuts).max())

    def indexed_max_load(self, cuts: np.ndarray) -> int:
        """Return the heaviest load as a search on the index sees it."""
        return self.max_load(cuts, cuts)

    def finer(self, bins: int) -> "Counts | None":
        """Return the same matrix with a grid of so many bins, if this one is coarser."""
        return None

    def as_tested(self, cuts: np.ndarray) -> np.ndarray:
        """Return the distinct cuts that a search has really tested. On Dask, it rounds them to the index's bins."""
        return np.unique(cuts)

    def load_bound(self, p: int, q: int | None = None) -> int:
        """Return a load that no cuts can beat: symmetric ones, or any p × q ones if `q` is given."""
        tiles = p * (p + 1) // 2 if q is None and self.view == "upper" else p * (q or p)
        row, col = self.densest
        return max(-(-self.total // tiles), self.heaviest, -(-row // (q or p)), -(-col // p))

    def task_bound(self, p: int) -> int:
        """Bound the heaviest triangle task. The mean task has three mean tiles, and (i, i, j) reads one twice."""
        tiles = p * (p + 1) // 2 if self.view == "upper" else p * p
        return max(-(-3 * self.total // tiles), 2 * self.load_bound(p))

    def parts_bound(self, limit: int) -> int:
        """Return a number of parts below which no cuts can meet `limit`."""
        return fewest_parts_within(limit, self.load_bound, max(self.shape))


class EntryCounts(Counts):
    """Exact answers from a pattern. The index is built once, when it is first needed."""

    in_memory = True

    def __init__(self, pattern: Pattern, view: str, bins: int | None = None) -> None:
        self.pattern, self.shape, self.view = pattern, pattern.shape, view
        self._bins = bins
        self._index: TileIndex | None = None
        self._building = ProcessLock()

    def __reduce__(self) -> tuple[type, tuple[Pattern, str, int | None]]:
        return EntryCounts, (self.pattern, self.view, self._bins)

    @property
    def nnz(self) -> int:
        return self.pattern.nnz

    @property
    def index(self) -> TileIndex:
        with self._building():
            if self._index is None:
                self._index = build_index(self.pattern, self._bins)
            return self._index

    @cached_property
    def densest(self) -> tuple[int, int]:
        pattern, indexed = self.pattern, self._index
        return int(pattern.row_loads.max()), int(densest_column(indexed) if indexed else pattern.col_loads.max())

    @property
    def total(self) -> int:
        return self.pattern.total

    @property
    def heaviest(self) -> int:
        return self.pattern.heaviest

    def pieces(self, row_cuts: np.ndarray) -> Iterator[Piece]:
        return pieces_of(self.pattern, row_cuts)

    def entries(self) -> Pattern:
        return self.pattern

    def draw(self, canvas: Any, top: int, bottom: int) -> np.ndarray:
        import pandas as pd

        pattern, total = self.pattern, np.zeros((canvas.plot_height, canvas.plot_width), np.int64)

        def count(rows: tuple[int, int]) -> Any:
            frame = pd.DataFrame({"row": pattern.rows(*rows), "col": pattern.cols(*rows)}, copy=False)
            return canvas.points(frame, "col", "row").to_numpy() if len(frame) else 0

        offsets = np.arange(pattern.indptr[top], pattern.indptr[bottom], _DRAWN_AT_ONCE)
        pieces = list(pairwise(np.unique([top, *np.searchsorted(pattern.indptr, offsets[1:]), bottom]).tolist()))
        threads = share_count(pattern.nnz)
        for k in range(0, len(pieces), threads):
            checkpoint()
            total += sum(each(count, pieces[k : k + threads]))
        return total

    def finer(self, bins: int) -> Counts | None:
        own = self._bins or default_bins(max(self.shape), self.nnz)
        return EntryCounts(self.pattern, self.view, bins) if own < min(max(self.shape), bins) else None

    def _index_for(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> TileIndex | None:
        """Return the index if it is built, and asking it about each tile beats a pass."""
        worthwhile = self._index is not None and len(row_cuts) * len(col_cuts) < 4 * len(self._index.edges)
        return self._index if worthwhile else None

    def loads(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
        if index := self._index_for(row_cuts, col_cuts):
            return indexed_loads(index, row_cuts, col_cuts)
        return counted_loads(self.pattern, row_cuts, col_cuts)

    def max_load(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> int:
        if self._index_for(row_cuts, col_cuts):
            return super().max_load(row_cuts, col_cuts)
        return counted_max_load(self.pattern, row_cuts, col_cuts)
