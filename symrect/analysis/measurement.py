"""`measure`: run a workload pass after pass, and take each task's median time.

A pass runs every task once, so a busy moment spoils at most one of each task's times. Several partitions take turns
for the same reason. A turn finds the processor's caches filled with other data. That can make a tile four times
as slow, and takes up to ten passes to wear off, so each turn begins with passes that only warm up. The very first
pass counts only if there is time for no other.
"""

import math
import time
from collections.abc import Callable, Sequence
from itertools import pairwise
from pkgutil import resolve_name
from threading import Event
from typing import Any

import numpy as np

from symrect.analysis.kernels import DEFAULT_BUDGET, KERNELS
from symrect.analysis.kernels.stopwatch import nanoseconds
from symrect.analysis.kernels.user_function import UserFunction
from symrect.analysis.kernels.workload import Workload
from symrect.analysis.timing import Timing
from symrect.core.graph import Matrix
from symrect.core.graph_data import read_only
from symrect.core.partition import Partition, is_symmetric
from symrect.errors import SymrectError, check_amount, check_choice
from symrect.runtime import limits
from symrect.runtime.compiling import compiled
from symrect.runtime.progress import checkpoint, exclusive_timing

_MOST_PASSES, _MOST_TIMES = 101, 2**24
_ENTRIES_PER_SLICE = 2**19  # Cancellation is checked, and progress is reported, between slices.
_FEW_PASSES = 3
_FEWEST_TURNS = 5  # There must be enough turns to even out the machine's noise.
_WARM_UP_SECONDS, _MOST_PASSES_IN_A_ROW = 0.03, 12
_WIDE_SPREAD = 0.25
_LEAST_PROCESSOR_SHARE = 0.8
_LEAST_CLOCK_READINGS = 20  # A task that takes less time than this many readings of the clock is too small to time.


def measure(
    result: Partition,
    kernel: str | Callable[[Any], Any] = "spmv",
    *,
    budget: float = DEFAULT_BUDGET,
    on_progress: Callable[[float], object] | None = None,
    cancel: Event | None = None,
) -> Timing:
    """Time a kernel on each tile of a result.

    Args:
        result: A result of `partition` or `evaluate`.
        kernel: `spmv` (matrix times vector), `spmm` (matrix times 32 columns), `triangles` (which needs the `upper`
            view), or your own function that takes one tile as a SciPy CSR array.
        budget: The most seconds to spend on repeating the measurement, after a first pass over all tiles.
        on_progress: A function that is called with the share of the work that is done, from 0 to 1.
        cancel: Set this event to stop early. You then get the times so far.

    Returns:
        Each tile's time, and the kernel's answer.

    Raises:
        SymrectError: The kernel is unknown or does not suit the result, the graph is on Dask, there are too many
            tiles, or `cancel` was set before every tile had run once.

    Examples:
        >>> import symrect
        >>> timing = symrect.measure(symrect.partition("sample:toy", p=2), "spmv", budget=0.1)
        >>> timing.seconds.shape, int(timing.answer.sum())
        ((2, 2), 61)
    """
    if not isinstance(result, Partition):
        raise SymrectError(f"Cannot time a {type(result).__name__}. Pass the result of symrect.partition.")
    return measure_in_turns([result], kernel, budget, on_progress, cancel)[0]


def check_timeable(matrix: Matrix, p: int, q: int, kernel: Any) -> None:
    """Refuse what cannot be timed, before any work."""
    check_in_memory(matrix._data.counts.in_memory)
    check_request(matrix.view, p, q, kernel)


def check_in_memory(in_memory: bool) -> None:
    if not in_memory:
        raise SymrectError("A Dask graph cannot be timed, because its tiles are not in memory. Load it without Dask.")


def check_request(view: str, p: int, q: int, kernel: Any) -> None:
    if reads_triples(kernel) and view != "upper":
        raise SymrectError(f"Counting triangles needs the upper view, not the {view} view.")
    limits.TASKS.check(math.comb(p + 2, 3) if reads_triples(kernel) else p * q, "Timing would take")


def reads_triples(kernel: Any) -> bool:
    return not callable(kernel) and KERNELS[check_choice(kernel, KERNELS, "kernel")].by_triples


