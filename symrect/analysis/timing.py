"""The outcome of timing a kernel."""

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrect.core.partition import Partition
from symrect.errors import check_integer

NOTES = (
    "Tiles run in order on one thread, pass after pass, so caches are warm as far as the data fits them. "
    "The makespan is worked out from the single times, longest first, with no communication and no shared memory bus."
)
_MOST_WORKERS = 4096  # in a curve of speed-up


@dataclass(frozen=True, eq=False, repr=False)
class Timing:
    """How long a kernel took on each tile.

    Attributes:
        result: The partition that was timed.
        kernel: The workload's name, or that of your function.
        seconds: The median time of each tile, p × q; or of each task, p × p × p, for `triangles`.
        spread: The interquartile range of a task's times over its median, averaged by time. NaN after one pass.
        passes: The number of times from which each median is taken.
        answer: The product with ones, in the original order of the vertices; the number of triangles;
            or what your function returned, by the tile's `(i, j)`.
        warnings: Reasons to doubt the times.
    """

    result: Partition
    kernel: str
    seconds: np.ndarray
    spread: float
    passes: int
    answer: Any
    warnings: tuple[str, ...]

    @property
    def slowest(self) -> float:
        """The seconds of the slowest tile or task."""
        return float(self.seconds.max())

    @property
    def total(self) -> float:
        """The seconds of all together."""
        return float(self.seconds.sum())

    def makespan(self, workers: int) -> float:
        """Return when the last of `workers` ends, if the longest task that is left goes to the first that is free."""
        return _makespans(self, [check_integer(workers, "The number of workers")])[0]

    def __repr__(self) -> str:
        figures = f"slowest {self.slowest:.3g} s, total {self.total:.3g} s, spread {self.spread:.0%}"
        return " ".join([f"<Timing of {self.kernel}: {figures} in {self.passes} passes.", *self.warnings, NOTES]) + ">"


# What follows is for the rest of the package.


def _makespans(timing: Timing, crews: list[int]) -> list[float]:
    times = np.sort(timing.seconds[timing.seconds > 0])[::-1].tolist()

    def makespan(workers: int) -> float:
        ends = times[:workers][::-1]
        for seconds in times[workers:]:
            heapq.heapreplace(ends, ends[0] + seconds)
        return float(max(ends, default=0))

    return [timing.total if workers == 1 else makespan(workers) for workers in crews]


def unit_of(timing: Timing) -> str:
    return "tile" if timing.seconds.ndim == 2 else "task"


def tile_seconds(timing: Timing) -> np.ndarray:
    """Return a time for each tile. A triangle task counts for its tile (i, j), whose entries it walks."""
    return timing.seconds if timing.seconds.ndim == 2 else timing.seconds.sum(axis=2)


def timed_tasks(timing: Timing) -> tuple[tuple[np.ndarray, ...], np.ndarray, np.ndarray]:
    """Return the place, the load and the seconds of each task that ran."""
    places, loads = np.nonzero(timing.seconds), timing.result.loads
    if len(places) == 2:
        return places, loads[places], timing.seconds[places]
    i, j, k = places
    return places, loads[i, j] + loads[j, k] + loads[i, k], timing.seconds[places]


def figures_of(timing: Timing, workers: int) -> dict[str, Any]:
    """Return a study's columns: the makespan for `workers`, and for each power of two that can matter."""
    crews = [2**power for power in range((min(timing.seconds.size, _MOST_WORKERS) - 1).bit_length() + 1)]
    return {
        "kernel": timing.kernel,
        "slowest": timing.slowest,
        "total": timing.total,
        "workers": workers,
        "makespan": timing.makespan(workers),
        "spread": timing.spread,
        "warnings": " ".join(timing.warnings),
        **{f"makespan_{crew}": span for crew, span in zip(crews, _makespans(timing, crews), strict=True)},
    }
