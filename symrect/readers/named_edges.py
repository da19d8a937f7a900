"""Collects the vertices and edges of the formats that name each vertex."""

from array import array
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.entries import Edges, build_graph, label_array, refuse_bipartite
from symrect.readers.notes import Notes
from symrect.readers.own_attributes import OwnAttributes
from symrect.readers.sources.text import is_count
from symrect.readers.tables.fields import SAMPLE_ROWS
from symrect.readers.tables.values import attribute_values
from symrect.runtime import limits

_BYTES_PER_EDGE, _BYTES_PER_ATTRIBUTE = 120, 120  # The first includes what building the graph takes.
_CHECK_EVERY = 2**12  # edges or vertices


class NamedEdges:
    """Edges may come before their vertices, and directed ones may mix with undirected ones.

    Errors name a line. Where there are no lines, `item` is the word for what is counted instead, such as `Edge`.
    `bytes_held` is the memory that the caller has taken meanwhile.
    """

    def __init__(self, notes: Notes, item: str | None = None, bytes_held: int = 0) -> None:
        self._bytes_held, self._keeps_values = bytes_held, notes.options.values is not False
        self._notes = notes
        self._place: Callable[[int], str] = notes.line if item is None else lambda number: f"{item} {number:,}"
        self._codes: dict[Hashable, int] = {}
        self._col_codes: dict[Hashable, int] | None = {} if notes.has_two_sets else None
        self._first_lines: list[int] = []
        self._declared: dict[int, Hashable] = {}  # code -> label, in the file's order
        self._ends, self._two_way = array("i"), bytearray()
        self.of_vertices = OwnAttributes({}, from_text=True)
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
        vertices, edges = len(self._codes) + len(self._col_codes or ()), len(self._two_way)
        cells = sum(map(len, self._attributes.values()))
        limits.check_size(vertices, edges)
        own = 2 * vertices * limits.BYTES_PER_LABEL + edges * _BYTES_PER_EDGE + cells * _BYTES_PER_ATTRIBUTE
        limits.check_memory(self._bytes_held + own)

    def add_vertex(self, name: Hashable, label: Hashable, line: int) -> int:
        """Return the vertex's number in the graph."""
        if name is None:
            raise SymrectError(f"{self._place(line)}: a node has a missing id.")
        code = self.mention(name, line)
        if code in self._declared:
            raise SymrectError(f"{self._place(line)}: the node {quoted(name)} is declared twice.")
        self._declared[code] = name if label is None else label
        return len(self._declared) - 1

    def add_edge(
        self, source: Hashable, target: Hashable, undirected: bool, line: int, attributes: Mapping[str, Any]
    ) -> None:
        if source is None or target is None:
            raise SymrectError(f"{self._place(line)}: an edge has a missing id; it needs a source and a target.")
        row, cols = self.mention(source, line), self._col_codes
        self._ends.extend((row, self.mention(target, line) if cols is None else cols.setdefault(target, len(cols))))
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

    def graph(self, declared_only: bool = True, plain: bool = False, undirected: bool = False) -> Graph:
        """`plain` says that the edges came as a plain list, where one numeric attribute must be the values."""
        rows, cols = np.array(self._ends, np.int64).reshape(-1, 2).T
        edges = Edges(rows, cols, self._values(plain), np.frombuffer(self._two_way, np.bool_) | undirected)
        if declared_only:
            refuse_bipartite(self._notes)
        elif self._col_codes is not None:  # All that is mentioned, except as a target, is a row.
            return build_graph(edges, self._notes, declared_labels(self._codes), declared_labels(self._col_codes))
        for name, code in self._codes.items():
            if declared_only and code not in self._declared:
                place = self._place(self._first_lines[code])
                raise SymrectError(f"{place}: an edge ends at {quoted(name)}, which is no node.")
            self._declared.setdefault(code, name)
        position = np.argsort(np.fromiter(self._declared, np.int64, len(self._declared)))
        edges.first, edges.second = position[rows], position[cols]
        graph = build_graph(edges, self._notes, declared_labels(self._declared.values()))
        return self.of_vertices.attached_to(graph)

    def _values(self, plain: bool) -> np.ndarray | None:
        for column in self._attributes.values() if self._keeps_values else ():
            column += [None] * (len(self._two_way) - len(column))
        return attribute_values(self._attributes, self._notes, lambda k: self._place(self._lines[k]), plain)


def declared_labels(names: Collection[Any]) -> np.ndarray:
    """Names that all spell plain integers become integers."""
    plain = all(isinstance(name, str) and is_count(name) and str(int(name)) == name for name in names)
    return label_array(list(map(int, names)) if plain else list(names))
