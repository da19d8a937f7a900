"""`info`, `partition`, `export` and `compare`. Each returns the exit status."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from symrect import solve
from symrect.cli.reading import graph_loader, read_options
from symrect.cli.terminal import say, show, show_raw
from symrect.errors import SymrectError
from symrect.exports import OF_COMPARISON, OF_RESULT, OF_STUDY, Export, chosen_exports, title_of
from symrect.figures.wording import amount, cuts_text, headline, parsed_cuts, quality
from symrect.graph import Graph, findings_of, has_values
from symrect.matrix import counts_of, labels_at
from symrect.monitor import checkpoint
from symrect.origin import origins
from symrect.outlook import could_move, outlook
from symrect.preview import ROWS
from symrect.result import Partition
from symrect.saved import read_saved, restored, summary, values_for

_ARRANGING = ("order", "view", "seed", "weighted")
_SEARCHING = ("p", "max_load", "algorithm", "q", "part_sizes", "time_limit", "iterations", "tolerance")
_WIDEST_PRINTED_LOADS = 16
_MOST_TRIED_ENTRIES = 1_500_000  # beyond this, trying `bal` for a hint would slow the command noticeably


def info(arguments: Namespace) -> int:
    with graph_loader(arguments, print_notes=not arguments.json) as load:
        graph = load(arguments.file)
        facts = {"rows": graph.shape[0], "cols": graph.shape[1], "nnz": graph.nnz, "format": graph.format}
        first = _first_edges(graph)
    if arguments.json:
        show_raw(json.dumps({**facts, "notes": graph.notes, "warnings": graph.warnings, "first_edges": first}))
    else:
        show("Format   {format}\nRows     {rows:,}\nColumns  {cols:,}\nEntries  {nnz:,}".format(**facts))
        if names := findings_of(graph).value_names:
            show(f"Values   {', '.join(names)}")
        show("\n".join(f"{'' if k else 'Edges':<9}{source} -> {target}" for k, (source, target) in enumerate(first)))
    return 0


def _first_edges(graph: Graph) -> list[list[str]]:
    """Those of a table as they were written, and else the first entries."""
    preview = findings_of(graph).preview
    if preview and max(preview.ends) < min(map(len, preview.rows), default=0):
        return [[row[k] for k in preview.ends] for row in preview.rows]
    matrix = graph.arrange()
    piece = next(counts_of(matrix).pieces(np.array([0, graph.shape[0]])), None)
    ends = [labels_at(matrix, piece[axis][:ROWS], axis).tolist() for axis in (0, 1)] if piece else [[], []]  # type: ignore[index]
    return [[str(source), str(target)] for source, target in zip(*ends, strict=True)]


def partition(arguments: Namespace) -> int:
    def print_result(result: Partition) -> None:
        if arguments.json:
            show_raw(json.dumps(summary(result)))
        else:
            show(_described(result))

    _solve(arguments, print_result)
    return 0


def export(arguments: Namespace) -> int:
    from symrect.exports.entries import as_pattern

    write = _writer(arguments, OF_RESULT)
    # A matrix stays a pattern unless values are asked for, whatever else is written with it.
    needs_values = any(
        OF_RESULT[what].values and path.suffix != ".bin" for path, what in _outputs(arguments, OF_RESULT).items()
    )
    asked = read_options(arguments).values is not False
    _solve(
        arguments,
        lambda result: write(lambda what: result if asked or what != "matrix" else as_pattern(result)),
        needs_values,
    )
    return 0


def compare(arguments: Namespace) -> int:
    from symrect.exports.study_tables import TABLES, available, failures
    from symrect.study import Study, as_frame

    write = _writer(arguments, OF_COMPARISON)
    draws_results = any(what not in OF_STUDY for what in _outputs(arguments, OF_COMPARISON).values())
    records, results = [], []
    with graph_loader(arguments) as load:
        settings = _given(arguments, ("p", "max_load", "algorithms", "orders", "view", "time_limit", "weighted"))
        study = Study(arguments.files, **settings, loader=load)
        for cell in study:
            records.append(cell.record)
            results += [cell.result] if cell.result and draws_results else []
            checkpoint("Comparing", len(records) / len(study))
        frame = as_frame(records)
        for failure in failures(frame):
            say(failure)
        if frame["error"].notna().all():
            raise SymrectError("No run succeeded.")
        if arguments.json:
            show_raw(frame.to_json(orient="records", double_precision=15))
        else:
            show("\n\n".join(TABLES[name](frame).to_text() for name in available(frame) if name in TABLES))
        write(lambda what: frame if what in OF_STUDY else results)
    return 0


def _given(arguments: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _solve(arguments: Namespace, use: Callable[[Partition], None], for_export: bool = False) -> None:
    """Hand the result to `use`. Ctrl-C during a search still hands over the best cuts so far."""
    _check_settings(arguments)
    found: list[Partition] = []

    def keep(result: Partition) -> None:
        found[:] = [result]
        checkpoint(f"Heaviest tile {amount(result.max_load)} in {result.p} parts, {quality(result)}")

    saved = None if arguments.result is None else read_saved(arguments.result)
    if saved and (values := values_for(saved)) and not arguments.value_column:
        arguments.values, arguments.value_column = True, None if values is True else values
    with graph_loader(arguments, for_export=for_export) as load:
        graph = load(arguments.file)
        known = len(graph.notes)
        try:
            result = restored(saved, graph) if saved else _result(arguments, graph, keep)
        except KeyboardInterrupt:
            for best in found:
                use(best)
            raise
        use(result)
        for note in graph.notes[known:]:  # which arranging the values may have added
            say(f"{graph.name}: note: {note}")


def _check_settings(arguments: Namespace) -> None:
    """Refuse what is plainly wrong before a large file is read."""
    if arguments.cuts is None and arguments.result is None:
        solve.checked_goal(arguments.p, arguments.q, arguments.max_load, arguments.algorithm, arguments.part_sizes)
        return
    given, unused = ("--cuts", _SEARCHING) if arguments.result is None else ("--result", _SEARCHING + _ARRANGING)
    if clashing := list(_given(arguments, unused)):
        name = clashing[0]
        raise SymrectError(f"{'-q' if name == 'q' else '--' + name.replace('_', '-')} does not go with {given}.")


def _result(arguments: Namespace, graph: Graph, on_progress: Callable[[Partition], None]) -> Partition:
    matrix = graph.arrange(**_given(arguments, _ARRANGING))
    if arguments.cuts is not None:
        return solve.evaluate(matrix, *parsed_cuts(arguments.cuts, matrix.shape))
    return solve.partition(matrix, **_given(arguments, _SEARCHING), on_progress=on_progress)


def _described(result: Partition) -> str:
    lines = [f"{name:<15}{value}  ({detail})" for name, value, detail in headline(result)]
    lines += [f"{'Quality':<15}{quality(result)}"]
    if could_move(result) and (gain := outlook(result, _MOST_TRIED_ENTRIES).told(result)):
        lines += [f"{'Hint':<15}{gain} Try --algorithm bal."]
    lines += [f"{'Cuts':<15}{cuts_text(result)}"]
    if max(result.p, result.q) <= _WIDEST_PRINTED_LOADS:
        cells = [[amount(load).replace(",", "") for load in row] for row in result.loads.tolist()]
        width = max(len(cell) for row in cells for cell in row) + 2
        lines += ["Loads", *("".join(cell.rjust(width) for cell in row) for row in cells)]
    return "\n".join(lines)


def _outputs(arguments: Namespace, table: Mapping[str, Export]) -> dict[Path, str]:
    return chosen_exports(table, list(map(Path, arguments.output)), arguments.what or []) if arguments.output else {}


def _writer(arguments: Namespace, table: Mapping[str, Export]) -> Callable[[Callable[[str], Any]], None]:
    """Check the outputs now. Return a function that writes them, given the subject for each kind."""
    if not arguments.output:
        return lambda subject: None
    from symrect.exports.pictures import Look
    from symrect.exports.write import check_output, write
    from symrect.figures.style import Style

    style = Style(arguments.color, arguments.scale, arguments.true_size)
    look = Look(style, arguments.size, arguments.dpi, arguments.region)
    outputs = _outputs(arguments, table)
    names = getattr(arguments, "files", None) or [arguments.file]
    inputs = [found for name in names for found in origins(sys.stdin if name == "-" else name)]
    for path, what in outputs.items():
        check_output(path, table[what], inputs)

    def write_all(subject: Callable[[str], Any]) -> None:
        for path, what in outputs.items():
            write(found := subject(what), path, what, look)
            say(f"Wrote {path}: {title_of(table, what, what == 'matrix' and has_values(found.matrix.graph))}.")

    return write_all
