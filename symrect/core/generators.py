"""R-MAT graphs, with the parameters of the Graph500 benchmark."""

from symrect.core.graph import Graph
from symrect.core.graph_data import GraphData
from symrect.engine.pairs import from_pairs
from symrect.engine.rmat import rmat_edges
from symrect.errors import SymrectError, check_integer
from symrect.runtime import limits


def rmat(scale: int, seed: int = 0, *, edge_factor: int = 16) -> Graph:
    """Generate a directed R-MAT graph, in which a few hubs hold most of the entries.

    Args:
        scale: The graph has `2**scale` vertices, in a shuffled order.
        seed: The same seed gives the same graph on every machine.
        edge_factor: How many edges are drawn for each vertex. An edge that is drawn twice counts once.

    Returns:
        The graph.

    Raises:
        SymrectError: `scale` is not between 1 and 30, or the graph would not fit in memory.

    Examples:
        >>> import symrect
        >>> symrect.rmat(10)
        <Graph 'rmat-10': 1,024 × 1,024, 12,043 entries>
    """
    scale, seed = check_integer(scale, "scale"), check_integer(seed, "seed", least=0)
    if scale > 30:
        raise SymrectError(f"scale must be at most 30, not {scale}.")
    n = 2**scale
    edges = n * check_integer(edge_factor, "edge_factor")
    limits.check_size(n, edges)
    graph = Graph(GraphData(from_pairs((n, n), *rmat_edges(scale, seed, 0, edges)), range(n)))
    graph.name, graph.format = f"rmat-{scale}", "generated"
    return graph
