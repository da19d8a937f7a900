"""All that the package knows of a graph in one order and view."""

import hashlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symrect.core.choices import CUSTOM, ORDERS, PAIRING_ORDERS, VIEWS
from symrect.core.graph_data import GraphData, read_only
from symrect.engine import valued
from symrect.engine.arrange import positions_of, reordered
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece, pieces_of
from symrect.errors import SymrectError, check_choice, check_integer


@dataclass(frozen=True, eq=False)
class MatrixData:
    graph: GraphData
    counts: Counts  # This is all that the algorithms see.
    view: str  # `counts.view` is the same, unless an order of the columns' own has made the pattern unsymmetric.
    permutation: np.ndarray | None  # It is None in the natural order.
    given_order: str  # The order that was asked for. If vertices were moved, it holds within each part.
    seed: int
    weighted: bool = False
    scale: float | None = None  # In `counts`, fractional weights are multiplied by this and rounded down.
    moved: bool = False  # An algorithm has moved vertices between parts.
    col_permutation: np.ndarray | None = None  # It is None if the columns are in the same order as the rows.

    @classmethod
    def arranged(cls, graph: GraphData, order: str | ArrayLike, view: str, seed: int, weighted: bool) -> "MatrixData":
        """Check the arguments of `Graph.arrange`, and carry them out."""
        view = check_choice(view, VIEWS, "view")
        name = check_choice(order, ORDERS, "order") if isinstance(order, str) else CUSTOM
        seed, (rows, cols) = check_integer(seed, "seed", least=0), graph.shape
        setting = f"The {view} view" if view != "stored" else f"The {name} order"
        remedy = "Use the nat order and the stored view."
        if rows != cols and (name, view) != ("nat", "stored"):
            raise SymrectError(f"{setting} needs a square matrix, and this one is {rows:,} × {cols:,}. {remedy}")
        if graph.read_as_bipartite and (view != "stored" or name in PAIRING_ORDERS):
            raise SymrectError(
                f"{setting} takes row v and column v as one vertex, and this graph was read as bipartite, so they are "
                f"two. {remedy}"
            )
        permutation = _checked_permutation(order, rows) if name == CUSTOM else graph.permutation(name, seed)
        counts, scale = cls._in_order(graph, permutation, view, weighted)
        return cls(graph, counts, view, permutation, name, seed, weighted, scale)

    @classmethod
    def in_orders(cls, graph: GraphData, orders: tuple[Any, Any], view: str, seed: int, weighted: bool) -> "MatrixData":
        """Like `arranged`, for an order of the rows and one of the columns. The second may be None."""
        if orders[1] is None:
            return cls.arranged(graph, orders[0], view, seed, weighted)
        rows, cols = map(_checked_permutation, orders, graph.shape)
        moved = cls.arranged(graph, "nat", view, seed, weighted).moved_to(rows, cols)
        return replace(moved, given_order=CUSTOM, moved=False)

    def moved_to(self, order: np.ndarray, col_order: np.ndarray | None, counts: Counts | None = None) -> "MatrixData":
        """Put the original vertices in an order, and the columns in another if one is given.

        `counts` holds the entries in those orders, if they are at hand already.
        """
        if col_order is not None and np.array_equal(order, col_order):
            col_order = None
        if counts is None and col_order is not None:
            if self.view == "upper":
                raise SymrectError("The upper view needs the same order on both sides. Use the symmetric view.")
            now = (positions_of(self.full_permutation)[order], positions_of(self.full_col_permutation)[col_order])
            counts = EntryCounts(reordered(self.counts.entries(), now[0], col_order=now[1]), "stored")
        elif counts is None:
            counts = self._in_order(self.graph, order, self.view, self.weighted)[0]
        return replace(self, counts=counts, permutation=order, col_permutation=col_order, moved=True)

    @staticmethod
    def _in_order(graph: GraphData, order: np.ndarray | None, view: str, weighted: bool) -> tuple[Counts, float | None]:
        if not weighted:
            return graph.counts(order, view), None
        pattern, scale = valued.weighted(graph.entries_with_values(order, view))
        return EntryCounts(pattern, view), scale

    def order_of(self, axis: int) -> np.ndarray | None:
        """Return the original row (axis 0) or column (axis 1) at each position, or None in the natural order."""
        return self.col_permutation if axis and self.col_permutation is not None else self.permutation

    @cached_property
    def full_permutation(self) -> np.ndarray:
        return read_only(np.arange(self.graph.shape[0]) if self.permutation is None else self.permutation)

    @cached_property
    def full_col_permutation(self) -> np.ndarray:
        if self.col_permutation is None and self.graph.shape[0] == self.graph.shape[1]:
            return self.full_permutation
        return read_only(np.arange(self.graph.shape[1]) if self.col_permutation is None else self.col_permutation)

    @cached_property
    def numbering(self) -> bytes:
        """A key that two matrices of one graph share only if their vertices are in the same order."""
        digest = hashlib.sha1(usedforsecurity=False)
        for order in (self.permutation, self.col_permutation):
            digest.update(b"" if order is None else np.ascontiguousarray(order, np.int64).data)
        return digest.digest()

    @property
    def identity(self) -> Hashable:
        """A key that two matrices of one graph share only if they are the same."""
        return self.view, self.weighted, self.numbering

    @cached_property
    def entries(self) -> Pattern:
        """The entries, with the graph's values if it has some. Values are arranged only when this is first used."""
        pattern = self.counts.entries()
        if not self.graph.has_values:
            return pattern if pattern.values is None else replace(pattern, values=None)
        if pattern.values is not None:
            return pattern
        if self.col_permutation is None:
            return self.graph.entries_with_values(self.permutation, self.view)
        positions = map(positions_of, (self.full_permutation, self.col_permutation))
        return valued.renumbered_apart(self.graph.entries_with_values(None, self.view), *positions)

    @property
    def total_load(self) -> float:
        return self.counts.total if self.scale is None else self.counts.total / self.scale

    @property
    def heaviest_entry(self) -> float:
        """The weight of the heaviest entry. No load limit can be lower."""
        values = self.counts.entries().values if self.scale else None
        return self.counts.heaviest if values is None else float(valued.magnitudes(values).max())

    def whole_limit(self, limit: float) -> int:
        """Put a load limit in the whole weights of `counts`.

        No tile can hold more than the total, and the cap keeps the limit within 64-bit integers.
        """
        most = max(self.counts.total, max(self.graph.shape) ** 2)
        return max(int(min(limit * (self.scale or 1), most)), 1)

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
        order = self.order_of(axis)
        return self.graph.labels_of(positions if order is None else order[positions], axis)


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
