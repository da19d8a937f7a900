"""One thread pool for all compiled code, and ways to split work across it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from symrect.runtime.machine import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = usable_cores()

# Below this many entries, handing work to a thread costs more than doing it.
_ENTRIES_PER_SHARE = 100_000


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="symrect-pool")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Apply `work` to all items at once.

    The caller takes the first item, and any that the pool has not begun, so it never waits in
    line behind another caller's long job. The pool's threads get its context, and so its cancellation.
    """
    futures = [_pool().submit(copy_context().run, work, item) for item in items[1:]]
    results = [work(item) for item in items[:1]]
    for item, future in zip(items[1:], futures, strict=True):
        results.append(work(item) if future.cancel() else future.result())
    return results


def streamed(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `work(item)` in order, with only a few items in memory at a time."""
    pending: deque[Future[Result]] = deque()
    for item in items:
        pending.append(_pool().submit(work, item))
        if len(pending) > CORES + 1:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def share_count(entries: int, scratch: int = 0) -> int:
    """Return how many threads to use for so many entries, if each thread needs an array of `scratch` numbers."""
    return max(1, min(CORES, entries // _ENTRIES_PER_SHARE, 2 * entries // max(scratch, 1)))


def even_shares(entries: int, scratch: int = 0) -> list[slice]:
    """Split the entries into one slice for each thread."""
    count = share_count(entries, scratch)
    return [slice(entries * k // count, entries * (k + 1) // count) for k in range(count)]


def weighted_shares(offsets: np.ndarray, scratch: int = 0) -> list[tuple[int, int]]:
    """Give each thread a range of rows with a similar number of entries. `offsets` is like CSR's `indptr`."""
    entries = int(offsets[-1])
    count = share_count(entries, scratch)
    inner = np.searchsorted(offsets, [entries * k // count for k in range(1, count)])
    return list(pairwise([0, *inner.tolist(), len(offsets) - 1]))
