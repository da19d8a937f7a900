"""Which vertex a cell names. A whole number is the same label however it is written, so `7.0` is the label 7."""

import re
from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np

from symrect.core.graph_data import GraphData
from symrect.errors import quoted
from symrect.readers.tables.fields import as_integer

UNKNOWN = -1
# An export puts one more apostrophe before such text, which a spreadsheet would otherwise run as a formula.
LIKE_FORMULA = re.compile(r"'* *[-=+@\t\r\n]")
_NO_INTEGER = np.iinfo(np.int64).min


class Vertices:
    """The rows (axis 0) or the columns (axis 1) of a graph."""

    def __init__(self, graph: GraphData, axis: int = 0) -> None:
        self.graph, self.axis, self.count = graph, axis, graph.shape[axis]
        self.noun = ("row", "column")[axis] if graph.has_separate_sides else "vertex"
        self.plural = "vertices" if self.noun == "vertex" else f"{self.noun}s"

    @property
    def labels(self) -> np.ndarray:
        return self.graph.col_labels if self.axis else self.graph.labels

    def described(self, vertex: Any) -> str:
        return f"the {self.noun} {quoted(self.graph.labels_of(np.array([vertex]), self.axis).tolist()[0])}"

    def named_by(self, cells: np.ndarray) -> np.ndarray:
        """Return the vertex of each cell, or `UNKNOWN`."""
        if self.labels.dtype.kind == "i":
            numbers, (order, rising) = integers_in(cells), self._sorted
            at = np.searchsorted(rising, numbers).clip(max=self.count - 1)
            return np.where(rising[at] == numbers, order[at], UNKNOWN)
        given = cells.tolist()
        readings = [np.fromiter(map(self._vertex, given), np.int64, len(given))]
        if escaped := [k for k, cell in enumerate(given) if unescaped(cell) is not cell]:
            plain = np.array([self._vertex(unescaped(given[k])) for k in escaped])
            readings.append(readings[0].copy())
            readings[1][escaped] = np.where(plain == UNKNOWN, readings[0][escaped], plain)
            readings[0][escaped] = np.where(readings[0][escaped] == UNKNOWN, plain, readings[0][escaped])
        return max(readings, key=distinct_vertices)

    def has(self, cell: Any) -> bool:
        return bool(self.named_by(np.fromiter([cell], object))[0] != UNKNOWN)

    @cached_property
    def _sorted(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.labels, kind="stable")
        return order, self.labels[order]

    @cached_property
    def _exact(self) -> dict[Hashable, int]:
        return {label: k for k, label in enumerate(self.labels.tolist())}

    @cached_property
    def _spelt(self) -> dict[str, int]:
        return {_spelling(label): k for label, k in self._exact.items()}

    def _vertex(self, cell: Any) -> int:
        cell = tuple(cell) if isinstance(cell, list) else cell  # JSON has no tuples.
        try:
            return self._exact[cell]
        except (KeyError, TypeError):  # A cell may be of a type that no dict can hold.
            text = _spelling(cell)
        if text not in self._spelt and (number := as_integer(text)) is not None:
            text = str(number)
        return self._spelt.get(text, UNKNOWN)


def unescaped(cell: Any) -> Any:
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and LIKE_FORMULA.match(cell, 1) else cell


def distinct_vertices(vertices: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(vertices[vertices != UNKNOWN])))


def integers_in(cells: np.ndarray) -> np.ndarray:
    """Return the whole number in each cell. Where there is none, that is the lowest 64-bit integer."""
    if cells.dtype.kind in "biu":
        return cells.astype(np.int64)
    if cells.dtype.kind == "f":
        return np.where((np.abs(cells) < 2**53) & (cells == np.floor(cells)), cells, _NO_INTEGER).astype(np.int64)
    texts = list(map(str, cells.tolist()))
    with suppress(ValueError, OverflowError):  # Plain digits are the usual case, and can be many.
        if "".join(texts).isdigit():
            return np.array(texts, np.int64)
    known = {text: as_integer(text.strip()) for text in set(texts)}
    usable = {text: number for text, number in known.items() if number is not None and abs(number) < 2**63}
    return np.array([usable.get(text, _NO_INTEGER) for text in texts], np.int64)


def are_whole(integers: np.ndarray) -> np.ndarray:
    return integers != _NO_INTEGER


def _spelling(label: Any) -> str:
    return normalize("NFC", str(label).strip())
