"""A closer look at a result: where a vertex lies, and which vertices make a tile heavy."""

from typing import Any

import numpy as np

from symrect.core.matrix_data import MatrixData
from symrect.errors import SymrectError, quoted


def find(matrix: MatrixData, row_cuts: np.ndarray, col_cuts: np.ndarray, label: Any) -> dict[str, Any]:
    graph, counts, found, degree = matrix.graph, matrix.counts, dict[str, Any](label=label), 0
    for axis, (name, cuts) in enumerate((("row", row_cuts), ("col", col_cuts))):
        if axis == 0 or graph.has_separate_sides:
            vertex = _vertex(graph.col_labels if axis else graph.labels, label)
        order = matrix.order_of(axis)
        at = vertex if vertex is None or order is None else int(np.argmax(order == vertex))
        found[name], found[f"{name}_part"] = at, None if at is None else int(np.searchsorted(cuts, at, "right")) - 1
        if at is not None and counts.in_memory and (axis == 0 or matrix.view != "symmetric"):
            pattern = counts.entries()
            degree += int(pattern.col_counts[at]) if axis else len(pattern.cols(at, at + 1))
    if found["row"] is None and found["col"] is None:
        raise SymrectError(f"No vertex has the label {quoted(label)}.")
    return {**found, "degree": degree if counts.in_memory else None}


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
