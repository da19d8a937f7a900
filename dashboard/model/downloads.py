"""What the page in view has to export, and making one such file. It is made of what is shown, and of the look."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from symrect.analysis.timing import Timing
from symrect.core.choices import CUSTOM
from symrect.core.partition import Partition
from symrect.dashboard.model.look import BY_TIME
from symrect.dashboard.model.request import Source
from symrect.dashboard.model.runs import Runs
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime.jobs import Job
from symrect.errors import SymrectError
from symrect.exports import RESULT_EXPORTS, RESULT_LIST_EXPORTS, STUDY_EXPORTS, TIMING_EXPORTS, Export
from symrect.exports.biggraph import WEIGHTS_WARNING
from symrect.exports.entries import TWO_ORDERS_WARNING, as_pattern, has_two_ids, with_graph
from symrect.exports.escaping import encoded, file_stem
from symrect.exports.report import report
from symrect.exports.write import export_bytes
from symrect.figures.export_options import ExportOptions
from symrect.figures.style import LIGHT
from symrect.messages import Message

# A download passes through the memory of both the server and the browser.
_MOST_ENTRIES = 20_000_000
_ALL_ENTRIES = ("matrix", "tiles", "edges", "bbtc", "biggraph")
_FOR_KERNELS = (*_ALL_ENTRIES, "parts", "permutation", "sarma")
GROUPS = "Figures", "Tiles for a kernel", "Tables", "Report"


@dataclass(frozen=True, eq=False)
class Download:
    title: str
    what: str
    export: Export
    subject: Any  # For the report, this holds the arguments of `report`.
    stem: str  # The file's name starts with this.
    graphs: dict[str, Source]  # These are the subject's graphs, by each name that it has for them.
    with_values: bool = False

    @property
    def group(self) -> str:
        kinds = self.export.is_plot, self.what in _FOR_KERNELS, self.what != "report", True
        return GROUPS[kinds.index(True)]

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(source.key for source in self.graphs.values()))


def downloads_of(state: Tab) -> dict[str, Download]:
    """Return the downloads by title."""
    offered = _of_runs(state.batch.runs) if state.batch else _of_explore(state) if state.answer else ()
    return {download.title: download for download in sorted(offered, key=lambda own: GROUPS.index(own.group))}


def _of_explore(state: Tab) -> Iterator[Download]:
    """A timing and a ranking are offered only while they are current."""
    result, timing, ranking = state.result, state.timer.timing, state.timer.ranking
    graph, stem = result.matrix.graph, _stem_of(result)
    graphs = {graph.name: state.answer.request.source}
    of_timing = _each(timing, TIMING_EXPORTS, f"{stem}-{timing.kernel}", graphs) if timing else iter(())
    if state.look.color == BY_TIME:  # What is on screen comes first.
        yield from of_timing
    for download in _each(result, RESULT_EXPORTS, stem, graphs):
        if download.what != "matrix":
            yield replace(download, with_values=download.export.values)
            continue
        for with_values in (False, True)[: 1 + bool(graph._data.has_values or graph._data.value_names)]:
            yield replace(download, title=download.export.title_for(with_values), with_values=with_values)
    yield from of_timing
    if ranking:
        inputs = ranking.inputs
        settings = [inputs.view * (inputs.view != "stored"), inputs.p and f"p{inputs.p}", inputs.kernel]
        name = _joined(file_stem(graph.name), "weighted" * inputs.weighted, *settings, f"{inputs.workers}-workers")
        yield from _of_frame(ranking.frame, name, graphs)
    parts = {"result": result, "timing": timing, "ranking": ranking and ranking.frame}
    yield Download("Report", "report", RESULT_EXPORTS["report"], parts, stem, graphs)


def _of_runs(runs: Runs | None) -> Iterator[Download]:
    if runs is None or not runs.made:
        return
    plan, graphs = runs.plan, dict(runs.plan.graphs)
    graphs |= {run.result.matrix.graph.name: graphs[run.record["graph"]] for run in runs.made if run.result}
    stem = _joined(
        file_stem(plan.graphs[0][0]) if len(plan.graphs) == 1 else f"{len(plan.graphs)}-graphs",
        *plan.orders,
        plan.view * (plan.view != "stored"),
        "weighted" * plan.weighted,
        *(f"p{p}" for p in plan.parts[:6]),
        f"{len(runs.made)}-of-{runs.total}-runs" * (len(runs.made) < runs.total),
    )
    yield from _each(runs.results, RESULT_LIST_EXPORTS, stem, graphs) if runs.results else ()
    yield from _of_frame(runs.frame, stem, graphs)
    parts = {"several": runs.results, "study": runs.frame}
    yield Download("Report", "report", RESULT_EXPORTS["report"], parts, stem, graphs)


def _of_frame(frame: Any, stem: str, graphs: dict[str, Source]) -> Iterator[Download]:
    from symrect.exports.study_tables import available  # This needs pandas, which is slow to import.

    return _each(frame, {what: STUDY_EXPORTS[what] for what in (*available(frame), "runs")}, stem, graphs)


def _each(subject: Any, table: dict[str, Export], stem: str, graphs: dict[str, Source]) -> Iterator[Download]:
    return (Download(row.title, what, row, subject, stem, graphs) for what, row in table.items() if what != "report")


def _stem_of(result: Partition) -> str:
    data = result.matrix._data
    return _joined(
        file_stem(result.matrix.graph.name),
        "own-order" if data.given_order == CUSTOM else data.given_order,
        data.given_order == "random" and f"seed{data.seed}",
        data.view * (data.view != "stored"),
        data.weighted
        and _joined("weighted", isinstance(column := data.graph.values_option, str) and file_stem(column)),
        "own" if result.algorithm == CUSTOM else result.algorithm,
        f"p{result.p}" + f"x{result.q}" * (result.p != result.q),
    )


def _joined(*words: object) -> str:
    return "-".join(str(word) for word in words if word)


def export_options(state: Tab, download: Download) -> ExportOptions:
    """Take the colours, the zoom and the order of each table from the look."""
    look, on_explore = state.look, state.batch is None
    style = look.time_style if isinstance(download.subject, Timing) else look.style
    if style.color == "volume" and on_explore and not state.graph._data.in_memory:
        style = replace(style, color="relative")
    return ExportOptions(
        replace(style, theme=LIGHT),
        look.size or None,
        look.dpi,
        region=look.region if on_explore else look.regions,
        title="" if look.untitled else look.titles.get(download.keys) or None,
        font_size=look.font_size,
        names={name: look.names.get(source.key) for name, source in download.graphs.items()},
        cuts=look.show_cuts or not on_explore,
        entry_color=look.entry_color if on_explore else "count",
        workers=state.timer.workers,
        sorting=look.sorting.get(look.page, {}),
    )


def start_download(
    state: Tab, download: Download, ending: str, save: Callable[[str, bytes], None], ask: Callable[[str], None]
) -> None:
    """Make a file, and `save` it. If the values that it should hold are in doubt, `ask` gets the question instead."""
    what, options, library = download.what, export_options(state, download), state.library
    state.notices = []
    if isinstance(download.subject, Partition):
        state.tell(_caveat(download, ending))

    def with_values(result: Partition) -> Partition:
        data, (source,) = result.matrix.graph._data, download.graphs.values()
        if data.has_values or not data.value_names or not source.options:
            return result
        graph = library.graph(source.with_values())
        if graph._data.values_doubt:
            raise SymrectError(graph._data.values_doubt)
        if graph._data.checksum != data.checksum:
            raise SymrectError("The file has changed since it was read.")
        return with_graph(result, graph)

    def work(job: Job) -> Callable[[], None]:
        subject, kind = download.subject, ""
        if ending in (".png", ".pdf"):
            from symrect.figures.printed.fonts import font_warning

            names = options.display_names(download.graphs).values()
            job.post(partial(state.tell, font_warning("".join([options.title or "", *names]))))
        if what in _ALL_ENTRIES and subject.matrix.nnz > _MOST_ENTRIES:
            raise SymrectError("This matrix is too large for a download. Use the command: symrect export")
        if what == "matrix" or download.export.values:
            try:
                subject = with_values(subject) if download.with_values and ending != ".bin" else as_pattern(subject)
            except SymrectError as error:
                return partial(ask, Message(error))
            kind = "values" if subject.matrix.graph._data.has_values else "pattern"
        content = (
            encoded(report(options, **subject)) if what == "report" else export_bytes(subject, what, ending, options)
        )
        return partial(save, _joined(download.stem, what, kind) + ending, content)

    def failed(error: str) -> None:
        state.tell(Message(f"“{download.title}” could not be exported. ", error))

    state.jobs.start(f"export {download.title}{ending}", "Exporting", work, lambda then: then(), failed)


def _caveat(download: Download, ending: str) -> str:
    """Say what a download of a result leaves out, or how it could be misread."""
    matrix, (source,) = download.subject.matrix._data, download.graphs.values()
    data, caveats = matrix.graph, [TWO_ORDERS_WARNING] * (download.what == "edges" and has_two_ids(matrix))
    if download.with_values and data.value_names and ending == ".bin":
        caveats += ["Binary pairs have no place for the values. To keep them, download the edges as text."]
    elif download.with_values and data.value_names and not (data.has_values or source.options):
        caveats += ["This graph was given to the app without its values, so the download has none."]
    elif download.with_values and download.what == "biggraph" and (data.value_names or data.has_values):
        caveats += [WEIGHTS_WARNING]
    return " ".join(caveats)
