"""Cut a graph or sparse matrix into balanced p × p tiles.

The names in `__all__` are the public interface; the modules behind them are not.
Each is imported on first use, so that `symrect --help` never waits for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrect.errors import SymrectError
    from symrect.exports.write import export
    from symrect.generators import rmat
    from symrect.graph import Graph
    from symrect.matrix import Matrix
    from symrect.readers.loading import load
    from symrect.recommending import recommend
    from symrect.result import Partition
    from symrect.saved import load_result
    from symrect.solve import evaluate, partition
    from symrect.study import compare
    from symrect.timing.measuring import measure
    from symrect.timing.timing import Timing

__version__ = "0.1.0"
__all__ = [
    "Graph",
    "Matrix",
    "Partition",
    "SymrectError",
    "Timing",
    "compare",
    "evaluate",
    "export",
    "load",
    "load_result",
    "measure",
    "partition",
    "recommend",
    "rmat",
]

_HOMES = {
    "Graph": "graph",
    "Matrix": "matrix",
    "Partition": "result",
    "SymrectError": "errors",
    "Timing": "timing.timing",
    "compare": "study",
    "evaluate": "solve",
    "export": "exports.write",
    "load": "readers.loading",
    "load_result": "saved",
    "measure": "timing.measuring",
    "partition": "solve",
    "recommend": "recommending",
    "rmat": "generators",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symrect' has no attribute {name!r}")
    return getattr(import_module(f"symrect.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
