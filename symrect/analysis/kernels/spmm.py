"""Matrix times a block of 32 columns, as in one layer of a graph neural network."""

import numpy as np

from symrect.analysis.kernels.stopwatch import nanoseconds
from symrect.analysis.kernels.workload import Packed, Product
from symrect.engine.pattern import weight_at
from symrect.runtime.compiling import compiled

_COLUMNS = 32


class Spmm(Product):
    columns = (_COLUMNS,)

    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        _multiply(self.tiles, self.tasks[first:last], self.ones, self.product, spent[first:last])


@compiled
def _multiply(tiles: Packed, tasks: np.ndarray, x: np.ndarray, y: np.ndarray, spent: np.ndarray) -> None:
    for task, tile in enumerate(tasks):
        start, stop = tiles.run_starts[tiles.tile_runs[tile]], tiles.run_starts[tiles.tile_runs[tile + 1]]
        began = nanoseconds()
        for k in range(np.uint64(start), np.uint64(stop)):
            value, source, target = weight_at(tiles.values, k), x[tiles.cols[k]], y[tiles.rows[k]]
            for column in range(len(source)):  # A constant length would be unrolled, and not vectorised.
                target[column] += value * source[column]
        spent[task] = nanoseconds() - began
