"""Uploads that describe a result for the current graph: a saved one, each vertex's part, or an order."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.tab import State
from symrect.evaluation import evaluate
from symrect.exports.saved_results import read_saved, restored, values_for
from symrect.readers.vertex_numbers import both_parts_from, parts_from, permutation_from


def open_saved(state: State, name: str, file: Path) -> None:
    key, graph, library = state.loaded_source, state.graph, state.library

    def read(_: Partition) -> Partition:
        saved = read_saved(file)
        values, bipartite = values_for(saved), bool(saved.get("bipartite"))
        suits = not values and bipartite == graph._data.read_as_bipartite
        return restored(saved, graph if suits else library.as_saved(key, values, bipartite))

    def show(result: Partition) -> None:
        if (options := library.options(key)) and result.matrix.graph is not graph:
            data = result.matrix.graph._data
            library.set_options(key, replace(options, values=data.values_option, bipartite=data.read_as_bipartite))
        state.restore(result)

    _open(state, name, file, read, show)


def open_parts(state: State, name: str, file: Path) -> None:
    """The columns of a matrix that is not square keep the parts that they have, unless the file gives those too."""

    def read(shown: Partition) -> Partition:
        (height, width), (rows, cols) = shown.matrix.shape, both_parts_from(file, shown.matrix.graph._data, name)
        return evaluate(
            shown.matrix, parts=rows, col_parts=shown.col_parts if cols is None and height != width else cols
        )

    _open(state, name, file, read, state.restore)


def open_col_parts(state: State, name: str, file: Path) -> None:
    """The rows keep the parts that they have."""

    def read(shown: Partition) -> Partition:
        return evaluate(shown.matrix, parts=shown.parts, col_parts=parts_from(file, shown.matrix.graph._data, 1, name))

    _open(state, name, file, read, state.restore)


def open_order(state: State, name: str, file: Path) -> None:
    def read(shown: Partition) -> Matrix:
        matrix, order = shown.matrix, permutation_from(file, shown.matrix.graph._data, name)
        return matrix.graph.arrange(order, matrix.view, weighted=matrix.weighted)

    _open(state, name, file, read, state.restore)


def _open(state: State, name: str, file: Path, read: Callable[[Partition], Any], show: Callable[[Any], None]) -> None:
    shown = state.result

    def work(_: object) -> Any:
        try:
            return read(shown)
        finally:
            file.unlink()

    state.message = "" if shown else f"Wait for the graph to load, and then upload {name} again."
    if shown:
        state.jobs.start("graph", f"Opening {name}", work, show)
