"""What became of each vertex: its new position and its part."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import IO

import numpy as np

from symrect.core.partition import Partition, is_symmetric, shown_names
from symrect.engine.arrange import positions_of
from symrect.errors import SymrectError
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
    data, cuts = result.matrix._data, (result.row_cuts, result.col_cuts)
    positions = [None if order is None else positions_of(order) for order in map(data.order_of, (0, 1))]

    def position(axis: int, vertices: np.ndarray) -> np.ndarray:
        return vertices if (known := positions[axis]) is None else known[vertices]

    def part(axis: int, vertices: np.ndarray) -> np.ndarray:
        return np.searchsorted(cuts[axis], position(axis, vertices), "right") - 1

    def name(axis: int, vertices: np.ndarray) -> np.ndarray:
        return np.fromiter(given[axis] or range(len(cuts[axis]) - 1), object)[part(axis, vertices)]

    def write_side(axis: int, prefix: list[str], more: Mapping[str, Callable[[np.ndarray], np.ndarray]]) -> None:
        for vertices in runs(0, data.graph.shape[axis]):
            columns = [data.graph.labels_of(vertices, axis), position(axis, vertices), part(axis, vertices)]
            columns += [column(vertices) for column in more.values()]
            if all(column.dtype.kind == "i" for column in columns) and not prefix:
                file.write(number_rows(columns, ",").replace(b"\n", b"\r\n"))
            else:
                records = zip(*(column.tolist() for column in columns), strict=True)
                file.write(encoded(csv_text([*prefix, *record] for record in records)))

    given, names = (result.part_names, result.col_part_names), [shown_names(result, axis) for axis in (0, 1)]
    if data.graph.has_separate_sides:
        file.write(b"side,vertex,position,part" + b",part_name" * any(names) + b"\r\n")
        for axis, side in enumerate(("row", "column")):
            write_side(axis, [side], {"part_name": partial(name, axis)} if any(names) else {})
        return
    first, more = ("part", {}) if is_symmetric(result) else ("row_part", {"col_part": partial(part, 1)})
    if more and data.col_permutation is not None:
        more["col_position"] = partial(position, 1)
    for axis, column in enumerate([first, *list(more)[:1]] if any(names) else []):
        more[f"{column}_name"] = partial(name, axis)
    file.write(",".join(["vertex", "position", first, *more]).encode() + b"\r\n")
    write_side(0, [], more)


def write_permutation(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    rows, cols = (order.astype(np.int64, copy=False) for order in (result.permutation, result.col_permutation))
    if extension == ".npz":
        np.savez(file, permutation=rows, col_permutation=cols)
    elif result.matrix._data.col_permutation is not None:
        raise SymrectError(
            f"This result has one permutation for its rows and another for its columns, and a {extension} file holds "
            "only one. Write the permutation as .npz, or export the parts."
        )
    elif extension == ".npy":
        np.save(file, rows)
    else:
        for positions in runs(0, len(rows)):
            file.write(number_rows([rows[positions]], " "))
