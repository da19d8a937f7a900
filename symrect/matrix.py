"""A graph under one order and view: the thing that gets partitioned."""

import copy
import hashlib
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from symrect.choices import CUSTOM
from symrect.engine.counts import Counts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import Piece, pieces_of
from symrect.engine.valued import magnitudes
from symrect.errors import warn

if TYPE_CHECKING:
    from symrect.graph import Graph


class Matrix:
    """An ordered view of a graph. Get one from `Graph.arrange`, and reuse it: it keeps its index.

    Attributes:
        graph: The graph that it came from.
        order: The order's name; or `custom`, for a permutation of your own or of `bal`.
        view: The view's name.
        shape: Rows and columns.
        weighted: Whether a load is the sum of the values' magnitudes, and not a count of entries.
    """

    def __init__(
        self,
        graph: "Graph",
        counts: Counts,
        order: str,
        permutation: np.ndarray | None,
        seed: int,
        weighted: bool = False,
        scale: float | None = None,
    ) -> None:
        self.weighted, self._scale = weighted, scale  # with a scale, `counts` has rounded weights, so many to 1
        self.graph, self.order, self.view, self.shape = graph, order, counts.view, counts.shape
        self._counts, self._permutation, self._seed = counts, permutation, seed
        self._given_order, self._moved = order, False

    def __repr__(self) -> str:
        return f"<Matrix of {self.graph.name!r}: order {self.order}, view {self.view}, {self.nnz:,} entries>"

    @property
    def nnz(self) -> int:
        """The number of entries in this view."""
        return self._counts.nnz

    @cached_property
    def permutation(self) -> np.ndarray:
        """The original vertex at each new position."""
        return read_only(np.arange(self.shape[0]) if self._permutation is None else self._permutation)

    @cached_property
    def _identity(self) -> Hashable:
        order = b"" if self._permutation is None else np.ascontiguousarray(self._permutation, np.int64).data
        return self.view, self.weighted, hashlib.sha1(order, usedforsecurity=False).digest()

    @cached_property
    def _with_values(self) -> Pattern:
        """The entries, with the graph's values if it has some. Only what needs those arranges them."""
        pattern = self._counts.entries()
        if not self.graph._has_values:
            return pattern if pattern.values is None else replace(pattern, values=None)
        return self.graph._valued(self._permutation, self.view) if pattern.values is None else pattern

    def to_scipy(self) -> Any:
        """Return a copy of the entries as a SciPy CSR array: of their values if those were kept, else of ones."""
        from scipy.sparse import csr_array

        pattern = self._with_values
        values = np.ones(pattern.nnz) if pattern.values is None else pattern.values.copy()
        indptr = pattern.indptr.astype(np.int32 if pattern.nnz < 2**31 else np.int64)
        matrix = csr_array((values, pattern.indices.copy(), indptr), shape=self.shape)
        matrix.sort_indices()
        return matrix


# What follows is for the rest of the package. As attributes, these would be part of the public interface.


def counts_of(matrix: Matrix) -> Counts:
    return matrix._counts


def identity_of(matrix: Matrix) -> Hashable:
    """Return a key that two matrices of one graph share only if they are the same."""
    return matrix._identity


def entries_of(matrix: Matrix) -> Pattern:
    """Return the entries with their values, if the graph has those."""
    return matrix._with_values


def pieces_with_values(matrix: Matrix, row_cuts: np.ndarray) -> Iterator[Piece]:
    return pieces_of(matrix._with_values, row_cuts) if matrix._counts.cheap else matrix._counts.pieces(row_cuts)


def warn_of_unread_values(matrix: Matrix) -> None:
    if matrix.graph._findings.value_names and not matrix.graph._has_values:
        warn(
            f"{matrix.graph.name} has values, but only its pattern was read, so every entry is 1 here. "
            "To keep them, load it with values=True (--values)."
        )


def scale_of(matrix: Matrix) -> float | None:
    """Return the whole weight that stands for 1 in a search, if the weights are fractional."""
    return matrix._scale


def true_loads(matrix: Matrix, row_cuts: np.ndarray, col_cuts: np.ndarray) -> np.ndarray:
    if matrix._scale is None:
        return matrix._counts.loads(row_cuts, col_cuts)
    pattern = matrix._with_values
    assert pattern.values is not None
    return counted_loads(replace(pattern, weights=magnitudes(pattern.values).astype(float)), row_cuts, col_cuts)


def total_load(matrix: Matrix) -> float:
    return matrix._counts.total if matrix._scale is None else matrix._counts.total / matrix._scale


def with_graph(matrix: Matrix, graph: "Graph") -> Matrix:
    """Return the same arrangement of another reading of the same entries, such as one with their values."""
    found = copy.copy(matrix)
    found.graph = graph
    vars(found).pop("_with_values", None)
    return found


def seed_of(matrix: Matrix) -> int:
    return matrix._seed


def given_order(matrix: Matrix) -> str:
    """Name the order that was asked for. If vertices were moved, it holds within each part."""
    return matrix._given_order


def is_moved(matrix: Matrix) -> bool:
    return matrix._moved


def moved(matrix: Matrix, order: np.ndarray, counts: Counts) -> Matrix:
    """Return the matrix after its vertices were moved: `order` gives the former position of each."""
    found = Matrix(
        matrix.graph, counts, matrix.order, matrix.permutation[order], matrix._seed, matrix.weighted, matrix._scale
    )
    return renamed(found, given_order(matrix), moved=True)


def renamed(matrix: Matrix, order: str, moved: bool) -> Matrix:
    """Say where a matrix's permutation came from."""
    matrix.order, matrix._given_order, matrix._moved = CUSTOM if moved else order, order, moved
    return matrix


def labels_at(matrix: Matrix, positions: np.ndarray, axis: int) -> np.ndarray:
    """Return the original labels of rows (axis 0) or columns (axis 1)."""
    return matrix.graph._labels_of(positions if matrix._permutation is None else matrix._permutation[positions], axis)


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
