"""Matrix times vector."""

import numpy as np

from symrect.analysis.kernels.stopwatch import nanoseconds
from symrect.analysis.kernels.workload import Packed, Product
from symrect.engine.pattern import weight_at
from symrect.runtime.compiling import compiled

# A loop over a row mispredicts its end. Below this mean length, a flat loop over the entries is faster.
# It takes four stretches side by side, so that one sum need not wait for the one before.
_SHORT_RUN = 16


class Spmv(Product):
    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        _multiply(self.tiles, self.tasks[first:last], self.ones, self.product, spent[first:last])


@compiled
def _multiply(tiles: Packed, tasks: np.ndarray, x: np.ndarray, y: np.ndarray, spent: np.ndarray) -> None:
    rows, cols, values, starts = tiles.rows, tiles.cols, tiles.values, tiles.run_starts
    one = np.uint64(1)
    for task, tile in enumerate(tasks):
        first, last = tiles.tile_runs[tile], tiles.tile_runs[tile + 1]
        start, stop = starts[first], starts[last]
        began = nanoseconds()
        if stop - start < _SHORT_RUN * (last - first):
            quarter = np.uint64(stop - start) >> np.uint64(2)
            for first_of_four in range(np.uint64(start), np.uint64(start) + quarter):
                for stretch in range(4):
                    k = np.uint64(first_of_four) + np.uint64(stretch) * quarter
                    y[rows[k]] += weight_at(values, k) * x[cols[k]]
            for left in range(np.uint64(start) + np.uint64(4) * quarter, np.uint64(stop)):
                y[rows[left]] += weight_at(values, left) * x[cols[left]]
        else:
            for run in range(first, last):
                at, end, even, odd = np.uint64(starts[np.uint64(run)]), np.uint64(starts[np.uint64(run + 1)]), 0.0, 0.0
                while at + one < end:
                    even += weight_at(values, at) * x[cols[at]]
                    odd += weight_at(values, at + one) * x[cols[at + one]]
                    at += one + one
                rest = weight_at(values, end - one) * x[cols[end - one]]
                y[tiles.run_rows[np.uint64(run)]] += even + odd + (rest if at < end else 0)
        spent[task] = nanoseconds() - began
