"""How kernels are compiled, and a clock that leaves that out.

No kernel uses `parallel=True`, which aborts the process on concurrent calls under Numba's
workqueue layer. Kernels release the GIL instead, and run on the pool in `threads.py`.
"""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event

from symrect.engine.kernel_cache import cached_njit
from symrect.monitor import report

# A 64-bit integer. Numba would compile a kernel anew for each narrower type and each literal that is passed to it.
wide = cast(Callable[[Any], int], np.int64)

Function = TypeVar("Function", bound=Callable[..., Any])


class _Compiling(threading.local):
    depth, seconds = 0, 0.0


class _CompileTimer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _compiling.depth += 1
        if _compiling.depth == 1:
            _compiling.seconds -= time.perf_counter()

    def on_end(self, _: event.Event) -> None:
        if _compiling.depth == 1:
            _compiling.seconds += time.perf_counter()
        _compiling.depth = max(_compiling.depth - 1, 0)


class _CompileNotice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if str(getattr(started.data["dispatcher"], "__module__", "")).startswith("symrect."):
            report("Compiling for this machine (first use only)")

    def on_end(self, _: event.Event) -> None:
        pass


_compiling = _Compiling()
event.register("numba:compile", _CompileNotice())
event.register("numba:compiler_lock", _CompileTimer())


def clock() -> float:
    """Return seconds on a clock that stands still while this thread compiles or loads kernels."""
    return time.perf_counter() - _compiling.seconds


def excuse(seconds: float) -> None:
    """Take time off this thread's clock, such as that spent waiting for another thread to compile."""
    _compiling.seconds += max(seconds, 0)


def excused() -> float:
    return _compiling.seconds


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, cached_njit(function, nogil=True, error_model="numpy", **options))


def kernel(function: Function) -> Function:
    """Compile a kernel that allocates nothing: the caller passes every array.

    That lets Numba drop reference counting, which would cost more than an index look-up.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a small kernel into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    return _compile(function, _nrt=True)
