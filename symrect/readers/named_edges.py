"""Collects the vertices and edges of the formats that name each vertex."""

from array import array
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Labels
from symrect.errors import SymrectError, quoted
from symrect.readers.entries import bipartite_graph, label_array, mirror_undirected_edges, refuse_bipartite, sized_graph
from symrect.readers.notes import Notes
from symrect.readers.sources.text import is_count
from symrect.readers.tables.evidence import SAMPLE_ROWS
from symrect.readers.tables.numbers import number_column
from symrect.readers.tables.values import choose_values, first_filled
from symrect.runtime import limits

_BYTES_PER_EDGE, _BYTES_PER_ATTRIBUTE = 120, 120  # The first includes what building the graph takes.
_CHECK_EVERY = 2**12  # edges or vertices


@dataclass(frozen=True)
class _Column:
    """A target in a bipartite graph, which is another vertex than a source of the same name."""

    name: Hashable


class NamedEdges:
    """Edges may come before their vertices, and directed ones may mix with undirected ones.

    Errors name a line. Where there are no lines, `item` is the word for what is counted instead, such as `Edge`.
    `bytes_held` is the memory that the caller has taken meanwhile.
    """

    def __init__(self, notes: Notes, item: str | None = None, bytes_held: int = 0) -> None:
        self._bytes_held, self._keeps_values = bytes_held, notes.options.values is not False
        self._notes, self._bipartite = notes, notes.options.bipartite
        self._place: Callable[[int], str] = notes.line if item is None else lambda number: f"{item} {number:,}"
        self._codes: dict[Hashable, int] = {}
        self._first_lines: list[int] = []
        self._declared: dict[int, Hashable] = {}  # code -> label, in the file's order
        self._ends, self._two_way = array("i"), bytearray()
        self._lines = array("q")  # of each edge, if values are kept
        self._attributes: dict[Any, list[Any]] = {}  # for each edge, if values are kept, and else the first few

    def mention(self, name: Hashable, line: int) -> int:
        code = self._codes.setdefault(name, len(self._codes))
        if code == len(self._first_lines):
            self._first_lines.append(line)
            if code % _CHECK_EVERY == 0:
                self._check_size()
        return code

    def _check_size(self) -> None:
        vertices, edges, cells = len(self._codes), len(self._two_way), sum(map(len, self._attributes.values()))
        limits.check_size(vertices, edges)
        own = 2 * vertices * limits.BYTES_PER_LABEL + edges * _BYTES_PER_EDGE + cells * _BYTES_PER_ATTRIBUTE
        limits.check_memory(self._bytes_held + own)

    def add_vertex(self, name: Hashable, label: Hashable, line: int) -> None:
        if name is None:
            raise SymrectError(f"{self._place(line)}: a node has a missing id.")
        code = self.mention(name, line)
        if code in self._declared:
            raise SymrectError(f"{self._place(line)}: the node {quoted(name)} is declared twice.")
        self._declared[code] = name if label is None else label

    def add_edge(
        self, source: Hashable, target: Hashable, undirected: bool, line: int, attributes: Mapping[str, Any]
    ) -> None:
        if source is None or target is None:
            raise SymrectError(f"{self._place(line)}: an edge has a missing id; it needs a source and a target.")
        target = _Column(target) if self._bipartite else target
        self._ends.extend((self.mention(source, line), self.mention(target, line)))
        for name, value in attributes.items():
            if value is not None:
                if (column := self._attributes.get(name)) is None:
                    column = self._attributes[name] = []
                    self._check_size()
                if self._keeps_values and len(column) < len(self._two_way):
                    column += [None] * (len(self._two_way) - len(column))
                if self._keeps_values or len(column) < SAMPLE_ROWS:
                    column.append(value)
        self._two_way.append(undirected)
        if self._keeps_values:
            self._lines.append(line)
        if len(self._two_way) % _CHECK_EVERY == 0:
            self._check_size()

    def graph(
        self,
        all_undirected: bool = False,
        declared_only: bool = True,
        labels_as_given: bool = False,
        plain: bool = False,
    ) -> Graph:
        """`plain` says that the edges came as a plain list, where one numeric attribute must be the values."""
        values = self._values(plain)
        if self._bipartite and not declared_only:
            return self._bipartite_graph(values)
        refuse_bipartite(self._notes)
        for name, code in self._codes.items():
            if code not in self._declared:
                if declared_only:
                    place = self._place(self._first_lines[code])
                    raise SymrectError(f"{place}: an edge ends at {quoted(name)}, which is no node.")
                self._declared[code] = name
        n = len(self._declared)
        position = np.argsort(np.fromiter(self._declared, np.int64, n))
        rows, cols = position[np.array(self._ends)].reshape(-1, 2).T
        two_way = np.frombuffer(self._two_way, np.bool_) | all_undirected
        labels = (label_array if labels_as_given else declared_labels)(list(self._declared.values()))
        return mixed_graph(n, rows, cols, values, two_way, labels, self._notes)

    def _bipartite_graph(self, values: np.ndarray | None) -> Graph:
        """The targets are the columns. All other vertices are rows, even those that have no edge."""
        is_column = np.array([isinstance(name, _Column) for name in self._codes], bool)
        position = np.where(is_column, np.cumsum(is_column), np.cumsum(~is_column)) - 1
        rows, cols = position[np.array(self._ends)].reshape(-1, 2).T.copy()
        row_labels = declared_labels([name for name in self._codes if not isinstance(name, _Column)])
        col_labels = declared_labels([name.name for name in self._codes if isinstance(name, _Column)])
        return bipartite_graph(rows, cols, row_labels, col_labels, self._notes, any(self._two_way), values)

    def _values(self, plain: bool) -> np.ndarray | None:
        columns = {str(name): column for name, column in self._attributes.items()}
        first = {name: first_filled(column) for name, column in columns.items()}
        if (chosen := choose_values(first, self._notes, plain, unnamed=all(map(str.isdigit, first)))) is None:
            return None
        cells = columns[chosen] + [None] * (len(self._two_way) - len(columns[chosen]))
        return number_column([cells], self._notes, lambda k: self._place(self._lines[k]))


def declared_labels(names: Sequence[Any]) -> np.ndarray:
    """Names that all spell plain integers become integers."""
    plain = all(isinstance(name, str) and is_count(name) and str(int(name)) == name for name in names)
    return label_array(list(map(int, names)) if plain else names)


def mixed_graph(
    n: int,
    rows: np.ndarray,
    cols: np.ndarray,
    values: np.ndarray | None,
    two_way: np.ndarray,
    labels: Labels,
    notes: Notes,
) -> Graph:
    """Build a graph in which the edges marked `two_way` are undirected."""
    refuse_bipartite(notes)
    rows, cols, values, undirected = mirror_undirected_edges(rows, cols, values, two_way, notes)
    return sized_graph((n, n), rows, cols, notes, undirected=undirected, values=values, labels=labels)
