"""A workload is a kernel together with its tiles, ready to be timed."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from symrect.core.partition import Partition
from symrect.engine.tiling import Piece, Tiler, band
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint

_BYTES_PER_ENTRY = 24
_CACHE_LINE = 64  # bytes
_vectors = WeakValueDictionary[Any, np.ndarray]()


class Workload(ABC):
    """The tasks of one kernel on one result. Building the tiles happens here, so that it is not timed."""

    shape: tuple[int, ...]  # This is the shape of `Timing.seconds`.
    tasks: np.ndarray  # These are the flat indices, in that array, of the tasks that have work to do.
    sizes: np.ndarray  # This is the number of entries that each of those tasks reads.

    def begin(self) -> None:  # noqa: B027
        """Get ready for a pass over all tasks."""

    @abstractmethod
    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        """Run the tasks from `first` up to `last`, and write each one's nanoseconds into `spent`."""

    @abstractmethod
    def answer(self) -> Any:
        """Return the outcome of the pass that has just ended."""


class Packed(NamedTuple):
    """All entries, tile after tile. A *run* of entries is one row of one tile. Empty rows take no room and no time."""

    rows: np.ndarray
    cols: np.ndarray
    values: Any  # This is None for a pattern, and the kernel is then compiled without reading values.
    run_rows: np.ndarray
    run_starts: np.ndarray  # Like CSR's `indptr`, this points from each run to its entries.
    tile_runs: np.ndarray  # In the same way, this points from each tile to its runs.

    @property
    def tile_sizes(self) -> np.ndarray:
        return np.diff(self.run_starts[self.tile_runs])


def packed(result: Partition, with_values: bool = True, with_loops: bool = True) -> Packed:
    limits.check_memory(_BYTES_PER_ENTRY * result.matrix.nnz)
    pattern, tiler = result.matrix._data.entries, Tiler(result.row_cuts, result.col_cuts)
    given = pattern.values if with_values else None
    values = None if given is None else np.empty(pattern.nnz, complex if given.dtype.kind == "c" else float)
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


def _vector(name: str, length: int, columns: tuple[int, ...], kind: np.dtype) -> np.ndarray:
    """Return an array of ones that starts at a cache line, and that all living workloads of this size share.

    Where an array happens to lie in memory can change a kernel's time more than the cuts do. Sharing is safe,
    because only one timing runs at a time.
    """
    if (vector := _vectors.get(key := (name, length, columns, kind))) is None:
        size = length * math.prod(columns) * kind.itemsize
        raw = np.empty(size + _CACHE_LINE, np.uint8)
        vector = raw[-raw.ctypes.data % _CACHE_LINE :][:size].view(kind).reshape(length, *columns)
        vector.fill(1)
        _vectors[key] = vector
    return vector


class Product(Workload):
    """A product with ones, tile by tile. Each tile adds to its rows of the outcome."""

    columns: tuple[int, ...] = ()

    def __init__(self, result: Partition) -> None:
        self.tiles, self._order = packed(result), result.permutation
        self.shape, self.tasks = result.loads.shape, np.flatnonzero(self.tiles.tile_sizes)
        self.sizes, kind = self.tiles.tile_sizes[self.tasks], np.dtype(getattr(self.tiles.values, "dtype", float))
        height, width = result.matrix.shape
        limits.check_memory((2 * height + width) * math.prod(self.columns) * kind.itemsize)
        self.ones, self.product = (_vector(*key, self.columns, kind) for key in (("x", width), ("y", height)))

    def begin(self) -> None:
        self.product.fill(0)

    def answer(self) -> np.ndarray:
        found = np.empty_like(self.product)
        found[self._order] = self.product
        return found
