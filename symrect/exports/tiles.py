"""The entries sorted by tile, in files that need no symrect to read. `docs/exports.md` describes them."""

import json
import zipfile
from dataclasses import replace
from itertools import pairwise
from typing import IO

import numpy as np

from symrect.core.partition import Partition
from symrect.engine.loads import counted_loads
from symrect.engine.tiling import Tiler, band
from symrect.exports.escaping import in_double_precision, number_rows
from symrect.figures.export_options import ExportOptions
from symrect.runtime.progress import checkpoint

_KIND = "symrect-tiles"
_MOST_ROW_GROUPS = 4096  # with more tiles, small ones share a row group, or the file's footer would dwarf them
_SHARED_GROUP = 2**14  # entries
_PERMUTATION_KEY = 2**22  # vertices under each metadata key, because Parquet readers limit a value's length


def write_tiles(result: Partition, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    result.matrix._data.graph.warn_of_unread_values()
    (_write_parquet if extension == ".parquet" else _write_npz)(result, file)


def _permutations(result: Partition) -> dict[str, np.ndarray]:
    own = {} if result.matrix._data.col_permutation is None else {"col_permutation": result.col_permutation}
    return {"permutation": result.permutation, **own}


def _version(result: Partition) -> int:
    """A reader of version 1 would apply the rows' permutation to the columns too."""
    return 1 if result.matrix._data.col_permutation is None else 2


def _write_parquet(result: Partition, file: IO[bytes]) -> None:
    import pyarrow as pa
    import pyarrow.parquet

    data, tiler = result.matrix._data, Tiler(result.row_cuts, result.col_cuts)
    kind = data.entries.values if data.graph.has_values else None
    fields = dict.fromkeys(("tile_row", "tile_col", "row", "col"), pa.int32())
    if kind is not None:
        names = ("value", "value_imag") if kind.dtype.kind == "c" else ("value",)
        fields |= dict.fromkeys(names, pa.from_numpy_dtype(in_double_precision(kind[:0]).real.dtype))
    schema, least = pa.schema(fields), 1 if result.p * result.q <= _MOST_ROW_GROUPS else _SHARED_GROUP
    options = {"use_dictionary": ["tile_row", "tile_col"], "write_statistics": ["tile_row", "tile_col"]}
    with pyarrow.parquet.ParquetWriter(file, schema, store_schema=False, **options) as writer:
        for piece in data.pieces(result.row_cuts):
            (rows, cols, values), tiles, starts = tiler.sorted(piece, local=False)
            places = (np.repeat(side.astype(np.int32), np.diff(starts)) for side in np.divmod(tiles, result.q))
            values = None if values is None else in_double_precision(values)
            numbers = [] if values is None else [values.real, values.imag] if values.dtype.kind == "c" else [values]
            table = pa.table([*places, rows, cols, *numbers], schema=schema)
            groups = starts[np.unique(starts // least, return_index=True)[1]]
            for start, stop in pairwise(np.union1d(groups, [len(rows)]).tolist()):
                writer.write_table(table[start:stop])
        writer.add_key_value_metadata(_metadata(result))


def _metadata(result: Partition) -> dict[str, str]:
    matrix = result.matrix
    facts = {"format": _KIND, "format_version": _version(result), "shape": matrix.shape, "view": matrix.view}
    facts |= {"row_cuts": result.row_cuts.tolist(), "col_cuts": result.col_cuts.tolist()}
    found = {key: json.dumps(value) for key, value in facts.items()} | {"permutation": "null"}
    for name, order in () if matrix.order == "nat" else _permutations(result).items():
        for k, start in enumerate(range(0, len(order), _PERMUTATION_KEY)):
            lines = number_rows([order[start : start + _PERMUTATION_KEY]], " ").decode()
            found[f"{name}.{k}" if k else name] = "[" + lines[:-1].replace("\n", ",") + "]"
    return found


def _write_npz(result: Partition, file: IO[bytes]) -> None:
    pattern, tiler = result.matrix._data.entries, Tiler(result.row_cuts, result.col_cuts)
    counts = counted_loads(replace(pattern, weights=None), result.row_cuts, result.col_cuts)
    small = {"format": _KIND, "format_version": _version(result), "shape": pattern.shape, "view": result.matrix.view}
    arrays = {"row_cuts": result.row_cuts, "col_cuts": result.col_cuts, **_permutations(result)}
    arrays["offsets"] = np.concatenate([[0], np.cumsum(counts)])
    kinds = {"row": np.dtype(np.int32), "col": np.dtype(np.int32)}
    kinds |= {} if pattern.values is None else {"value": pattern.values.dtype}
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in {**small, **arrays}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.asarray(array))
        # A zip file takes one member at a time, so each column has a pass of its own.
        for column, (name, kind) in enumerate(kinds.items()):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                header = {"descr": np.lib.format.dtype_to_descr(kind), "fortran_order": False, "shape": (pattern.nnz,)}
                np.lib.format.write_array_header_1_0(member, header)
                for first, last in pairwise(result.row_cuts.tolist()):
                    checkpoint("Writing", (column + first / pattern.shape[0]) / len(kinds))
                    member.write(np.asarray(tiler.sorted(band(pattern, first, last), local=False)[0][column]).tobytes())
