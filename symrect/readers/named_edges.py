"""Collects the vertices and edges of the formats that declare each vertex by name."""

from array import array

import numpy as np

from symrect import limits
from symrect.errors import SymrectError, quoted
from symrect.graph import Graph
from symrect.readers.entries import label_array, sized_graph
from symrect.readers.sources.text import is_count


class NamedEdges:
    """Edges may come before their vertices, and directed ones may mix with undirected ones."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}
        self._first_lines: list[int] = []
        self._declared: dict[int, str] = {}  # code -> label, in the file's order
        self._ends, self._two_way = array("i"), bytearray()

    def _code(self, name: str, line: int) -> int:
        code = self._codes.setdefault(name, len(self._codes))
        if code == len(self._first_lines):
            self._first_lines.append(line)
        return code

    def add_vertex(self, name: str | None, label: str | None, line: int) -> None:
        if name is None:
            raise SymrectError(f"Line {line:,}: a node has a missing id.")
        code = self._code(name, line)
        if code in self._declared:
            raise SymrectError(f"Line {line:,}: the node {quoted(name)} is declared twice.")
        self._declared[code] = name if label is None else label

    def add_edge(self, source: str | None, target: str | None, undirected: bool, line: int) -> None:
        if source is None or target is None:
            raise SymrectError(f"Line {line:,}: an edge has a missing id; it needs a source and a target.")
        self._ends.extend((self._code(source, line), self._code(target, line)))
        self._two_way.append(undirected)
        if len(self._two_way) % 2**16 == 0:
            limits.check_size(len(self._codes), len(self._two_way))

    def graph(self, notes: list[str], all_undirected: bool = False) -> Graph:
        for name, code in self._codes.items():
            if code not in self._declared:
                raise SymrectError(
                    f"Line {self._first_lines[code]:,}: an edge ends at {quoted(name)}, which is no node."
                )
        n = len(self._declared)
        position = np.argsort(np.fromiter(self._declared, np.int64, n))
        rows, cols = position[np.array(self._ends)].reshape(-1, 2).T
        two_way = np.frombuffer(self._two_way, np.bool_) | all_undirected
        return mixed_graph(n, rows, cols, two_way, list(self._declared.values()), notes)


def mixed_graph(
    n: int, rows: np.ndarray, cols: np.ndarray, two_way: np.ndarray, names: list[str], notes: list[str]
) -> Graph:
    """Build a graph in which the edges marked `two_way` are undirected."""
    undirected = bool(len(rows) and two_way.all())
    if two_way.any() and not undirected:
        notes.append("The graph mixes directed and undirected edges. The undirected ones count in both triangles.")
        mirror = two_way & (rows != cols)
        rows, cols = np.concatenate([rows, cols[mirror]]), np.concatenate([cols, rows[mirror]])
    plain = all(is_count(name) and str(int(name)) == name for name in names)
    labels = label_array(list(map(int, names)) if plain else names)
    return sized_graph((n, n), rows, cols, notes, undirected=undirected, labels=labels)
