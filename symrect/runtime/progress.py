"""Progress and cancellation for long work, without an argument on every function.

The caller wraps the work in `monitored`; loops deep inside call `checkpoint`.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from time import perf_counter
from typing import TypeVar

from symrect.runtime.locks import ProcessLock

Outcome = TypeVar("Outcome")
Progress = Callable[[str, float | None], None]

_current: ContextVar[tuple[Event | None, Progress | None]] = ContextVar("monitor", default=(None, None))
_timing_lock = ProcessLock()


class Cancelled(BaseException):
    """The work was cancelled. Like KeyboardInterrupt, it passes through `except Exception`."""


@contextmanager
def monitored(cancel: Event | None = None, progress: Progress | None = None) -> Iterator[None]:
    token = _current.set((cancel, progress))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def without_progress() -> Iterator[None]:
    """Keep a step's own reports from hiding those of the work that it is part of."""
    with monitored(_current.get()[0]):
        yield


def checkpoint(step: str | None = None, fraction: float | None = None) -> None:
    """Stop here if the work was cancelled; otherwise report `step`, if one is given."""
    cancel = _current.get()[0]
    if cancel is not None and cancel.is_set():
        raise Cancelled
    if step is not None:
        report(step, fraction)


def report(step: str, fraction: float | None = None) -> None:
    if progress := _current.get()[1]:
        progress(step, fraction)


@contextmanager
def exclusive_timing() -> Iterator[None]:
    """Make all searches and all other timings of this process wait, so that they do not disturb this timing."""
    lock = _timing_lock()
    while not lock.acquire(timeout=0.05):
        checkpoint("Waiting for a timing to end")
    try:
        yield
    finally:
        lock.release()


def wait_for_timing() -> float:
    """Wait while a kernel is being timed. Return the seconds that were lost."""
    began = perf_counter()
    with exclusive_timing():
        return perf_counter() - began


def interruptibly(work: Callable[[], Outcome]) -> Outcome:
    """Run `work` on another thread, so that Ctrl-C returns at once, and then cancels it.

    On this thread, KeyboardInterrupt would wait for the compiler, and could leave one of the compiler's locks held.
    """
    cancel, progress, pool = Event(), _current.get()[1], ThreadPoolExecutor(1)

    def run() -> Outcome:
        with monitored(cancel, progress):
            return work()

    try:
        future = pool.submit(run)
        while not wait([future], timeout=0.1).done:  # On Windows, Ctrl-C cannot end a wait that has no timeout.
            pass
        return future.result()
    finally:
        cancel.set()
        pool.shutdown(wait=False)
