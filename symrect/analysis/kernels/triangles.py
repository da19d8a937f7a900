"""Count triangles by tasks of three tiles.

In the `upper` view, a triangle u < v < w is the entries (u, v), (v, w) and (u, w). With its vertices in the
parts i ≤ j ≤ k, task (i, j, k) alone finds it: it marks row u of tile (i, k), and for each entry (u, v) of
tile (i, j), counts the marks that row v of tile (j, k) hits.
"""

import numpy as np

from symrect.analysis.kernels.stopwatch import nanoseconds
from symrect.analysis.kernels.workload import Packed, Workload, packed
from symrect.core.partition import Partition
from symrect.runtime.compiling import compiled, compiled_inline


class Triangles(Workload):
    def __init__(self, result: Partition) -> None:
        p, n = result.p, result.matrix.shape[0]
        self._tiles = packed(result, with_values=False, with_loops=False)
        sizes = self._tiles.tile_sizes.reshape(p, p)
        filled = sizes > 0
        self.shape, self.tasks = (p, p, p), np.flatnonzero(filled[:, :, None] & filled[None] & filled[:, None])
        i, j, k = np.unravel_index(self.tasks, self.shape)
        self.sizes = sizes[i, j] + sizes[j, k] + sizes[i, k]
        self._reads = np.column_stack([i * p + j, j * p + k, i * p + k])
        self._spans, self._marks, self._found = np.zeros((n, 2), np.uint64), np.zeros(n, np.uint8), 0

    def begin(self) -> None:
        self._found = 0

    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        self._found += _count(self._tiles, self._reads[first:last], self._spans, self._marks, spent[first:last])

    def answer(self) -> int:
        return self._found


@compiled_inline
def _entries(tiles: Packed, run: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(tiles.run_starts[np.uint64(run)]), np.uint64(tiles.run_starts[np.uint64(run + 1)])


@compiled
def _count(tiles: Packed, reads: np.ndarray, spans: np.ndarray, marks: np.ndarray, spent: np.ndarray) -> int:
    rows, cols, runs, found = tiles.rows, tiles.cols, tiles.tile_runs, 0
    for task in range(len(reads)):
        ij, jk, ik = reads[task, 0], reads[task, 1], reads[task, 2]
        began = nanoseconds()
        for run in range(runs[jk], runs[jk + 1]):
            start, stop = _entries(tiles, run)
            spans[rows[start], 0], spans[rows[start], 1] = start, stop
        left, right = runs[ij], runs[ik]
        while left < runs[ij + 1] and right < runs[ik + 1]:
            (start, stop), (first, last) = _entries(tiles, left), _entries(tiles, right)
            if rows[start] == rows[first]:
                for w in cols[first:last]:
                    marks[w] = 1
                for v in cols[start:stop]:
                    for entry in range(spans[v, 0], spans[v, 1]):
                        found += marks[cols[entry]]
                for w in cols[first:last]:
                    marks[w] = 0
            left, right = left + (rows[start] <= rows[first]), right + (rows[first] <= rows[start])
        for run in range(runs[jk], runs[jk + 1]):
            spans[rows[_entries(tiles, run)[0]], 1] = 0
        spent[task] = nanoseconds() - began
    return found
