"""Compute or restore the result that a command's arguments describe."""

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
from symrect.errors import SymrectError
from symrect.evaluation import evaluate
from symrect.exports.saved_results import read_saved, reopened
from symrect.figures.wording import load_text, parsed_cuts, quality_text
from symrect.readers.vertex_numbers import permutation_from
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
    with graph_loader(arguments) as load:
        if saved:
            only_once = not _can_read_again(arguments.file)
            use(interruptibly(partial(reopened, saved, partial(load, arguments.file), options, only_once)))
            return
        graph = load(arguments.file, options)
        known = len(graph.notes)
        try:
            result = interruptibly(lambda: _result(arguments, graph, keep))
        except KeyboardInterrupt:
            for best in found[:]:
                (use_interim or use)(best)
            raise
        use(result)
        for note in graph.notes[known:]:  # which arranging the values may have added
            say(f"{graph.name}: note: {note}")


def _can_read_again(source: str) -> bool:
    return source != "-" and not Path(source).is_fifo()


def _check_settings(arguments: Namespace) -> None:
    """Refuse what is plainly wrong before a large file is read."""
    if arguments.col_parts is not None and arguments.parts is None:
        raise SymrectError("--col-parts goes with --parts.")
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
        settings["order"] = permutation_from(arguments.permutation, graph._data)
    matrix = graph.arrange(**settings)
    if arguments.cuts is not None:
        return evaluate(matrix, *parsed_cuts(arguments.cuts, matrix.shape))
    if arguments.parts is not None:
        return evaluate(matrix, parts=arguments.parts, col_parts=arguments.col_parts)
    return solve.partition(matrix, **given_in(arguments, _SEARCHING), on_progress=on_progress)
