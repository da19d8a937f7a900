"""All that the package knows of a graph in one order and view."""

import hashlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from symrect.core.choices import CUSTOM, ORDERS, PAIRING_ORDERS, VIEWS
from symrect.core.graph_data import GraphData, read_only
from symrect.engine import valued
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece, pieces_of
from symrect.errors import SymrectError, check_choice, check_integer


@dataclass(frozen=True, eq=False)
class MatrixData:
    graph: GraphData
    counts: Counts  # This is all that the algorithms see.
    permutation: np.ndarray | None  # It is None in the natural order.
    given_order: str  # The order that was asked for. If vertices were moved, it holds within each part.
    seed: int
    weighted: bool = False
    scale: float | None = None  # In `counts`, fractional weights are multiplied by this and rounded down.
    moved: bool = False  # An algorithm has moved vertices between parts.

    @classmethod
    def arranged(cls, graph: GraphData, order: str | ArrayLike, view: str, seed: int, weighted: bool) -> "MatrixData":
        """Check the arguments of `Graph.arrange`, and carry them out."""
        view = check_choice(view, VIEWS, "view")
        name = check_choice(order, ORDERS, "order") if isinstance(order, str) else CUSTOM
        seed, (rows, cols) = check_integer(seed, "seed", least=0), graph.shape
        if rows != cols and (name, view) != ("nat", "stored"):
            setting = f"The {view} view" if view != "stored" else f"The {name} order"
            raise SymrectError(
                f"{setting} needs a square matrix, and this one is {rows:,} × {cols:,}. "
                "Use the nat order and the stored view."
            )
        if graph.read_as_bipartite and (view != "stored" or name in PAIRING_ORDERS):
            setting = f"The {view} view" if view != "stored" else f"The {name} order"
            raise SymrectError(
                f"{setting} takes row v and column v as one vertex, and this graph was read as bipartite, so they are "
                "two. Use the nat order and the stored view."
            )
        permutation = _checked_permutation(order, rows) if name == CUSTOM else graph.permutation(name, seed)
        if not weighted:
            return cls(graph, graph.counts(permutation, view), permutation, name, seed)
        pattern, scale = valued.weighted(graph.entries_with_values(permutation, view))
        return cls(graph, EntryCounts(pattern, view), permutation, name, seed, weighted=True, scale=scale)

    @cached_property
    def full_permutation(self) -> np.ndarray:
        return read_only(np.arange(self.graph.shape[0]) if self.permutation is None else self.permutation)

    @cached_property
    def identity(self) -> Hashable:
        """A key that two matrices of one graph share only if they are the same."""
        order = b"" if self.permutation is None else np.ascontiguousarray(self.permutation, np.int64).data
        return self.counts.view, self.weighted, hashlib.sha1(order, usedforsecurity=False).digest()

    @cached_property
    def entries(self) -> Pattern:
        """The entries, with the graph's values if it has some. Values are arranged only when this is first used."""
        pattern = self.counts.entries()
        if not self.graph.has_values:
            return pattern if pattern.values is None else replace(pattern, values=None)
        return self.graph.entries_with_values(self.permutation, self.counts.view) if pattern.values is None else pattern

    @property
    def total_load(self) -> float:
        return self.counts.total if self.scale is None else self.counts.total / self.scale

    def pieces(self, row_cuts: np.ndarray) -> Iterator[Piece]:
        """Yield all entries with their values, a few at a time."""
        return pieces_of(self.entries, row_cuts) if self.counts.in_memory else self.counts.pieces(row_cuts)

    def loads(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
        """Return each tile's load in the user's units. Unlike `counts.loads`, this does not round the weights."""
        if self.scale is None or self.entries.values is None:
            return self.counts.loads(row_cuts, col_cuts)
        weights = valued.magnitudes(self.entries.values).astype(float)
        return counted_loads(replace(self.entries, weights=weights), row_cuts, col_cuts)

    def labels_at(self, positions: np.ndarray, axis: int) -> np.ndarray:
        """Return the original labels of some rows (axis 0) or columns (axis 1)."""
        return self.graph.labels_of(positions if self.permutation is None else self.permutation[positions], axis)


def _checked_permutation(order: ArrayLike, n: int) -> np.ndarray:
    try:
        permutation = np.array(order)
    except ValueError:
        permutation = np.empty(0)
    if permutation.shape != (n,) or permutation.dtype.kind not in "iu":
        raise SymrectError(f"An order must be a name, or a list of {n:,} integers: one for each vertex.")
    if not np.array_equal(np.sort(permutation), np.arange(n)):
        raise SymrectError(f"The order is not a permutation: it must hold each of 0 to {n - 1:,} once.")
    return permutation.astype(np.int64)
