"""The entries in their new order: as a matrix, or as a list of edges."""

from dataclasses import replace
from typing import IO

import numpy as np

from symrect.core.graph import Graph, Matrix
from symrect.core.matrix_data import MatrixData
from symrect.core.partition import Partition
from symrect.errors import warn
from symrect.exports.escaping import number_rows
from symrect.figures.export_options import ExportOptions

TWO_ORDERS_WARNING = (
    "Rows and columns have different orders, so one id means two vertices as a source and as a target. "
    "The parts export gives both ids of each vertex."
)
_FIELDS = {"b": "integer", "i": "integer", "u": "integer", "f": "real", "c": "complex"}
_DELIMITERS = {".txt": " ", ".tsv": "\t", ".csv": ","}


def write_matrix(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    import scipy.sparse

    matrix = result.matrix
    values = matrix._data.entries.values
    matrix._data.graph.warn_of_unread_values()
    if extension == ".npz":
        scipy.sparse.save_npz(file, matrix.to_scipy())
        return
    field = "pattern" if values is None else _FIELDS[values.dtype.kind]
    header = f"%%MatrixMarket matrix coordinate {field} general\n% order {matrix.order}, view {matrix.view}\n"
    file.write(f"{header}{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}\n".encode())
    for rows, cols, found in matrix._data.pieces(result.row_cuts):
        file.write(number_rows([rows + 1, cols + 1, *([] if found is None else [found])], " "))


def write_edges(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    """Ids are the new positions, from 0. Text has the values in a third column."""
    data = result.matrix._data
    data.graph.warn_of_unread_values()
    if has_two_ids(data):
        warn(TWO_ORDERS_WARNING)
    if extension == ".bin":
        if data.graph.has_values:
            warn("Binary pairs have no place for the values. To keep them, write the edges as text, or export tiles.")
        for piece in data.counts.pieces(result.row_cuts):
            file.write(np.column_stack(piece[:2]).astype("<i4").tobytes())
        return
    for rows, cols, values in data.pieces(result.row_cuts):
        file.write(
            number_rows([rows, cols, *([] if values is None else [values])], _DELIMITERS[extension], marked=True)
        )


def has_two_ids(matrix: MatrixData) -> bool:
    return matrix.col_permutation is not None and not matrix.graph.has_separate_sides


def as_pattern(result: Partition) -> Partition:
    """Return a result as it would be had the graph been read without its values."""
    graph = result.matrix.graph
    return with_graph(result, Graph(graph._data.without_values())) if graph._data.has_values else result


def with_graph(result: Partition, graph: Graph) -> Partition:
    """Return the same result for another reading of the same entries, such as one with their values."""
    return replace(result, matrix=Matrix(graph, replace(result.matrix._data, graph=graph._data)))
