"""Compute or restore the result that a command's arguments describe."""

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from symrect import solve
from symrect.cli.reading import graph_loader, read_options
from symrect.cli.terminal import say
from symrect.core.graph import Graph
from symrect.core.partition import Partition, minimised
from symrect.errors import SymrectError, quoted
from symrect.evaluation import evaluate
from symrect.exports.saved_results import read_saved, reopened
from symrect.figures.wording import load_text, parsed_cuts, quality_text
from symrect.loading import load, load_order
from symrect.runtime.progress import checkpoint, interruptibly

_ARRANGING = ("order", "view", "seed", "weighted")
_SEARCHING = (
    "p",
    "max_load",
    "algorithm",
    "q",
    "part_sizes",
    "max_imbalance",
    "objective",
    "time_limit",
    "iterations",
    "tolerance",
)
_ONLY_WITH = {"col_parts": "parts", "part_column": "parts", "position_column": "permutation"}
_NOT_WITH = {
    "cuts": _SEARCHING,
    "parts": _SEARCHING,
    "result": (*_SEARCHING, *_ARRANGING, "permutation"),
    "permutation": ("order",),
}


def given_in(arguments: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def with_result(
    arguments: Namespace,
    use: Callable[[Partition], None],
    for_export: bool = False,
    use_interim: Callable[[Partition], None] | None = None,
) -> None:
    """Hand the result to `use`. After Ctrl-C, the best one so far goes to `use_interim`, or else to `use`."""
    _check_settings(arguments)
    found: list[Partition] = []

    def keep(result: Partition) -> None:
        found[:] = [result]
        what, load = ("task", minimised(result)) if result.objective == "triangles" else ("tile", result.max_load)
        quality = quality_text(result) if result.max_imbalance is None else f"volume {result.volume:,}"
        checkpoint(f"Heaviest {what} {load_text(load)} in {result.p} parts, {quality}")

    saved = None if arguments.result is None else read_saved(arguments.result)
    options = read_options(arguments, for_export)
    with graph_loader(arguments) as read:
        if saved:
            only_once = not _can_read_again(arguments.file)
            use(interruptibly(partial(reopened, saved, partial(read, arguments.file), options, only_once)))
            return
        graph = read(arguments.file, options)
        known = len(graph.notes)
        graph = load(graph, **given_in(arguments, ("vertices", "col_vertices", "vertex_column")))
        try:
            result = interruptibly(lambda: _result(arguments, graph, keep))
        except KeyboardInterrupt:
            for best in found[:]:
                (use_interim or use)(best)
            raise
        use(result)
        for note in graph.notes[known:]:  # which a table of vertices, or arranging the values, may have added
            say(f"{graph.name}: note: {note}")


def _can_read_again(source: str) -> bool:
    return source != "-" and not Path(source).is_fifo()


def _check_settings(arguments: Namespace) -> None:
    """Refuse what is plainly wrong before a large file is read."""
    for name, needed in _ONLY_WITH.items():
        if getattr(arguments, name) is not None and getattr(arguments, needed) is None:
            raise SymrectError(f"--{name.replace('_', '-')} goes with --{needed}.")
    for given, unused in _NOT_WITH.items():
        if getattr(arguments, given) is not None and (clashing := list(given_in(arguments, unused))):
            name = clashing[0]
            raise SymrectError(f"{'-q' if name == 'q' else '--' + name.replace('_', '-')} does not go with --{given}.")
    if not given_in(arguments, ("cuts", "parts", "result")):
        goal = arguments.p, arguments.q, arguments.max_load, arguments.algorithm, arguments.part_sizes
        solve.checked_goal(*goal, arguments.objective or "tile", arguments.max_imbalance)


def _result(arguments: Namespace, graph: Graph, on_progress: Callable[[Partition], None]) -> Partition:
    settings = given_in(arguments, _ARRANGING)
    if arguments.permutation is not None:
        columns = given_in(arguments, ("vertex_column", "position_column"))
        settings["order"] = load_order(arguments.permutation, graph, **columns)
    matrix = graph.arrange(**settings)
    if arguments.cuts is not None:
        return evaluate(matrix, *parsed_cuts(arguments.cuts, matrix.shape))
    if arguments.parts is not None:
        rows, cols = (_parts(graph, name, axis) for axis, name in enumerate((arguments.parts, arguments.col_parts)))
        has_file = isinstance(rows, str) or isinstance(cols, str)
        columns = given_in(arguments, ("vertex_column", "part_column")) if has_file else {}
        return evaluate(matrix, parts=rows, col_parts=cols, **columns)
    return solve.partition(matrix, **given_in(arguments, _SEARCHING), on_progress=on_progress)


def _parts(graph: Graph, name: str | None, axis: int) -> Any:
    """Return the attribute of that name, unless there is such a file."""
    if name is None or os.path.lexists(os.path.expanduser(name)) or not (known := graph._data.attributes_of(axis)):
        return name
    if name not in known:
        raise SymrectError(f"There is no file or attribute {quoted(name)}. The attributes are: {', '.join(known)}.")
    return known[name]
