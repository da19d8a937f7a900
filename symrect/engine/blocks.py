"""Tiles as SciPy arrays, built a row of tiles at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece, Tiler, band, row_pointers
from symrect.runtime.threads import streamed


class Blocks:
    def __init__(self, pattern: Pattern, row_cuts: np.ndarray, col_cuts: np.ndarray) -> None:
        self._pattern, self._tiler = pattern, Tiler(row_cuts, col_cuts)
        self._heights, self._widths = np.diff(row_cuts).tolist(), np.diff(col_cuts).tolist()
        self._last: tuple[int, dict[int, Piece]] = -1, {}  # so that asking for each tile of a row costs one pass

    def __iter__(self) -> Iterator[tuple[int, int, Any]]:
        def prepared(i: int) -> list[tuple[int, int, Piece, Any]]:
            # With many parts, the pointers of a whole row of tiles would take too much memory.
            tiles = self.row(i)
            early = len(tiles) * self._heights[i] < 8 * sum(len(piece.rows) for piece in tiles.values())
            return [(i, j, piece, self._arrays(i, piece) if early else None) for j, piece in tiles.items()]

        for tiles in streamed(prepared, range(len(self._heights))):
            for i, j, piece, arrays in tiles:
                yield i, j, self._array(i, j, arrays or self._arrays(i, piece))

    def row(self, i: int) -> dict[int, Piece]:
        entries = band(self._pattern, *self._tiler.row_cuts[i : i + 2])
        return {j: piece for _, j, piece in self._tiler.tiles(entries)}

    def block(self, i: int, j: int) -> Any:
        known, tiles = self._last
        if known != i:
            _, tiles = self._last = i, self.row(i)
        values = self._pattern.values
        nothing = Piece(np.empty(0, np.int32), np.empty(0, np.int32), None if values is None else values[:0])
        return self._array(i, j, self._arrays(i, tiles.get(j, nothing)))

    def _arrays(self, i: int, piece: Piece) -> tuple[np.ndarray, ...]:
        values = np.ones(len(piece.cols)) if piece.values is None else piece.values.copy()
        return values, piece.cols.copy(), row_pointers(piece.rows, self._heights[i])

    def _array(self, i: int, j: int, arrays: tuple[np.ndarray, ...]) -> Any:
        from scipy.sparse import csr_array

        block = csr_array(arrays, shape=(self._heights[i], self._widths[j]))
        block.has_canonical_format = True
        return block
