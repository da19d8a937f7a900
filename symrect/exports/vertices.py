"""What became of each vertex: its new position and its part."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from symrect.core.partition import Partition, is_symmetric
from symrect.engine.arrange import positions_of
from symrect.exports.escaping import csv_text, encoded, number_rows
from symrect.figures.export_options import ExportOptions
from symrect.runtime.progress import checkpoint

_AT_ONCE = 2**18  # vertices


def runs(start: int, stop: int) -> Iterator[np.ndarray]:
    """Yield the numbers from `start` up to `stop` in chunks, and report the progress."""
    for first in range(start, stop, _AT_ONCE):
        checkpoint("Writing", (first - start) / (stop - start))
        yield np.arange(first, min(first + _AT_ONCE, stop))


def write_parts(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    graph, rows, cols = result.matrix.graph, result.row_cuts, result.col_cuts
    position = None if result.matrix.order == "nat" else positions_of(result.permutation)

    def write_side(axis: int, prefix: list[str], *sides: np.ndarray) -> None:
        for vertices in runs(0, graph.shape[axis]):
            at = vertices if position is None else position[vertices]
            parts = [np.searchsorted(cuts, at, "right") - 1 for cuts in sides]
            columns = [graph._data.labels_of(vertices, axis), at, *parts]
            if columns[0].dtype.kind == "i" and not prefix:
                file.write(number_rows(columns, ",").replace(b"\n", b"\r\n"))
            else:
                records = zip(*(column.tolist() for column in columns), strict=True)
                file.write(encoded(csv_text([*prefix, *record] for record in records)))

    if graph._data.has_separate_sides:
        file.write(b"side,vertex,position,part\r\n")
        write_side(0, ["row"], rows)
        write_side(1, ["column"], cols)
    elif is_symmetric(result):
        file.write(b"vertex,position,part\r\n")
        write_side(0, [], rows)
    else:
        file.write(b"vertex,position,row_part,col_part\r\n")
        write_side(0, [], rows, cols)


def write_permutation(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    if extension == ".npy":
        np.save(file, result.permutation.astype(np.int64, copy=False))
        return
    for positions in runs(0, result.matrix.shape[0]):
        file.write(number_rows([result.permutation[positions]], " "))
