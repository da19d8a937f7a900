"""A closer look at a result: where a vertex lies, and which vertices make a tile heavy."""

from typing import Any

import numpy as np

from symrect.core.graph_data import GraphData
from symrect.core.matrix_data import MatrixData
from symrect.errors import SymrectError, quoted
from symrect.runtime.progress import checkpoint

_SUGGESTED = 5
_SEARCHED_AT_ONCE, _MOST_SEARCHED = 2**17, 2**22  # These numbers of labels keep a suggestion quick.


def find(matrix: MatrixData, row_cuts: np.ndarray, col_cuts: np.ndarray, label: Any) -> dict[str, Any]:
    graph, counts, found, degree = matrix.graph, matrix.counts, dict[str, Any](label=label), 0
    for axis, (name, cuts) in enumerate((("row", row_cuts), ("col", col_cuts))):
        if axis == 0 or graph.has_separate_sides:
            vertex = _vertex(graph.col_labels if axis else graph.labels, label)
        order = matrix.order_of(axis)
        at = vertex if vertex is None or order is None else int(np.argmax(order == vertex))
        found[name], found[f"{name}_part"] = at, None if at is None else int(np.searchsorted(cuts, at, "right")) - 1
        if at is not None and counts.in_memory and (axis == 0 or matrix.view != "symmetric"):
            degree += entries_at(matrix, at, axis)
    if found["row"] is None and found["col"] is None:
        similar = ", ".join(map(quoted, labels_containing(graph, str(label), _SUGGESTED)))
        advice = f" These contain it: {similar}." if similar else ""
        raise SymrectError(f"No vertex has the label {quoted(label)}.{advice}")
    return {**found, "degree": degree if counts.in_memory else None}


def entries_at(matrix: MatrixData, at: int, axis: int) -> int:
    """Count the entries in one row (axis 0) or column (axis 1)."""
    pattern = matrix.counts.entries()
    return int(pattern.col_counts[at]) if axis else len(pattern.cols(at, at + 1))


def labels_containing(graph: GraphData, text: str, count: int) -> list[str]:
    """Return a few labels that contain `text` in any letter case. Those that start with it come first."""
    found, text = list[str](), text.lower()
    for axis in range(1 + graph.has_separate_sides):
        n = min(graph.shape[axis], _MOST_SEARCHED)
        for start in range(0, n, _SEARCHED_AT_ONCE):
            checkpoint()
            if len(found) < count:
                labels = graph.labels_of(np.arange(start, min(start + _SEARCHED_AT_ONCE, n)), axis).tolist()
                found += [label for label in map(str, labels) if text in label.lower()]
    return sorted(dict.fromkeys(found), key=lambda label: (label.lower().index(text), len(label)))[:count]


def _vertex(labels: np.ndarray, label: Any) -> int | None:
    """Find a label. One that the user typed is text, so it is also compared as a number, and the labels as text."""
    if labels.dtype.kind in "iuf" and isinstance(label, str):
        try:
            label = float(label) if labels.dtype.kind == "f" else int(label)
        except ValueError:
            return None
    hits = np.flatnonzero(np.isscalar(label) and labels == label)
    if not len(hits) and labels.dtype.kind not in "iuf":
        return next((k for k, own in enumerate(labels.tolist()) if str(own) == str(label)), None)
    return int(hits[0]) if len(hits) else None


def heaviest_vertices(
    matrix: MatrixData, top: int, bottom: int, left: int, right: int, count: int
) -> list[tuple[Any, str, float]]:
    pattern = matrix.counts.entries()
    cols = pattern.cols(top, bottom)
    inside = np.flatnonzero((cols >= left) & (cols < right))
    entries = inside + pattern.indptr[top]
    rows = np.searchsorted(pattern.indptr[top : bottom + 1], entries, "right") - 1
    weights, scale = None if pattern.weights is None else pattern.weights[entries], matrix.scale
    found = []
    for axis, (side, local, start) in enumerate((("row", rows, top), ("column", cols[inside] - left, left))):
        loads = np.bincount(local, weights)
        heaviest = np.argsort(-loads, kind="stable")[: min(count, np.count_nonzero(loads))]
        labels = matrix.labels_at(heaviest + start, axis).tolist()
        found += [
            (label, side, load / scale if scale else int(load))
            for label, load in zip(labels, loads[heaviest].tolist(), strict=True)
        ]
    return sorted(found, key=lambda item: -item[2])[:count]
