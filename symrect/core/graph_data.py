"""All that the package knows of a graph: its entries, its labels, how it was read, and how to reorder it."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from symrect.core.preview import Preview
from symrect.engine import arrange, valued
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.hashing import entry_checksum
from symrect.engine.pattern import Pattern
from symrect.engine.rmat import rmat_edges
from symrect.errors import SymrectError, warn
from symrect.messages import Message, Option
from symrect.runtime.input_files import Origin
from symrect.runtime.threads import each, weighted_shares

Labels = np.ndarray | range
Attributes = dict[str, np.ndarray]

_RMAT_EDGES_CHECKED = 256  # This many of a seed's first edges tell its R-MAT graph from any other.


class GraphData:
    """A graph in memory. The subclass for Dask has no `pattern`, and overrides what would read it."""

    @property
    def in_memory(self) -> bool:
        return hasattr(self, "pattern")

    def __init__(self, pattern: Pattern, labels: Labels, col_labels: Labels | None = None) -> None:
        self.pattern, self.has_values = pattern, pattern.values is not None
        self._set_vertices(pattern.shape, labels, col_labels)

    def _set_vertices(self, shape: tuple[int, int], labels: Labels, col_labels: Labels | None) -> None:
        self.name, self.shape = "graph", shape
        self.has_separate_sides = col_labels is not None  # Rows and columns are separate sets of vertices.
        self._labels = labels, labels if col_labels is None else col_labels
        # The reader fills in the rest.
        self.notes: list[str] = []
        self.make_attributes: Callable[[], Attributes] = dict  # This gives the rows' own, once they are asked for.
        self.col_attributes: Attributes = {}
        self.origins: list[Origin] = []
        self.preview: Preview | None = None
        self.has_repeats = False  # The source listed some entry more than once.
        self.value_names: list[str] = []  # These could be read as values, whether or not one was.
        self.values_doubt = ""  # This is why the reader was unsure of the values, if it was.
        self.corrections: dict[str, Any] = {}  # These arguments of `load` corrected the reader's guesses.
        self.values_option: bool | str | int = False  # This is the `values` argument of `load`.
        self.read_as_bipartite = False  # This is the `bipartite` argument of `load`.

    def describe(self) -> str:
        return f"{self.name!r}: {self.shape[0]:,} × {self.shape[1]:,}, {self.nnz:,} entries"

    @property
    def nnz(self) -> int:
        return self.pattern.nnz

    @cached_property
    def labels(self) -> np.ndarray:
        return _label_array(self._labels[0])

    @cached_property
    def col_labels(self) -> np.ndarray:
        return _label_array(self._labels[1]) if self.has_separate_sides else self.labels

    @cached_property
    def attributes(self) -> Attributes:
        return self.make_attributes()

    def attributes_of(self, axis: int) -> Attributes:
        return self.col_attributes if axis and self.has_separate_sides else self.attributes

    def labels_of(self, vertices: np.ndarray, axis: int) -> np.ndarray:
        """Return the labels of some rows (axis 0) or columns (axis 1), without building the array of all labels."""
        labels = self._labels[axis]
        return vertices.astype(np.int64) + labels.start if isinstance(labels, range) else labels[vertices]

    @cached_property
    def checksum(self) -> str | None:
        """A hash of the entries' positions, which does not depend on the order in which they were read."""
        pattern, shares = self.pattern, weighted_shares(self.pattern.indptr)
        sums = each(lambda rows: entry_checksum(pattern.rows(*rows), pattern.cols(*rows)), shares)
        return f"{sum(sums) % 2**64:016x}"

    def without_values(self) -> "GraphData":
        plain = copy.copy(self)
        plain.pattern, plain.has_values = replace(self.pattern, values=None), False
        return plain

    def warn_of_unread_values(self) -> None:
        if (self.value_names or self.values_doubt) and not self.has_values:
            advice = self.values_doubt or Message("To keep them, load it with ", Option("values", True), ".")
            warn(Message(f"{self.name} has values, but only its pattern was read, so every entry is 1 here. ", advice))

    def permutation(self, order: str, seed: int) -> np.ndarray | None:
        """Return the original vertex at each position of a named order, or None for the natural order."""
        if order == "nat":
            return None
        if order == "random":
            # NumPy never changes the stream of RandomState, so shared links keep their order. The R-MAT generator
            # shuffles with the same stream, and this order would undo its shuffle, so such a graph gets another.
            stream = np.random.RandomState([seed % 2**32, 1] if self._is_rmat(seed) else seed % 2**32)
            return stream.permutation(self.shape[0])
        by_degree = arrange.stable_order(self._degrees.max() - self._degrees if order == "deg-desc" else self._degrees)
        if order != "rcm":
            return by_degree
        neighbours = arrange.mirrored(self._undirected, np.empty(0, np.int32), arrange.positions_of(by_degree))
        return by_degree[arrange.reverse_cuthill_mckee(neighbours)]

    def counts(self, permutation: np.ndarray | None, view: str) -> Counts:
        """Arrange the entries without their values."""
        if permutation is None and view != "symmetric":
            return EntryCounts(self.pattern if view == "stored" else self._undirected, view)
        position = self._positions(permutation)
        if view == "stored":
            return EntryCounts(arrange.permuted(self.pattern, position), view)
        if view == "upper":
            return EntryCounts(arrange.folded(self._undirected, position, distinct=True), view)
        return EntryCounts(arrange.mirrored(self._undirected, np.flatnonzero(self.pattern.diagonal()), position), view)

    def entries_with_values(self, permutation: np.ndarray | None, view: str) -> Pattern:
        """Arrange the entries with their values, which is slower."""
        if not self.has_values:
            raise SymrectError(Message("Weights need the values. Load the graph with ", Option("values", True), "."))
        source = self.pattern if view == "stored" else self._undirected_with_values
        if view == "symmetric":
            return valued.unfolded(source, self.pattern, self._positions(permutation))
        return (
            source if permutation is None else valued.renumbered(source, self._positions(permutation), view == "upper")
        )

    def _positions(self, permutation: np.ndarray | None) -> np.ndarray:
        return np.arange(self.shape[0], dtype=np.int32) if permutation is None else arrange.positions_of(permutation)

    @cached_property
    def _undirected(self) -> Pattern:
        return arrange.folded(self.pattern, self._positions(None), distinct=False)

    @cached_property
    def _undirected_with_values(self) -> Pattern:
        pattern, differed = valued.merged(self.pattern)
        if differed:
            self.notes.append(
                f"The two directions of {differed:,} edge{'' if differed == 1 else 's'} have different values. "
                "The symmetric and upper views keep that of larger magnitude."
            )
        return pattern

    @cached_property
    def _degrees(self) -> np.ndarray:
        return np.diff(self._undirected.indptr) + self._undirected.col_counts

    def _is_rmat(self, seed: int) -> bool:
        """Tell whether `rmat` made this graph from `seed`. This looks at the entries, so a saved copy counts too."""
        n = self.shape[0]
        if n & (n - 1) or not 16 < n <= 2**30:
            return False
        rows, cols = rmat_edges(n.bit_length() - 1, seed, 0, min(n, _RMAT_EDGES_CHECKED))
        rows, cols = rows[rows != cols], cols[rows != cols]
        # A dense graph holds those edges by chance, but then it also holds them with every vertex shifted by one.
        held = self._has_edges(np.concatenate([rows, (rows + 1) % n]), np.concatenate([cols, (cols + 1) % n]))
        return bool(len(rows) >= 16 and held[: len(rows)].all() and held[len(rows) :].mean() < 0.5)

    def _has_edges(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Tell for a few pairs of vertices whether an edge joins them, in either direction."""
        listed = self.pattern.cols
        return np.array([v in listed(u, u + 1) or u in listed(v, v + 1) for u, v in zip(rows, cols, strict=True)], bool)


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


def _label_array(labels: Labels) -> np.ndarray:
    return read_only(np.arange(labels.start, labels.stop) if isinstance(labels, range) else labels)
