"""One pass over the edges: a function of each partition, folded into one value, with progress.

Tasks change nothing outside themselves, so Dask can repeat any of them when a worker dies.
"""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import dask
import numpy as np
from distributed import Client, KilledWorker, get_client, wait
from distributed.comm import CommClosedError

from symrect.errors import SymrectError
from symrect.runtime.progress import checkpoint

_FAN_IN = 4
_LOST = "The connection to the Dask scheduler was lost. Check that it is running, and try again."


def current_client() -> Client | None:
    with suppress(ValueError):
        return get_client()
    return None


def run_pass(
    step: str, edges: Any, work: Callable[..., Any], combine: Callable[[Any, Any], Any], *arguments: Any
) -> Any:
    """Return `work(source ids, target ids, *arguments)` of all partitions, combined."""
    # Sent as part of the graph and not scattered, so that the scheduler can replace a lost copy.
    shared = dask.delayed(_Shared(arguments), traverse=False)
    level = [dask.delayed(_apply)(work, partition, shared) for partition in edges.to_delayed()]
    # A future would keep its value in memory, so progress is read from empty tasks that follow the real ones.
    milestones = [dask.delayed(_nothing)(task) for task in level]
    while len(level) > 1:
        level = [dask.delayed(reduce)(combine, level[k : k + _FAN_IN]) for k in range(0, len(level), _FAN_IN)]
    return computed(step, level[0], milestones)


def computed(step: str, task: Any, milestones: Sequence[Any] = ()) -> Any:
    """Compute a delayed task on the cluster, or on Dask's threads if there is none."""
    checkpoint(step, 0.0)
    client = current_client()
    if client is None:
        return task.compute(callbacks=[(None, None, None, partial(_report_local, step), None)])
    futures = []
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future, *marks = futures = client.compute([task, *milestones])
        while not future.done():
            if client.status != "running":
                raise SymrectError(_LOST)
            with suppress(TimeoutError):
                wait(future, timeout=0.1)
            checkpoint(step, sum(mark.done() for mark in marks) / len(marks) if marks else None)
        return future.result()
    except KilledWorker:
        raise SymrectError("Dask workers died repeatedly, most likely out of memory. Use smaller partitions.") from None
    except Exception as error:
        # In some versions of Dask a closed client raises a plain Exception, so only its status can tell.
        if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
            raise SymrectError(_LOST) from None
        # A scheduler that cannot unpickle a task wraps the ImportError in a RuntimeError.
        cause = error if isinstance(error, ImportError) else error.__cause__
        if not isinstance(cause, ImportError) or (cause.name or "").partition(".")[0] != "symrect":
            raise
        raise SymrectError("The cluster cannot run symrect. Install it on the scheduler and on every worker.") from None
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.cancel(futures)


def _report_local(step: str, key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
    done = len(state["finished"])
    checkpoint(step, done / (done + len(state["ready"]) + len(state["waiting"]) + len(state["running"])))


class _Shared:
    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


def _apply(work: Callable[..., Any], partition: Any, shared: _Shared) -> Any:
    return work(_ids(partition["source"]), _ids(partition["target"]), *shared.arguments)


def _nothing(value: Any) -> None:
    return None


def _ids(column: Any) -> np.ndarray:
    if column.hasnans:
        raise SymrectError("A row has a missing id.")
    ids = column.to_numpy()
    if ids.dtype not in (np.int32, np.int64):
        if ids.dtype.kind not in "iuf" or (ids != np.floor(ids)).any() or (len(ids) and np.abs(ids).max() >= 2**63):
            raise SymrectError("On Dask, ids must be integers that fit in 64 bits.")
        ids = ids.astype(np.int64)
    return ids
