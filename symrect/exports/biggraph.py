"""A folder on which PyTorch-BigGraph trains, with one of its buckets for each tile."""

import json
import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from symrect.core.partition import Partition, is_symmetric
from symrect.engine.tiling import Piece, Tiler
from symrect.errors import SymrectError, warn
from symrect.exports.escaping import encoded, in_double_precision
from symrect.exports.vertices import runs
from symrect.figures.export_options import ExportOptions
from symrect.messages import Message, Option

WEIGHTS_WARNING = (
    "The values are written as weights, but PyTorch-BigGraph 1.0.0 never reads them, and its development version "
    "reads them as integers, so 0.9 becomes 0."
)
_MARK = "# Written by symrect, in version 1 of its layout for PyTorch-BigGraph."
_OWN_FILE = re.compile(r"config\.py|entity_(count|names)_all_\d+\.(txt|json)|edges_\d+_\d+\.h5")
_LARGEST_CHUNK = 2**16  # edges
_CONFIG = """{mark}
# To train, run in this folder: torchbiggraph_train config.py


def get_torchbiggraph_config():
    return dict(
        entity_path=".",
        edge_paths=["."],
        checkpoint_path="model",
        entities={{"all": {{"num_partitions": {p}}}}},
        relations=[{{"name": "edge", "lhs": "all", "rhs": "all", "operator": "none"}}],
        dimension=64,
        num_epochs=1,
    )
"""


def is_own_folder(folder: Path) -> bool:
    """Tell whether a folder holds an earlier export and nothing else, such as a trained model."""
    config = folder / "config.py"
    plain = all(_OWN_FILE.fullmatch(path.name) and path.is_file() for path in folder.iterdir())
    if not plain or not config.is_file():
        return False
    text = config.read_text(errors="replace")
    parts = re.search(r'"num_partitions": (\d+)', text)
    return parts is not None and text == _CONFIG.format(mark=_MARK, p=parts[1])


def write_biggraph(result: Partition, folder: Path, extension: str, options: ExportOptions) -> None:
    matrix, p = result.matrix, result.p
    graph = matrix.graph
    other_ids = graph._data.has_separate_sides and not np.array_equal(graph.labels, graph.col_labels)
    if not is_symmetric(result) or graph._data.read_as_bipartite or other_ids:
        raise SymrectError(
            "PyTorch-BigGraph needs one set of vertices, with the same cuts and order on rows and columns."
        )
    matrix.graph._data.warn_of_unread_values()
    if matrix.graph._data.has_values:
        warn(Message(WEIGHTS_WARNING, " To leave them out, load the graph with ", Option("values", False), "."))
    (folder / "config.py").write_text(_CONFIG.format(mark=_MARK, p=p))
    for part, (start, stop) in enumerate(pairwise(result.row_cuts.tolist())):
        (folder / f"entity_count_all_{part}.txt").write_text(f"{stop - start}\n")
        with (folder / f"entity_names_all_{part}.json").open("wb") as file:
            for positions in runs(start, stop):
                names = json.dumps(list(map(str, matrix._data.labels_at(positions, 0).tolist())))
                file.write(encoded(("[" if positions[0] == start else ", ") + names[1:-1]))
            file.write(b"]\n")
    tiler, written = Tiler(result.row_cuts, result.col_cuts), np.zeros((p, p), bool)
    for piece in matrix._data.pieces(result.row_cuts):
        for i, j, edges in tiler.tiles(piece):
            _append(folder / f"edges_{i}_{j}.h5", edges, written[i, j])
            written[i, j] = True
    empty = [folder / f"edges_{i}_{j}.h5" for i, j in np.argwhere(~written)]
    if empty:
        values = matrix._data.entries.values if matrix.graph._data.has_values else None
        _append(empty[0], Piece(np.empty(0), np.empty(0), None if values is None else values[:0]), False)
        content = empty[0].read_bytes()
        for path in empty[1:]:
            path.write_bytes(content)


def _append(path: Path, edges: Piece, exists: bool) -> None:
    import h5py

    count = len(edges.rows)
    columns = {"lhs": edges.rows.astype(np.int64), "rhs": edges.cols.astype(np.int64), "rel": np.zeros(count, np.int64)}
    if edges.values is not None:
        columns["weight"] = in_double_precision(edges.values)
    with h5py.File(path, "a" if exists else "w") as file:
        file.attrs["format_version"] = 1
        for name, column in columns.items():
            if exists:
                file[name].resize(len(file[name]) + count, axis=0)
                file[name][-count:] = column
            else:
                file.create_dataset(name, data=column, maxshape=(None,), chunks=(min(max(count, 64), _LARGEST_CHUNK),))
