"""Compute or restore the result that a command's arguments describe."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from symrect import solve
from symrect.cli.reading import graph_loader
from symrect.cli.terminal import say
from symrect.core.graph import Graph
from symrect.core.partition import Partition, minimised
from symrect.errors import SymrectError
from symrect.exports.saved_results import read_saved, restored, values_for
from symrect.figures.wording import load_text, parsed_cuts, quality_text
from symrect.runtime.progress import checkpoint, interruptibly

_ARRANGING = ("order", "view", "seed", "weighted")
_SEARCHING = ("p", "max_load", "algorithm", "q", "part_sizes", "objective", "time_limit", "iterations", "tolerance")


def given_in(arguments: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def with_result(arguments: Namespace, use: Callable[[Partition], None], for_export: bool = False) -> None:
    """Hand the result to `use`. Ctrl-C during a search still hands over the best cuts so far."""
    _check_settings(arguments)
    found: list[Partition] = []

    def keep(result: Partition) -> None:
        found[:] = [result]
        what, load = ("task", minimised(result)) if result.objective == "triangles" else ("tile", result.max_load)
        checkpoint(f"Heaviest {what} {load_text(load)} in {result.p} parts, {quality_text(result)}")

    saved = None if arguments.result is None else read_saved(arguments.result)
    if saved and (values := values_for(saved)) and not arguments.value_column:
        arguments.values, arguments.value_column = True, None if values is True else values
    if saved and saved.get("bipartite"):
        arguments.bipartite = True
    with graph_loader(arguments, for_export=for_export) as load:
        graph = load(arguments.file)
        known = len(graph.notes)
        try:
            result = interruptibly(lambda: restored(saved, graph) if saved else _result(arguments, graph, keep))
        except KeyboardInterrupt:
            arguments.interrupted = True
            for best in found[:]:
                use(best)
            raise
        use(result)
        for note in graph.notes[known:]:  # which arranging the values may have added
            say(f"{graph.name}: note: {note}")


def _check_settings(arguments: Namespace) -> None:
    """Refuse what is plainly wrong before a large file is read."""
    if arguments.cuts is None and arguments.result is None:
        goal = arguments.p, arguments.q, arguments.max_load
        solve.checked_goal(*goal, arguments.algorithm, arguments.part_sizes, arguments.objective or "tile")
        return
    given, unused = ("--cuts", _SEARCHING) if arguments.result is None else ("--result", _SEARCHING + _ARRANGING)
    if clashing := list(given_in(arguments, unused)):
        name = clashing[0]
        raise SymrectError(f"{'-q' if name == 'q' else '--' + name.replace('_', '-')} does not go with {given}.")


def _result(arguments: Namespace, graph: Graph, on_progress: Callable[[Partition], None]) -> Partition:
    matrix = graph.arrange(**given_in(arguments, _ARRANGING))
    if arguments.cuts is not None:
        return solve.evaluate(matrix, *parsed_cuts(arguments.cuts, matrix.shape))
    return solve.partition(matrix, **given_in(arguments, _SEARCHING), on_progress=on_progress)
