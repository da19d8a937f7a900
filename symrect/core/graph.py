"""`Graph` and `Matrix`, the two public views of a graph. Each refers to the other, so they share a file.

Both are thin. What they know is in their `_data` attribute, a `GraphData` or a `MatrixData`. The underscore keeps
that object out of the public interface, and the rest of the package uses it freely.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symrect.core.choices import CUSTOM
from symrect.core.graph_data import GraphData
from symrect.core.matrix_data import MatrixData


class Graph:
    """The entries and vertex labels of a graph or sparse matrix. Get one from `load` or `rmat`.

    Attributes:
        shape: The numbers of rows and columns.
        format: The format that it was read in.
        notes: What the reader assumed, merged or ignored.
        warnings: The reader's doubts. Each names the option that settles it.

    Examples:
        >>> import symrect
        >>> graph = symrect.load([("a", "b"), ("b", "c"), ("c", "a")])
        >>> graph.shape, graph.nnz, graph.labels.tolist()
        ((3, 3), 3, ['a', 'b', 'c'])
    """

    def __init__(self, data: GraphData) -> None:
        self._data, self.shape, self.notes, self.format = data, data.shape, data.notes, "graph"
        self.warnings: list[str] = []

    def __repr__(self) -> str:
        return f"<Graph {self._data.describe()}>"

    @property
    def name(self) -> str:
        """The file's name, or the kind of object that it came from. Figures show it, and you may change it."""
        return self._data.name

    @name.setter
    def name(self, name: str) -> None:
        self._data.name = name

    @property
    def nnz(self) -> int:
        """The number of distinct entries."""
        return self._data.nnz

    @cached_property
    def labels(self) -> np.ndarray:
        """The original id of each vertex. Where rows and columns are separate sets, these are the rows' ids."""
        return self._data.labels

    @cached_property
    def col_labels(self) -> np.ndarray:
        """The original id of each column."""
        return self._data.col_labels

    @property
    def attributes(self) -> dict[str, np.ndarray]:
        """What the source, or the table given as `vertices`, says of the vertices: arrays in the order of `labels`.

        Where a vertex has no value, an array of numbers holds NaN, and any other holds None.
        """
        return self._data.attributes

    @property
    def col_attributes(self) -> dict[str, np.ndarray]:
        """The same for the columns, in the order of `col_labels`."""
        return self._data.attributes_of(1)

    def arrange(
        self, order: str | ArrayLike = "nat", view: str = "stored", *, seed: int = 0, weighted: bool = False
    ) -> "Matrix":
        """Put the vertices in an order, and choose which entries count.

        Args:
            order: `nat` (as loaded), `deg` or `deg-desc` (by rising or falling degree), `rcm` (reverse
                Cuthill-McKee) or `random`. A list gives the original vertex, counted from 0, for each new position.
            view: `stored` (as loaded), `symmetric` (every edge in both directions) or `upper` (every edge once,
                above the diagonal).
            seed: The seed of the `random` order.
            weighted: Make a tile's load the sum of its values' magnitudes, and not its number of entries.

        Returns:
            The matrix to pass to `partition`. The graph itself does not change.

        Raises:
            SymrectError: The order or view is unknown or needs a square matrix, the list is not a permutation, or
                weights are asked of a graph that was loaded without its values.

        Examples:
            >>> import symrect
            >>> symrect.load("sample:toy").arrange("deg", "upper")
            <Matrix of 'toy': order deg, view upper, 30 entries>
        """
        return Matrix(self, MatrixData.arranged(self._data, order, view, seed, weighted))


class Matrix:
    """A graph in one order and view. Get one from `Graph.arrange`, and reuse it, because it keeps its index.

    Attributes:
        graph: The graph that it came from.
        order: The order's name. It is `custom` for a permutation of your own, or for one that an algorithm chose.
        view: The view's name.
        shape: The numbers of rows and columns.
        weighted: Whether a tile's load is the sum of its values' magnitudes, and not its number of entries.

    Examples:
        >>> import symrect
        >>> matrix = symrect.load([(0, 1), (1, 2), (1, 3)]).arrange("deg-desc")
        >>> matrix.shape, matrix.nnz, matrix.permutation.tolist()
        ((4, 4), 3, [1, 0, 2, 3])
    """

    def __init__(self, graph: Graph, data: MatrixData) -> None:
        self._data, self.graph, self.order = data, graph, CUSTOM if data.moved else data.given_order
        self.view, self.shape, self.weighted = data.view, data.counts.shape, data.weighted

    def __repr__(self) -> str:
        return f"<Matrix of {self.graph.name!r}: order {self.order}, view {self.view}, {self.nnz:,} entries>"

    @property
    def nnz(self) -> int:
        """The number of entries in this view."""
        return self._data.counts.nnz

    @cached_property
    def permutation(self) -> np.ndarray:
        """The original vertex at each new position. If the columns have an order of their own, this is the rows'."""
        return self._data.full_permutation

    @cached_property
    def col_permutation(self) -> np.ndarray:
        """The original column at each new position. Only a result's matrix can have it differ from `permutation`."""
        return self._data.full_col_permutation

    def to_scipy(self) -> Any:
        """Copy the entries into a SciPy array.

        Returns:
            A `scipy.sparse.csr_array`. It holds the values if the graph was loaded with them, and otherwise ones.

        Raises:
            SymrectError: The graph is on Dask.

        Examples:
            >>> import symrect
            >>> symrect.load([(0, 1), (1, 2)]).arrange(view="symmetric").to_scipy().toarray().tolist()
            [[0.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
        """
        from scipy.sparse import csr_array

        pattern = self._data.entries
        values = np.ones(pattern.nnz) if pattern.values is None else pattern.values.copy()
        indptr = pattern.indptr.astype(np.int32 if pattern.nnz < 2**31 else np.int64)
        matrix = csr_array((values, pattern.indices.copy(), indptr), shape=self.shape)
        matrix.sort_indices()
        return matrix
