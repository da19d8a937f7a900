"""A graph under one order and view: the thing that gets partitioned."""

import hashlib
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from symrect.choices import CUSTOM
from symrect.engine.counts import Counts

if TYPE_CHECKING:
    from symrect.graph import Graph


class Matrix:
    """An ordered view of a graph. Get one from `Graph.arrange`, and reuse it: it keeps its index.

    Attributes:
        graph: The graph that it came from.
        order: The order's name; or `custom`, for a permutation of your own or of `bal`.
        view: The view's name.
        shape: Rows and columns.
    """

    def __init__(self, graph: "Graph", counts: Counts, order: str, permutation: np.ndarray | None, seed: int) -> None:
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
    def _identity(self) -> tuple[str, bytes]:
        order = b"" if self._permutation is None else np.ascontiguousarray(self._permutation, np.int64).data
        return self.view, hashlib.sha1(order, usedforsecurity=False).digest()

    def to_scipy(self) -> Any:
        """Return a copy of the arranged entries as a SciPy CSR array of ones."""
        from scipy.sparse import csr_array

        pattern = self._counts.entries()
        indptr = pattern.indptr.astype(np.int32 if pattern.nnz < 2**31 else np.int64)
        matrix = csr_array((np.ones(pattern.nnz), pattern.indices.copy(), indptr), shape=self.shape)
        matrix.sort_indices()
        return matrix


# What follows is for the rest of the package. As attributes, these would be part of the public interface.


def counts_of(matrix: Matrix) -> Counts:
    return matrix._counts


def identity_of(matrix: Matrix) -> Hashable:
    """Return a key that two matrices of one graph share only if they are the same."""
    return matrix._identity


def seed_of(matrix: Matrix) -> int:
    return matrix._seed


def given_order(matrix: Matrix) -> str:
    """Name the order that was asked for. If vertices were moved, it holds within each part."""
    return matrix._given_order


def is_moved(matrix: Matrix) -> bool:
    return matrix._moved


def moved(matrix: Matrix, order: np.ndarray, counts: Counts) -> Matrix:
    """Return the matrix after its vertices were moved: `order` gives the former position of each."""
    found = Matrix(matrix.graph, counts, matrix.order, matrix.permutation[order], matrix._seed)
    return renamed(found, given_order(matrix), moved=True)


def renamed(matrix: Matrix, order: str, moved: bool) -> Matrix:
    """Say where a matrix's permutation came from."""
    matrix.order, matrix._given_order, matrix._moved = CUSTOM if moved else order, order, moved
    return matrix


def labels_at(matrix: Matrix, positions: np.ndarray, axis: int) -> np.ndarray:
    """Return the original labels of rows (axis 0) or columns (axis 1)."""
    labels = matrix.graph.col_labels if axis else matrix.graph.labels
    return labels[positions if matrix._permutation is None else matrix._permutation[positions]]


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
