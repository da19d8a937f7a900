"""The user's own function of a tile."""

from collections.abc import Callable
from time import perf_counter_ns
from typing import Any

import numpy as np

from symrect.analysis.kernels.workload import Workload
from symrect.core.partition import Partition


class UserFunction(Workload):
    def __init__(self, result: Partition, function: Callable[[Any], Any]) -> None:
        self._function, self._tiles = function, list(result.tiles())
        self.shape, self.tasks = result.loads.shape, np.array([i * result.q + j for i, j, _ in self._tiles], np.int64)
        self.sizes = np.array([block.nnz for *_, block in self._tiles], np.int64)
        self._returned: dict[tuple[int, int], Any] = {}
        if self._tiles:
            function(self._tiles[0][2])  # It may compile on first use, which must not be timed.

    def begin(self) -> None:
        self._returned = {}

    def run(self, first: int, last: int, spent: np.ndarray) -> None:
        for task, (i, j, block) in enumerate(self._tiles[first:last], first):
            began = perf_counter_ns()
            returned = self._function(block)
            spent[task] = perf_counter_ns() - began
            self._returned[i, j] = returned

    def answer(self) -> dict[tuple[int, int], Any]:
        return self._returned
