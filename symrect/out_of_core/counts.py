"""The counts of an arranged matrix on Dask. They come from a grid where it can tell, and else from one more pass."""

import warnings
from collections import OrderedDict
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from symrect.engine.arrange import positions_of
from symrect.engine.bins import bin_edges, bin_table
from symrect.engine.counts import Counts
from symrect.engine.index import TileIndex, grid_index
from symrect.engine.loads import indexed_loads, max_load_range
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece
from symrect.errors import SymrectError
from symrect.out_of_core import tally
from symrect.out_of_core.passes import computed, run_pass
from symrect.runtime import limits
from symrect.runtime.locks import ProcessLock
from symrect.runtime.progress import checkpoint, without_progress

GRID_BINS = 2048
_REMEMBERED_LOADS = 16
_LEAST_BATCH = 16  # partitions


class Passes:
    """The passes over one arranged matrix."""

    def __init__(
        self,
        edges: Any,
        view: str,
        labels: np.ndarray,
        permutation: np.ndarray | None,
        sample: list[tuple[np.ndarray, int]],
    ) -> None:
        self.edges, self.view, self.labels, self.n = edges, view, labels, len(labels)
        self._sample = sample
        self._position = None if permutation is None else positions_of(permutation)
        self.known_loads: OrderedDict[bytes, np.ndarray] = OrderedDict()

    def _by_id(self, values: np.ndarray) -> tally.Lookup:
        return tally.Lookup.of(self.labels, values if self._position is None else values[self._position])

    def initial_grid_lines(self) -> np.ndarray:
        ids = np.concatenate([ids for ids, _ in self._sample])
        order = np.argsort(ids)  # a search for sorted ids stays in the cache
        vertices = np.searchsorted(self.labels, ids[order])
        weights = np.concatenate([np.full(len(ids), weight) for ids, weight in self._sample])[order]
        positions = vertices if self._position is None else self._position[vertices]
        weight_before = np.bincount(positions + 1, weights, self.n + 1).astype(np.int64)
        return bin_edges(np.cumsum(weight_before, out=weight_before), GRID_BINS)

    def index(self, step: str, edges: np.ndarray) -> TileIndex:
        bin_of = self._by_id(bin_table(edges)[:-1])
        cells = run_pass(step, self.edges, tally.count_cells, tally.add_counts, bin_of, len(edges) - 1, self.view)
        return grid_index(edges, cells)

    def _arranger(self) -> Any:
        return partial(tally.arranged_entries, position=self._by_id(np.arange(self.n, dtype=np.int32)), view=self.view)

    def pieces(self) -> Iterator[Piece]:
        """Fetch one partition at a time, and arrange it here."""
        arranged, partitions = self._arranger(), self.edges.to_delayed()
        for number, partition in enumerate(partitions):
            checkpoint("Writing", number / len(partitions))
            with without_progress():
                entries = arranged(computed("Writing", partition))
            yield Piece(*(np.array(entries[side], np.int32) for side in ("row", "col")))

    def aggregate(self, canvas: Any) -> np.ndarray:
        count, arranged = self.edges.npartitions, self._arranger()
        total = np.zeros((canvas.plot_height, canvas.plot_width), np.int64)
        # Datashader computes its task graph in one go, so progress and cancelling come between batches.
        batch = max(_LEAST_BATCH, -(-count // 10))
        for first in range(0, count, batch):
            checkpoint("Drawing entries", first / count)
            entries = self.edges.partitions[first : first + batch].map_partitions(
                arranged, meta={"row": "i4", "col": "i4"}
            )
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                total += canvas.points(entries, "col", "row").to_numpy()
        return total


class GridCounts(Counts):
    in_memory = False

    def __init__(self, passes: Passes, view: str, index: TileIndex | None = None) -> None:
        self.passes, self.view, self.shape = passes, view, (passes.n, passes.n)
        self._index, self._building = index, ProcessLock()

    @property
    def index(self) -> TileIndex:
        with self._building():
            if self._index is None:
                self._index = self.passes.index("Counting on a grid", self.passes.initial_grid_lines())
            return self._index

    @property
    def nnz(self) -> int:
        return int(self.index.grid[-1, -1])

    @cached_property
    def densest(self) -> tuple[int, int]:
        grid, widths = self.index.grid, np.diff(self.index.edges)
        rows, cols = (int((-(-np.diff(before) // widths)).max()) for before in (grid[:, -1], grid[-1]))
        return rows, cols

    def on_grid(self, cuts: np.ndarray) -> np.ndarray:
        """Move each cut back to the edge at or before it."""
        return self.index.edges[self.index.bin_of[cuts]]

    def as_tested(self, cuts: np.ndarray) -> np.ndarray:
        return np.unique(self.on_grid(cuts))

    def indexed_max_load(self, cuts: np.ndarray) -> int:
        return int(indexed_loads(self.index, cuts, cuts).max())

    def loads(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
        known, key = self.passes.known_loads, row_cuts.tobytes() + col_cuts.tobytes()
        loads = known.get(key)
        if loads is None:
            edges = np.union1d(row_cuts, col_cuts)
            exact = np.array_equal(self.on_grid(edges), edges)
            index = self.index if exact else self.passes.index("Counting loads", edges)
            known[key] = loads = indexed_loads(index, row_cuts, col_cuts)
            if len(known) > _REMEMBERED_LOADS:
                known.popitem(last=False)
        return loads

    def fits(self, row_cuts: np.ndarray, col_cuts: np.ndarray, limit: int) -> bool:
        if max(len(row_cuts), len(col_cuts)) > limits.PARTS.value + 1:  # too many to use, and too many to count
            return False
        least, most = max_load_range(self.index, row_cuts, col_cuts)
        return most <= limit or (least <= limit and self.max_load(row_cuts, col_cuts) <= limit)

    def entries(self) -> Pattern:
        raise SymrectError("The entries of a Dask graph stay on the cluster, so they cannot be copied out.")

    def pieces(self, row_cuts: np.ndarray) -> Iterator[Piece]:
        return self.passes.pieces()

    def on_edges(self, step: str, edges: np.ndarray) -> "GridCounts":
        """Count the same matrix on another grid."""
        return GridCounts(self.passes, self.view, self.passes.index(step, edges))

    def draw(self, canvas: Any, top: int, bottom: int) -> np.ndarray:
        return self.passes.aggregate(canvas)
