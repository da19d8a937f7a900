"""Python's performance counter, read from compiled code. A call from Python would take longer than a small tile."""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def _nanoseconds(_: Any) -> Any:
    """Neither function needs the GIL. The first is public, and the second is its name in older releases."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        int64 = ir.IntType(64)
        if sys.version_info >= (3, 13):
            kind, now = ir.FunctionType(ir.IntType(32), [int64.as_pointer()]), cgutils.alloca_once(builder, int64)
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "PyTime_PerfCounterRaw"), [now])
            return builder.load(now)
        kind = ir.FunctionType(int64, [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, "_PyTime_GetPerfCounter"), [])

    return types.int64(), generate


nanoseconds: Any = _nanoseconds
