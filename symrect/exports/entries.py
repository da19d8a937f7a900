"""The entries in their new order: as a matrix, or as a list of edges."""

from dataclasses import replace
from typing import IO

import numpy as np

from symrect.errors import warn
from symrect.exports.escaping import number_rows
from symrect.figures.look import Look
from symrect.graph import has_values, without_values
from symrect.matrix import counts_of, entries_of, pieces_with_values, warn_of_unread_values, with_graph
from symrect.result import Partition

_FIELDS = {"b": "integer", "i": "integer", "u": "integer", "f": "real", "c": "complex"}
_DELIMITERS = {".txt": " ", ".tsv": "\t", ".csv": ","}


def write_matrix(result: Partition, file: IO[bytes], extension: str, look: Look) -> None:
    import scipy.sparse

    matrix = result.matrix
    values = entries_of(matrix).values
    warn_of_unread_values(matrix)
    if extension == ".npz":
        scipy.sparse.save_npz(file, matrix.to_scipy())
        return
    field = "pattern" if values is None else _FIELDS[values.dtype.kind]
    header = f"%%MatrixMarket matrix coordinate {field} general\n% order {matrix.order}, view {matrix.view}\n"
    file.write(f"{header}{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}\n".encode())
    for rows, cols, found in pieces_with_values(matrix, result.row_cuts):
        file.write(number_rows([rows + 1, cols + 1, *([] if found is None else [found])], " "))


def write_edges(result: Partition, file: IO[bytes], extension: str, look: Look) -> None:
    """Ids are the new positions, from 0. Text has the values in a third column."""
    matrix = result.matrix
    warn_of_unread_values(matrix)
    if extension == ".bin":
        if has_values(matrix.graph):
            warn("Binary pairs have no place for the values. To keep them, write the edges as text, or export tiles.")
        for piece in counts_of(matrix).pieces(result.row_cuts):
            file.write(np.column_stack(piece[:2]).astype("<i4").tobytes())
        return
    for rows, cols, values in pieces_with_values(matrix, result.row_cuts):
        file.write(number_rows([rows, cols, *([] if values is None else [values])], _DELIMITERS[extension]))


def as_pattern(result: Partition) -> Partition:
    """Return a result as it would be had the graph been read without its values."""
    graph = result.matrix.graph
    return replace(result, matrix=with_graph(result.matrix, without_values(graph))) if has_values(graph) else result
