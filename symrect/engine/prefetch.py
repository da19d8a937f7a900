"""Prefetch hints, for compiled code that reaches all over a large array. A position outside it is harmless."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import int32_t, voidptr_t
from numba.extending import intrinsic

AHEAD = 32  # entries; handling this many takes about as long as a fetch from memory


def _hint(for_writing: bool) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cells = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(cells, [arguments[1]]), voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [voidptr_t, int32_t, int32_t, int32_t])
        keep, as_data = int32_t(3), int32_t(1)
        hint = builder.module.declare_intrinsic("llvm.prefetch", [voidptr_t], kind)
        builder.call(hint, [address, int32_t(int(for_writing)), keep, as_data])

    def typed(_: Any, array: Any, position: Any) -> Any:
        return types.void(array, types.int64), generate

    return intrinsic(typed)


prefetch: Any = _hint(for_writing=True)
# For a table that threads share. The other hint would make them take its cache lines from each other.
prefetch_shared: Any = _hint(for_writing=False)
