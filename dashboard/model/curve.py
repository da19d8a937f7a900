"""How the heaviest tile grows with p, for uniform cuts and a quick algorithm. It is worked out in the background."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import param

from symrect.core.graph import Graph, Matrix
from symrect.dashboard.model.volumes import MANY_ENTRIES
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint, without_progress
from symrect.solve import partition

_PARTS = 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64
_DELAY = 0.3  # seconds, so that it starts after the redraw. For a large matrix it waits five times as long.

Lines = dict[str, dict[int, float]]  # For each algorithm and p, this is the heaviest load over the average.


class Curve(param.Parameterized):
    lines = param.Parameter(doc="The `Lines` of the current matrix. None until they are known, and on Dask.")

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._known: WeakKeyDictionary[Graph, dict[Hashable, Lines]] = WeakKeyDictionary()

    def follow(self, matrix: Matrix) -> None:
        known, key = self._known.setdefault(matrix.graph, {}), matrix._data.identity
        self.lines = known.get(key)

        def work(_: Job) -> Lines:
            lines: Lines = {"uni": {}, "ptc" if matrix.shape[0] == matrix.shape[1] else "nic": {}}
            for p in (p for p in _PARTS if p <= min(*matrix.shape, limits.PARTS.value)):
                for name, line in lines.items():
                    checkpoint()
                    with without_progress():
                        line[p] = 1 + partition(matrix, p, algorithm=name).imbalance
            return lines

        def done(lines: Lines) -> None:
            self.lines = known[key] = lines

        self.pause()
        if self.lines is None and matrix._data.counts.in_memory and self._jobs.in_background:
            self._jobs.start("curve", None, work, done, delay=_DELAY * (5 if matrix.nnz > MANY_ENTRIES else 1))

    def pause(self) -> None:
        self._jobs.cancel("curve")
