"""Compile a function in less time than Numba takes by default.

Numba treats every function as if Python might call it. It writes two wrappers, optimises the function and emits its
machine code, and then does all that again for each caller, into which it links a copy. So here a function has a twin
for its compiled callers, which stops at unoptimised LLVM IR. Only a function that Python calls is optimised, once,
together with all that it calls.
"""

from collections.abc import Callable
from copy import copy
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


def dispatcher_for(function: Callable[..., Any], **options: Any) -> Any:
    """Return what `numba.njit(**options)(function)` would."""
    options |= {"nopython": True, "no_cfunc_wrapper": True}
    called_from_python = _Dispatcher(function, targetoptions=options, pipeline_class=_Compiler)
    called_from_python.twin = CPUDispatcher(
        function, targetoptions=options | {"no_cpython_wrapper": True}, pipeline_class=_TwinCompiler
    )
    return called_from_python


class _Dispatcher(CPUDispatcher):
    twin: Any

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self.twin)


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Leave out the passes on single functions, which those on the whole module repeat."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Leave out the first of Numba's two rounds, which only prepares for pruning reference counts."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _TwinLibrary(_Library):
    def __init__(self, codegen: Any, name: str) -> None:
        codegen = copy(codegen)
        codegen.set_env = lambda *_: None  # This would write to machine code, and there is none.
        super().__init__(codegen, name)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Compiler(Compiler):
    library_class = _Library

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _TwinCompiler(_Compiler):
    library_class = _TwinLibrary
