"""Cut a graph or sparse matrix into balanced p × p tiles.

To start, load a graph, put its vertices in an order, and cut it:

>>> import symrect
>>> graph = symrect.load("sample:toy")  # or a path, a SciPy matrix, a DataFrame, a NetworkX graph
>>> result = symrect.partition(graph.arrange(order="nat"), p=2)
>>> result.row_cuts.tolist(), result.max_load
([0, 7, 16], 24)
>>> symrect.export(result, "tiles.pdf")

Then `result.tiles()` yields the tiles, `plot` draws them, `measure` times a kernel on them, and `recommend` finds the
fastest way to cut.
The command `symrect serve` opens all of this in a browser, and `symrect.dashboard.explore` opens it in a notebook.

The names in `__all__` are the public interface, and the modules behind them are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrect.analysis.measurement import measure as measure
    from symrect.analysis.recommendation import recommend as recommend
    from symrect.analysis.study import compare as compare
    from symrect.analysis.timing import Timing as Timing
    from symrect.core.generators import rmat as rmat
    from symrect.core.graph import Graph as Graph
    from symrect.core.graph import Matrix as Matrix
    from symrect.core.partition import Partition as Partition
    from symrect.errors import SymrectError as SymrectError
    from symrect.evaluation import evaluate as evaluate
    from symrect.exports.plotting import plot as plot
    from symrect.exports.saved_results import load_result as load_result
    from symrect.exports.write import export as export
    from symrect.loading import load as load
    from symrect.loading import load_order as load_order
    from symrect.solve import partition as partition

__version__ = "0.3.0"

# Each name is imported on first use, so that `symrect --help` never waits for Numba. The reference follows this order.
_MODULES = {
    "load": "loading",
    "load_order": "loading",
    "rmat": "core.generators",
    "Graph": "core.graph",
    "Matrix": "core.graph",
    "partition": "solve",
    "evaluate": "evaluation",
    "Partition": "core.partition",
    "measure": "analysis.measurement",
    "Timing": "analysis.timing",
    "recommend": "analysis.recommendation",
    "compare": "analysis.study",
    "plot": "exports.plotting",
    "export": "exports.write",
    "load_result": "exports.saved_results",
    "SymrectError": "errors",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'symrect' has no attribute {name!r}")
    return getattr(import_module(f"symrect.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
