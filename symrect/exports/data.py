"""A result as data for other programs: tile loads, each vertex's part, the reordered matrix."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from symrect.exports.escaping import csv_text
from symrect.exports.tables import Table
from symrect.graph import has_separate_sides
from symrect.matrix import Matrix
from symrect.result import Partition, is_symmetric


def loads_table(result: Partition) -> Table:
    return Table(
        "Tile loads",
        "Entries in each tile, by row part and column part, with the heaviest marked.",
        "Part",
        [("", str(col)) for col in range(result.q)],
        [str(row) for row in range(result.p)],
        result.loads.astype(float),
        result.loads == result.max_load,
        0,
    )


def parts_csv(result: Partition) -> str:
    return csv_text(_part_rows(result))


def _part_rows(result: Partition) -> Iterator[tuple[Any, ...]]:
    graph = result.matrix.graph

    def part_at(positions: np.ndarray, cuts: np.ndarray) -> list[int]:
        return (np.searchsorted(cuts, positions, side="right") - 1).tolist()

    position = np.argsort(result.permutation)
    if not has_separate_sides(graph):
        parts = (
            {"part": result.row_cuts}
            if is_symmetric(result)
            else {"row_part": result.row_cuts, "col_part": result.col_cuts}
        )
        yield "vertex", "position", *parts
        columns = (part_at(position, cuts) for cuts in parts.values())
        yield from zip(graph.labels.tolist(), position.tolist(), *columns, strict=True)
        return
    yield "side", "vertex", "position", "part"
    for side, labels, cuts in (("row", graph.labels, result.row_cuts), ("column", graph.col_labels, result.col_cuts)):
        at = position if len(position) == len(labels) else np.arange(len(labels))
        yield from zip([side] * len(at), labels.tolist(), at.tolist(), part_at(at, cuts), strict=True)


def matrix_bytes(matrix: Matrix, extension: str) -> bytes:
    import scipy.io
    import scipy.sparse

    output = io.BytesIO()
    if extension == ".npz":
        scipy.sparse.save_npz(output, matrix.to_scipy())
    else:
        comment = f" order {matrix.order}, view {matrix.view}"
        scipy.io.mmwrite(output, matrix.to_scipy(), comment, field="pattern", symmetry="general")
    return output.getvalue()