def measure_in_turns(
    results: Sequence[Partition],
    kernel: str | Callable[[Any], Any],
    budget: float,
    on_progress: Callable[[float], object] | None = None,
    cancel: Event | None = None,
) -> list[Timing]:
    budget = check_amount(budget, "budget")
    for result in results:
        check_timeable(result.matrix, result.p, result.q, kernel)
    runs = [_Stopwatch(result, kernel) for result in results]
    most = min(_MOST_PASSES, max(_MOST_TIMES // max(sum(len(run.work.tasks) for run in runs), 1), _FEW_PASSES))
    passes, deadline = 0, math.inf  # The passes count those that every run has timed, without the warm-ups.

    def keep_going() -> bool:
        left = max(deadline - time.perf_counter(), 0)
        done = max(passes / most, 1 - left / budget) if deadline < math.inf and budget else 0.0
        checkpoint("Timing", done)
        if on_progress:
            on_progress(done)
        return left > 0 and not (cancel and cancel.is_set())

    with exclusive_timing():
        began, busy = time.perf_counter(), time.thread_time()
        if not all(run.take_turn(1, 0, keep_going) for run in runs):
            raise SymrectError("The timing was cancelled before every tile had run once.")
        now = time.perf_counter()
        deadline, pass_seconds = now + budget, now - began
        while passes < most:
            warm_ups, count = _turn_lengths(len(runs), max(pass_seconds, 1e-9), budget)
            count, now = min(count, most - passes), time.perf_counter()
            if now + (warm_ups + count) * pass_seconds > deadline:
                break
            if not all(run.take_turn(warm_ups, count, keep_going) for run in runs):
                break
            passes, pass_seconds = passes + count, (time.perf_counter() - now) / (warm_ups + count)
        elapsed, busy = time.perf_counter() - began, time.thread_time() - busy
    # A function of the user's may well wait, and some systems count a thread's time in steps of 16 ms.
    preempted = not callable(kernel) and elapsed > 0.1 and busy < _LEAST_PROCESSOR_SHARE * elapsed
    return [run.timing(passes, preempted) for run in runs]


def _turn_lengths(runs: int, pass_seconds: float, budget: float) -> tuple[int, int]:
    """Return how many passes of a turn warm up, and how many are timed. `pass_seconds` is for all runs together."""
    if runs == 1:
        return 0, 1
    # A pass that takes long reads more than the caches hold, so it gains nothing from a longer warm-up.
    useful, affordable = _WARM_UP_SECONDS * runs / pass_seconds, budget / _FEWEST_TURNS / pass_seconds
    warm_ups = int(max(min(useful, affordable / 2, _MOST_PASSES_IN_A_ROW), 1))
    return warm_ups, int(max(min(affordable - warm_ups, _MOST_PASSES_IN_A_ROW), 1))


class _Stopwatch:
    def __init__(self, result: Partition, kernel: str | Callable[[Any], Any]) -> None:
        self.result, self.times, self.answer = result, list[np.ndarray](), None
        self.work: Workload
        if callable(kernel):
            self.name, self.work = getattr(kernel, "__name__", "function"), UserFunction(result, kernel)
        else:
            self.name = check_choice(kernel, KERNELS, "kernel")
            if KERNELS[self.name].by_triples and not is_symmetric(result):
                raise SymrectError("Counting triangles needs the same cuts and the same order for rows and columns.")
            self.work = resolve_name(f"symrect.analysis.kernels.{KERNELS[self.name].workload}")(result)
        count = len(self.work.tasks)
        self.work.run(0, 0, np.empty(count))  # This runs no task, but it compiles the kernel.
        ends = np.flatnonzero(np.diff(np.cumsum(self.work.sizes) // _ENTRIES_PER_SLICE)) + 1
        self._slices = list(pairwise(range(count + 1) if callable(kernel) else [0, *ends.tolist(), count]))

    def take_turn(self, warm_ups: int, passes: int, keep_going: Callable[[], bool]) -> bool:
        """Tell whether the turn got to its end. The times of the very first pass are kept to fall back on."""
        for number in range(warm_ups + passes):
            spent = np.empty(len(self.work.tasks))
            self.work.begin()
            for first, last in self._slices:
                if not keep_going():
                    return False
                self.work.run(first, last, spent)
            if not self.times:
                self.answer = self.work.answer()
            if not self.times or number >= warm_ups:
                self.times.append(spent)
        return True

    def timing(self, passes: int, preempted: bool) -> Timing:
        _read_clock(readings := np.empty(1001))
        reading = max(float(np.median(np.diff(readings[::10]))) / 10, 1)  # Groups of ten suit a coarse clock.
        times = self.times[1 : 1 + passes] or self.times[:1]
        low, median, high = np.percentile(times, [25, 50, 75], axis=0) if len(times[0]) else np.zeros((3, 0))
        median = np.maximum(median - reading, 1)
        seconds = np.zeros(self.work.shape)
        seconds.flat[self.work.tasks] = 1e-9 * median
        spread = float((high - low).sum() / max(median.sum(), 1)) if len(times) > 1 else math.nan
        small = median[median < _LEAST_CLOCK_READINGS * reading].sum() > median.sum() / 2
        warnings = doubts(len(times), spread, preempted, bool(small))
        return Timing(self.result, self.name, read_only(seconds), spread, len(times), self.answer, warnings)


def doubts(passes: int, spread: float, preempted: bool, small: bool) -> tuple[str, ...]:
    found = {
        "The time budget allowed too few passes to tell the spread.": passes < _FEW_PASSES,
        "The machine is too busy to tell small differences.": preempted or (spread > _WIDE_SPREAD and not small),
        "The tiles are too small to tell: most take little longer than reading the clock.": small,
    }
    return tuple(text for text, holds in found.items() if holds)


@compiled
def _read_clock(readings: np.ndarray) -> None:
    began = nanoseconds()
    for k in range(len(readings)):
        readings[k] = nanoseconds() - began
