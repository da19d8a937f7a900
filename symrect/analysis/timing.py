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
_MOST_WORKERS = 4096  # A plot of the speed-up ends here.


@dataclass(frozen=True, eq=False, repr=False)
class Timing:
    """How long a kernel took on each tile. Get one from `measure`.

    A task is one call of the kernel. It reads one tile, or three tiles for `triangles`.

    Attributes:
        result: The partition that was timed.
        kernel: The kernel's name, or the name of your function.
        seconds: The median time of each task. The array is p × q, or p × p × p for `triangles`.
        spread: How much the times vary: the tasks' interquartile ranges divided by their medians, both summed over
            all tasks. It is NaN after a single pass.
        passes: How many times each task was timed.
        answer: For `spmv` and `spmm`, the product with ones, in the original order of the vertices. For `triangles`,
            their number. For your function, a dict from each tile's `(i, j)` to what it returned.
        warnings: Reasons to doubt the times.

    Examples:
        >>> import symrect
        >>> timing = symrect.measure(symrect.evaluate("sample:toy", [0, 4, 16]), lambda tile: tile.nnz, budget=0)
        >>> timing.answer[1, 1], timing.slowest <= timing.total
        (35, True)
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
        """The seconds that the slowest task took."""
        return float(self.seconds.max())

    @property
    def total(self) -> float:
        """The seconds that all tasks took together."""
        return float(self.seconds.sum())

    def makespan(self, workers: int) -> float:
        """Work out how long all tasks take if `workers` of them run at once.

        Returns:
            The seconds until the last worker ends, if the longest remaining task always goes to the first free
            worker. Communication is not counted.

        Raises:
            SymrectError: `workers` is not a whole number above 0.

        Examples:
            >>> import symrect
            >>> timing = symrect.measure(symrect.partition("sample:toy", p=2), budget=0)
            >>> timing.makespan(1) == timing.total, timing.makespan(4) == timing.slowest
            (True, True)
        """
        return _makespans(self, [check_integer(workers, "The number of workers")])[0]

    def __repr__(self) -> str:
        figures = f"slowest {self.slowest:.3g} s, total {self.total:.3g} s, spread {self.spread:.0%}"
        return " ".join([f"<Timing of {self.kernel}: {figures} in {self.passes} passes.", *self.warnings, NOTES]) + ">"


def _makespans(timing: Timing, worker_counts: list[int]) -> list[float]:
    times = np.sort(timing.seconds[timing.seconds > 0])[::-1].tolist()

    def makespan(workers: int) -> float:
        ends = times[:workers][::-1]
        for seconds in times[workers:]:
            heapq.heapreplace(ends, ends[0] + seconds)
        return float(max(ends, default=0))

    return [timing.total if workers == 1 else makespan(workers) for workers in worker_counts]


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


def timing_columns(timing: Timing, workers: int) -> dict[str, Any]:
    """Return a study's columns: the makespan for `workers`, and for each power of two that can matter."""
    worker_counts = [2**power for power in range((min(timing.seconds.size, _MOST_WORKERS) - 1).bit_length() + 1)]
    return {
        "kernel": timing.kernel,
        "slowest": timing.slowest,
        "total": timing.total,
        "workers": workers,
        "makespan": timing.makespan(workers),
        "spread": timing.spread,
        "warnings": " ".join(timing.warnings),
        **{
            f"makespan_{count}": span
            for count, span in zip(worker_counts, _makespans(timing, worker_counts), strict=True)
        },
    }
