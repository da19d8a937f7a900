"""A closer look at a result: where a vertex lies, and which vertices make a tile heavy."""

from typing import TYPE_CHECKING, Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.graph import has_separate_sides
from symrect.matrix import counts_of, labels_at, scale_of

if TYPE_CHECKING:
    from symrect.result import Partition


def find(result: "Partition", label: Any) -> dict[str, Any]:
    matrix, counts = result.matrix, counts_of(result.matrix)
    graph, found = matrix.graph, dict[str, Any](label=label)
    degree = 0
    for axis, (name, cuts) in enumerate((("row", result.row_cuts), ("col", result.col_cuts))):
        if axis == 0 or has_separate_sides(graph):
            vertex = _vertex(graph.col_labels if axis else graph.labels, label)
        at = vertex if vertex is None or matrix.order == "nat" else int(np.argmax(matrix.permutation == vertex))
        found[name], found[f"{name}_part"] = at, None if at is None else int(np.searchsorted(cuts, at, "right")) - 1
        if at is not None and counts.cheap and (axis == 0 or matrix.view != "symmetric"):
            pattern = counts.entries()
            degree += int(pattern.col_counts[at]) if axis else len(pattern.cols(at, at + 1))
    if found["row"] is None and found["col"] is None:
        raise SymrectError(f"No vertex has the label {quoted(label)}.")
    return {**found, "degree": degree if counts.cheap else None}


def _vertex(labels: np.ndarray, label: Any) -> int | None:
    """A label that was typed is text, whatever the labels are."""
    if labels.dtype.kind in "iuf" and isinstance(label, str):
        try:
            label = float(label) if labels.dtype.kind == "f" else int(label)
        except ValueError:
            return None
    hits = np.flatnonzero(np.isscalar(label) and labels == label)
    if not len(hits) and labels.dtype.kind not in "iuf":
        return next((k for k, own in enumerate(labels.tolist()) if str(own) == str(label)), None)
    return int(hits[0]) if len(hits) else None


def heaviest_vertices(result: "Partition", i: int, j: int, count: int) -> list[tuple[Any, str, float]]:
    matrix = result.matrix
    pattern, (top, bottom), (left, right) = (
        counts_of(matrix).entries(),
        result.row_cuts[i : i + 2],
        result.col_cuts[j : j + 2],
    )
    cols = pattern.cols(top, bottom)
    inside = np.flatnonzero((cols >= left) & (cols < right))
    entries = inside + pattern.indptr[top]
    rows = np.searchsorted(pattern.indptr[top : bottom + 1], entries, "right") - 1
    weights, scale = None if pattern.weights is None else pattern.weights[entries], scale_of(matrix)
    found = []
    for axis, (side, local, start) in enumerate((("row", rows, top), ("column", cols[inside] - left, left))):
        loads = np.bincount(local, weights)
        heaviest = np.argsort(-loads, kind="stable")[: min(count, np.count_nonzero(loads))]
        labels = labels_at(matrix, heaviest + start, axis).tolist()
        found += [
            (label, side, load / scale if scale else int(load))
            for label, load in zip(labels, loads[heaviest].tolist(), strict=True)
        ]
    return sorted(found, key=lambda item: -item[2])[:count]
