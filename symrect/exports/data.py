"""A result's cuts and loads, as data for other programs."""

from typing import IO

import numpy as np

from symrect.core.partition import Partition, is_symmetric
from symrect.exports.escaping import csv_text, encoded
from symrect.exports.saved_results import to_json
from symrect.exports.tables import Table
from symrect.figures.export_options import ExportOptions
from symrect.figures.wording import load_noun


def write_result(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    file.write(encoded(to_json(result)))


def write_loads(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    if extension == ".tex":
        file.write(encoded(loads_table(result).to_latex()))
        return
    for row in result.loads:
        file.write(encoded(csv_text([row.tolist()])))


def write_sarma(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    for cuts in [result.row_cuts] if is_symmetric(result) else [result.row_cuts, result.col_cuts]:
        file.write(f"{len(cuts) - 1}\n{' '.join(map(str, cuts))}\n".encode())


def loads_table(result: Partition) -> Table:
    whole = result.loads.dtype.kind == "i" or not result.max_load
    return Table(
        "Tile loads",
        f"{load_noun(result.matrix).capitalize()} in each tile, by row part and column part, with the heaviest marked.",
        "Part",
        [("", str(col)) for col in range(result.q)],
        [str(row) for row in range(result.p)],
        result.loads.astype(float),
        result.loads == result.max_load,
        [0 if whole else int(np.clip(3 - np.floor(np.log10(result.max_load)), 0, 20))] * result.q,
    )
