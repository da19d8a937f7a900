"""A graph as it was loaded, and the orders and views that turn it into a matrix."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from symrect.choices import CUSTOM, ORDERS, VIEWS
from symrect.engine import arrange, valued
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.hashing import entry_checksum
from symrect.engine.pattern import Pattern
from symrect.engine.rmat import rmat_edges
from symrect.engine.threads import each, weighted_shares
from symrect.errors import SymrectError, check_choice, check_integer
from symrect.matrix import Matrix, read_only
from symrect.origin import Origin
from symrect.preview import Preview

Labels = np.ndarray | range

_RMAT_WITNESSES = 256  # so many of a seed's first edges tell its graph from any other


@dataclass
class Findings:
    """What reading showed, beyond the graph itself."""

    origins: list[Origin] = field(default_factory=list)
    preview: Preview | None = None
    value_names: list[str] = field(default_factory=list)  # of the values that the source has, kept or not
    values: bool | str | int = False  # what was asked for


class Graph:
    """The entries and vertex labels of a graph or sparse matrix. Get one from `symrect.load`.

    Attributes:
        shape: Rows and columns.
        name: The file's name, or what kind of object it came from.
        format: The format that it was read in.
        notes: What the reader assumed, merged or ignored.
        warnings: Its doubts about the reading. Each names the option that settles it.
    """

    _no_values = "Weights need the values. Load the graph with values=True (--values)."

    def __init__(
        self, pattern: Pattern, labels: Labels, col_labels: Labels | None = None, notes: Sequence[str] = ()
    ) -> None:
        self._pattern = pattern
        self._describe(pattern.shape, labels, col_labels, notes)

    def _describe(
        self, shape: tuple[int, int], labels: Labels, col_labels: Labels | None, notes: Sequence[str]
    ) -> None:
        self.shape, self.notes = shape, list(notes)
        self.name = self.format = "graph"
        self._labels, self._col_labels = labels, col_labels
        self.warnings: list[str] = []
        self._findings = Findings()

    def __repr__(self) -> str:
        return f"<Graph {self.name!r}: {self.shape[0]:,} × {self.shape[1]:,}, {self.nnz:,} entries>"

    @property
    def nnz(self) -> int:
        """The number of distinct entries."""
        return self._pattern.nnz

    @cached_property
    def labels(self) -> np.ndarray:
        """The original id of each vertex; of each row, where rows and columns are separate sets."""
        return _label_array(self._labels)

    @cached_property
    def col_labels(self) -> np.ndarray:
        """The original id of each column."""
        return self.labels if self._col_labels is None else _label_array(self._col_labels)

    @property
    def _has_values(self) -> bool:
        return self._pattern.values is not None

    def arrange(
        self, order: str | ArrayLike = "nat", view: str = "stored", *, seed: int = 0, weighted: bool = False
    ) -> Matrix:
        """Order the vertices and take a view of the entries.

        Args:
            order: `nat`, `deg`, `deg-desc`, `rcm`, `random`, or a permutation that gives the original
                vertex (counted from 0) for each new position.
            view: `stored`, `symmetric` or `upper`.
            seed: Seeds the `random` order.
            weighted: Make a load the sum of the values' magnitudes, and not a count of entries.
        """
        view = check_choice(view, VIEWS, "view")
        name = check_choice(order, ORDERS, "order") if isinstance(order, str) else CUSTOM
        seed = check_integer(seed, "seed", least=0)
        if self.shape[0] != self.shape[1] and (name, view) != ("nat", "stored"):
            setting = f"The {view} view" if view != "stored" else f"The {name} order"
            raise SymrectError(
                f"{setting} needs a square matrix, and this one is {self.shape[0]:,} × {self.shape[1]:,}. "
                "Use the nat order and the stored view."
            )
        permutation = self._checked(order) if name == CUSTOM else self._permutation(name, seed)
        if not weighted:
            return Matrix(self, self._counts(permutation, view), name, permutation, seed)
        if not self._has_values:
            raise SymrectError(self._no_values)
        pattern, scale = valued.weighted(self._valued(permutation, view))
        return Matrix(self, EntryCounts(pattern, view), name, permutation, seed, weighted=True, scale=scale)

    def _valued(self, permutation: np.ndarray | None, view: str) -> Pattern:
        if view == "stored" and permutation is None:
            return self._pattern
        position = arrange.positions_of(np.arange(self.shape[0]) if permutation is None else permutation)
        if view == "symmetric":
            return valued.unfolded(self._merged, self._pattern, position)
        if view == "upper" and permutation is None:
            return self._merged
        return valued.renumbered(self._merged if view == "upper" else self._pattern, position, fold=view == "upper")

    @cached_property
    def _merged(self) -> Pattern:
        pattern, differed = valued.merged(self._pattern)
        if differed:
            self.notes.append(
                f"The two directions of {differed:,} edge{'' if differed == 1 else 's'} have different values. "
                "The symmetric and upper views keep that of larger magnitude."
            )
        return pattern

    def _labels_of(self, vertices: np.ndarray, axis: int) -> np.ndarray:
        labels = self._col_labels if axis and self._col_labels is not None else self._labels
        return vertices.astype(np.int64) + labels.start if isinstance(labels, range) else labels[vertices]

    def _checked(self, order: str | ArrayLike) -> np.ndarray:
        n = self.shape[0]
        try:
            permutation = np.array(order)
        except ValueError:
            permutation = np.empty(0)
        if permutation.shape != (n,) or permutation.dtype.kind not in "iu":
            raise SymrectError(f"An order must be a name, or a list of {n:,} integers: one for each vertex.")
        if not np.array_equal(np.sort(permutation), np.arange(n)):
            raise SymrectError(f"The order is not a permutation: it must hold each of 0 to {n - 1:,} once.")
        return permutation.astype(np.int64)

    def _permutation(self, order: str, seed: int) -> np.ndarray | None:
        if order == "nat":
            return None
        if order == "random":
            # Unlike Generator's, the stream of RandomState is frozen, so shared links keep their order.
            # The R-MAT generator shuffles with the same stream, and this order would undo that.
            stream = np.random.RandomState([seed % 2**32, 1] if self._is_rmat(seed) else seed % 2**32)
            return stream.permutation(self.shape[0])
        by_degree = arrange.stable_order(self._degrees.max() - self._degrees if order == "deg-desc" else self._degrees)
        if order != "rcm":
            return by_degree
        neighbours = arrange.mirrored(self._undirected, np.empty(0, np.int32), arrange.positions_of(by_degree))
        return by_degree[arrange.reverse_cuthill_mckee(neighbours)]

    def _is_rmat(self, seed: int) -> bool:
        """Tell whether `rmat` made this graph from `seed`. The entries tell, so a copy in a file counts too."""
        n = self.shape[0]
        if n & (n - 1) or not 16 < n <= 2**30:
            return False
        rows, cols = rmat_edges(n.bit_length() - 1, seed, 0, min(n, _RMAT_WITNESSES))
        rows, cols = rows[rows != cols], cols[rows != cols]
        # A dense graph holds those edges by chance, but then it also holds them with every vertex moved along.
        held = self._linked(np.concatenate([rows, (rows + 1) % n]), np.concatenate([cols, (cols + 1) % n]))
        return bool(len(rows) >= 16 and held[: len(rows)].all() and held[len(rows) :].mean() < 0.5)

    def _linked(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Tell for a few pairs of vertices whether an edge joins them."""
        listed = self._pattern.cols
        return np.array([v in listed(u, u + 1) or u in listed(v, v + 1) for u, v in zip(rows, cols, strict=True)], bool)

    def _counts(self, permutation: np.ndarray | None, view: str) -> Counts:
        if permutation is None and view != "symmetric":
            return EntryCounts(self._pattern if view == "stored" else self._undirected, view)
        position = arrange.positions_of(np.arange(self.shape[0]) if permutation is None else permutation)
        if view == "stored":
            return EntryCounts(arrange.permuted(self._pattern, position), view)
        if view == "upper":
            return EntryCounts(arrange.folded(self._undirected, position, distinct=True), view)
        return EntryCounts(arrange.mirrored(self._undirected, np.flatnonzero(self._pattern.diagonal()), position), view)

    @cached_property
    def _checksum(self) -> str | None:
        """Identifies the entries, whatever order they were read in."""
        pattern = self._pattern
        sums = each(
            lambda rows: entry_checksum(pattern.rows(*rows), pattern.cols(*rows)), weighted_shares(pattern.indptr)
        )
        return f"{sum(sums) % 2**64:016x}"

    @cached_property
    def _undirected(self) -> Pattern:
        return arrange.folded(self._pattern, np.arange(self.shape[0], dtype=np.int32), distinct=False)

    @cached_property
    def _degrees(self) -> np.ndarray:
        return np.diff(self._undirected.indptr) + self._undirected.col_counts


# What follows is for the rest of the package. As attributes, these would be part of the public interface.


def checksum_of(graph: Graph) -> str | None:
    return graph._checksum


def findings_of(graph: Graph) -> Findings:
    return graph._findings


def origins_of(graph: Graph) -> list[Origin]:
    return graph._findings.origins


def has_values(graph: Graph) -> bool:
    return graph._has_values


def without_values(graph: Graph) -> Graph:
    found = copy.copy(graph)
    found._pattern = replace(graph._pattern, values=None)
    return found


def labels_of(graph: Graph, vertices: np.ndarray, axis: int = 0) -> np.ndarray:
    """Return the labels of some rows (axis 0) or columns (axis 1), without listing those of all."""
    return graph._labels_of(vertices, axis)


def has_separate_sides(graph: Graph) -> bool:
    """Tell whether rows and columns are separate sets of vertices."""
    return graph._col_labels is not None


def _label_array(labels: Labels) -> np.ndarray:
    return read_only(np.arange(labels.start, labels.stop) if isinstance(labels, range) else labels)
