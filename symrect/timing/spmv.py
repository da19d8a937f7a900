"""Matrix times vector."""

import numpy as np

from symrect.engine.jit import kernel
from symrect.engine.stopwatch import nanoseconds
from symrect.timing.workload import Packed, Product

# A loop over a row mispredicts its end. Below this mean length, a flat loop over the entries is faster.
_SHORT_RUN = 8


class Spmv(Product):
    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        _multiply(self.tiles, self.tasks[first:last], self.given, self.product, spent[first:last])


@kernel
def _multiply(tiles: Packed, tasks: np.ndarray, x: np.ndarray, y: np.ndarray, spent: np.ndarray) -> None:
    rows, cols, values, starts = tiles.rows, tiles.cols, tiles.values, tiles.run_starts
    for task, tile in enumerate(tasks):
        first, last = tiles.tile_runs[tile], tiles.tile_runs[tile + 1]
        start, stop = starts[first], starts[last]
        began = nanoseconds()
        if stop - start < _SHORT_RUN * (last - first):
            for k in range(np.uint64(start), np.uint64(stop)):
                y[rows[k]] += values[k] * x[cols[k]]
        else:
            for run in range(first, last):
                row = rows[np.uint64(starts[np.uint64(run)])]
                total = y[row]
                for k in range(np.uint64(starts[np.uint64(run)]), np.uint64(starts[np.uint64(run + 1)])):
                    total += values[k] * x[cols[k]]
                y[row] = total
        spent[task] = nanoseconds() - began
