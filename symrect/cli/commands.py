"""`info`, `partition`, `export` and `compare`. Each returns the exit status."""

import json
from argparse import Namespace
from functools import partial

import numpy as np

from symrect.analysis.reordering_gain import could_move, reordering_gain
from symrect.cli.reading import graph_loader, read_options
from symrect.cli.solving import given_in, with_result
from symrect.cli.terminal import say, show, show_raw
from symrect.cli.writing import outputs_of, writer_for
from symrect.core.graph import Graph
from symrect.core.partition import Partition
from symrect.core.preview import ROWS
from symrect.errors import SymrectError
from symrect.exports import COMPARISON_EXPORTS, RESULT_EXPORTS, STUDY_EXPORTS
from symrect.exports.saved_results import summary
from symrect.figures.wording import cuts_text, figure_lines, headline, load_text, quality_text, vertex_text
from symrect.messages import for_command_line
from symrect.runtime.progress import checkpoint

_WIDEST_PRINTED_LOADS = 16
_MOST_TRIED_ENTRIES = 1_500_000  # beyond this, trying `bal` for a hint would slow the command noticeably
_STUDYING = ("p", "max_load", "algorithms", "orders", "view", "time_limit", "weighted", "kernel", "workers", "budget")


def info(arguments: Namespace) -> int:
    with graph_loader(arguments, print_notes=not arguments.json) as load:
        graph = load(arguments.file)
        facts = {"rows": graph.shape[0], "cols": graph.shape[1], "nnz": graph.nnz, "format": graph.format}
        first = _first_edges(graph)
    if arguments.json:
        attributes = {"attributes": list(graph.attributes)} if graph.attributes else {}
        said = {name: list(map(for_command_line, getattr(graph, name))) for name in ("notes", "warnings")}
        show_raw(json.dumps({**facts, **said, "first_edges": first, **attributes}))
    else:
        show("Format   {format}\nRows     {rows:,}\nColumns  {cols:,}\nEntries  {nnz:,}".format(**facts))
        if names := graph._data.value_names:
            show(f"Values   {', '.join(names)}")
        if names := list(graph.attributes):
            show(f"Vertices {', '.join(names)}")
        show("\n".join(f"{'' if k else 'Edges':<9}{source} -> {target}" for k, (source, target) in enumerate(first)))
    return 0


def _first_edges(graph: Graph) -> list[list[str]]:
    """Return a table's first edges as they were written. For other formats, return the matrix's first entries."""
    preview = graph._data.preview
    if preview and max(preview.ends) < min(map(len, preview.rows), default=0):
        return [[row[k] for k in preview.ends] for row in preview.rows]
    data = graph.arrange()._data
    if (piece := next(data.counts.pieces(np.array([0, graph.shape[0]])), None)) is None:
        return []
    ends = data.labels_at(piece.rows[:ROWS], 0).tolist(), data.labels_at(piece.cols[:ROWS], 1).tolist()
    return [[str(source), str(target)] for source, target in zip(*ends, strict=True)]


def partition(arguments: Namespace) -> int:
    def print_result(result: Partition, finished: bool = True) -> None:
        vertex = {} if arguments.find is None else {"vertex": result.find(arguments.find)}
        heavy = result.heaviest_vertices(*arguments.tile) if arguments.tile else []
        if arguments.json:
            tile = {"heaviest_vertices": heavy} if arguments.tile else {}
            show_raw(json.dumps(summary(result, with_volume=finished) | vertex | tile, default=str))
            return
        lines = [f"{'Vertex':<15}{vertex_text(result, found)}" for found in vertex.values()]
        lines += [
            f"{'' if k else 'In the tile':<15}{load_text(load)} in {side} {label}"
            for k, (label, side, load) in enumerate(heavy)
        ]
        show("\n".join([_described(result, finished), *lines]))

    if arguments.tile and len(arguments.tile) != 2:
        raise SymrectError("--tile takes a row and a column, such as 0,3.")
    # After Ctrl-C, the volume and the hint would have to wait for the compiler.
    with_result(arguments, print_result, use_interim=partial(print_result, finished=False))
    return 0


def export(arguments: Namespace) -> int:
    from symrect.exports.entries import as_pattern

    write = writer_for(arguments, RESULT_EXPORTS)
    # A matrix stays a pattern unless values are asked for, whatever else is written with it.
    asked = read_options(arguments).values is not False

    def write_result(result: Partition) -> None:
        write(lambda what: result if asked or what != "matrix" else as_pattern(result))

    outputs = outputs_of(arguments, RESULT_EXPORTS).items()
    with_result(
        arguments, write_result, any(RESULT_EXPORTS[what].values and out.suffix != ".bin" for out, what in outputs)
    )
    return 0


def compare(arguments: Namespace) -> int:
    from symrect.analysis.study import Study, as_frame
    from symrect.exports.study_tables import TABLES, available, failures
    from symrect.figures.contents import with_display_names
    from symrect.figures.export_options import ExportOptions

    write = writer_for(arguments, COMPARISON_EXPORTS)
    draws_results = any(what not in STUDY_EXPORTS for what in outputs_of(arguments, COMPARISON_EXPORTS).values())
    records, results = [], []
    with graph_loader(arguments) as load:
        study = Study(arguments.files, **given_in(arguments, _STUDYING), loader=load)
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
            shown = with_display_names(frame, ExportOptions())
            show("\n\n".join(TABLES[name](shown).to_text() for name in available(frame) if name in TABLES))
        write(lambda what: frame if what in STUDY_EXPORTS else results)
    return 0


def _described(result: Partition, finished: bool) -> str:
    lines = [*figure_lines(headline(result, with_volume=finished)), f"{'Quality':<15}{quality_text(result)}"]
    if finished and could_move(result) and (gain := reordering_gain(result, _MOST_TRIED_ENTRIES).sentence(result)):
        lines += [f"{'Hint':<15}{gain} Try --algorithm bal."]
        if not result.load_limit and result.matrix.view != "upper":
            lines += [f"{'':<15}If rows and columns may have different parts, --algorithm chk keeps the locality."]
    lines += [f"{'Cuts':<15}{cuts_text(result)}"]
    if max(result.p, result.q) <= _WIDEST_PRINTED_LOADS:
        cells = [[load_text(load).replace(",", "") for load in row] for row in result.loads.tolist()]
        width = max(len(cell) for row in cells for cell in row) + 2
        lines += ["Loads", *("".join(cell.rjust(width) for cell in row) for row in cells)]
    return "\n".join(lines)
