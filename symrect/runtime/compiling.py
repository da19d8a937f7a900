"""The decorators that compile a function with Numba, and a clock that leaves out the time spent compiling.

No function uses `parallel=True`, which aborts the process on concurrent calls under Numba's workqueue layer.
Compiled functions release the GIL instead, and run on the pool in `threads.py`.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from symrect.runtime.compile_cache import CompileCache
from symrect.runtime.compile_quickly import dispatcher_for
from symrect.runtime.progress import checkpoint

# Numba compiles a function again for each integer type, and for each literal, that is passed to it. This avoids that.
as_int64 = cast(Callable[[Any], int], np.int64)

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function that allocates nothing, because its caller passes every array.

    That lets Numba drop reference counting, which would cost more than a look-up in the index.
    """
    return _compile(function, _nrt=False, forceinline=False)  # Otherwise it would inherit that from its caller.


def compiled_inline(function: Function) -> Function:
    """Compile a small function into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def compiled_allocating(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compile(function, _nrt=True, forceinline=False)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = dispatcher_for(function, nogil=True, error_model="numpy", **options)
    dispatcher._cache = CompileCache(function)  # Numba has no public way to replace the cache of one function.
    return cast(Function, dispatcher)


class NotCompiled(Exception):
    """A function is not in the cache, and `without_compiling` forbids compiling it."""


@contextmanager
def without_compiling() -> Iterator[None]:
    """Within this block, raise `NotCompiled` rather than compile. It is for work that nobody has asked for."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


def clock() -> float:
    """Return seconds on a clock that stands still while this thread compiles or loads compiled code."""
    return time.perf_counter() - _excluded.seconds


def exclude_from_clock(seconds: float) -> None:
    """Take time off this thread's clock, such as the time spent waiting for another thread to compile."""
    _excluded.seconds += max(seconds, 0)


def excluded_seconds() -> float:
    return _excluded.seconds


class _Excluded(threading.local):
    depth, seconds = 0, 0.0  # The depth counts nested compilations.


class _CompileTimer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _excluded.depth += 1
        if _excluded.depth == 1:
            _excluded.seconds -= time.perf_counter()

    def on_end(self, _: event.Event) -> None:
        if _excluded.depth == 1:
            _excluded.seconds += time.perf_counter()
        _excluded.depth = max(_excluded.depth - 1, 0)


class _CompileNotice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if str(getattr(started.data["dispatcher"], "__module__", "")).startswith("symrect."):
            if not _may_compile.get():
                raise NotCompiled
            checkpoint("Compiling for this machine (first use only)")

    def on_end(self, _: event.Event) -> None:
        pass


_excluded, _may_compile = _Excluded(), ContextVar("may_compile", default=True)
event.register("numba:compile", _CompileNotice())
event.register("numba:compiler_lock", _CompileTimer())
if hasattr(os, "register_at_fork"):  # A fork waits for the compiler, whose lock would otherwise stay held in the child.
    _lock = global_compiler_lock
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)
