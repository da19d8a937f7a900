"""What a workload is, and the form in which the built-in ones hold their tiles."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from symrect.core.partition import Partition
from symrect.engine.tiling import Piece, Tiler, band
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint

_BYTES_PER_ENTRY = 24


class Workload(ABC):
    """Tasks that are ready to run, so that building and compiling stay off the clock."""

    shape: tuple[int, ...]  # of the table of all tasks
    tasks: np.ndarray  # the places in that table of those that have work to do
    sizes: np.ndarray  # their numbers of entries

    def begin(self) -> None:  # noqa: B027
        """Get ready for a pass over all tasks."""

    @abstractmethod
    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        """Run some tasks, and note the nanoseconds of each."""

    @abstractmethod
    def answer(self) -> Any:
        """Return the outcome of the pass that has just ended."""


class Packed(NamedTuple):
    """All entries, tile after tile. A *run* is one row of one tile. Empty rows take no room and no time."""

    rows: np.ndarray
    cols: np.ndarray
    values: Any  # None for a pattern, whose kernels then read none
    run_rows: np.ndarray
    run_starts: np.ndarray  # the first entry of each run, and the end
    tile_runs: np.ndarray  # the first run of each tile, empty ones too, and the end

    @property
    def tile_sizes(self) -> np.ndarray:
        return np.diff(self.run_starts[self.tile_runs])


def packed(result: Partition, with_values: bool = True, with_loops: bool = True) -> Packed:
    limits.check_memory(_BYTES_PER_ENTRY * result.matrix.nnz)
    pattern, tiler = result.matrix._data.entries, Tiler(result.row_cuts, result.col_cuts)
    given = pattern.values if with_values else None
    values = None if given is None else np.empty(pattern.nnz, np.result_type(given, float))
    rows, cols = np.empty((2, pattern.nnz), np.uint32)
    sizes, filled = np.zeros(result.loads.size, np.int64), 0
    for part in range(result.p):
        checkpoint("Building tiles", part / result.p)
        piece = band(pattern, *result.row_cuts[part : part + 2])
        if not with_loops:
            piece = Piece(piece.rows[kept := piece.rows != piece.cols], piece.cols[kept])
        piece, tiles, starts = tiler.sorted(piece, local=False)
        own = slice(filled, filled := filled + len(piece.rows))
        rows[own], cols[own], sizes[tiles] = piece.rows, piece.cols, np.diff(starts)
        if values is not None:
            values[own] = piece.values
    tile_starts, begins = np.concatenate([[0], np.cumsum(sizes)]), np.zeros(filled + 1, bool)
    begins[1:-1] = rows[:filled][1:] != rows[:filled][:-1]
    begins[tile_starts] = True
    run_starts = np.flatnonzero(begins)
    return Packed(rows, cols, values, rows[run_starts[:-1]], run_starts, np.searchsorted(run_starts, tile_starts))


class Product(Workload):
    """A product with ones, tile by tile. Each tile adds to its rows of the outcome."""

    columns: tuple[int, ...] = ()

    def __init__(self, result: Partition) -> None:
        self.tiles, self._order = packed(result), result.permutation
        self.shape, self.tasks = result.loads.shape, np.flatnonzero(self.tiles.tile_sizes)
        self.sizes, kind = self.tiles.tile_sizes[self.tasks], np.dtype(getattr(self.tiles.values, "dtype", float))
        height, width = result.matrix.shape
        limits.check_memory((2 * height + width) * int(np.prod(self.columns)) * kind.itemsize)
        self.given, self.product = np.ones((width, *self.columns), kind), np.zeros((height, *self.columns), kind)

    def begin(self) -> None:
        self.product.fill(0)

    def answer(self) -> np.ndarray:
        found = np.empty_like(self.product)
        found[self._order] = self.product
        return found
