"""The tiled binary of bbTC, the triangle counter of the paper's authors. Every number is a uint32."""

from typing import IO, Any

import numpy as np

from symrect.core.partition import Partition, is_symmetric
from symrect.engine.blocks import Blocks
from symrect.engine.tiling import row_pointers
from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions
from symrect.runtime.progress import checkpoint


def write_bbtc(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    matrix, cuts, p = result.matrix, result.row_cuts, result.p
    if matrix.view != "upper" or not is_symmetric(result):
        raise SymrectError("bbTC counts triangles in the upper view, with the same order and cuts on both sides.")
    n, heights = matrix.shape[0], np.diff(cuts)
    if max(matrix.nnz, (n + 1) * p) >= 2**32:
        raise SymrectError(
            "bbTC keeps its counts in 32 bits, which cannot hold so many entries, or vertices times parts."
        )
    blocks = Blocks(matrix._data.counts.entries(), cuts, cuts)

    def write(*numbers: Any) -> None:
        for found in numbers:
            file.write(np.asarray(found).astype("<u4").tobytes())

    # bbTC reads one pointer past the end, so the file declares one vertex more, and pads its pointers.
    write([n + 1, matrix.nnz, p], cuts, [0], np.cumsum(np.repeat(heights, p)))
    before = 0
    for i in range(p):
        checkpoint("Writing", i / p / 2)
        tiles = blocks.row(i)
        for j in range(p):
            rows = tiles[j].rows if j in tiles else np.empty(0, np.int32)
            write(row_pointers(rows, heights[i])[:-1].astype(np.int64) + before)
            before += len(rows)
    write([before] * p)
    for i in range(p):
        checkpoint("Writing", (p + i) / p / 2)
        write(*(piece.cols for piece in blocks.row(i).values()))
