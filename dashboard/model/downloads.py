"""What there is to export on the current page, and making one such file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.dashboard.model.batch import frame_of, results_of
from symrect.dashboard.model.observables import BY_TIME
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.jobs import Job
from symrect.errors import SymrectError
from symrect.exports import RESULT_EXPORTS, RESULT_LIST_EXPORTS, STUDY_EXPORTS, TIMING_EXPORTS, Export, title_of
from symrect.exports.biggraph import WEIGHTS_WARNING
from symrect.exports.entries import TWO_ORDERS_WARNING, as_pattern, has_two_ids, with_graph
from symrect.exports.escaping import encoded, file_stem
from symrect.exports.report import report
from symrect.exports.write import export_bytes
from symrect.figures.export_options import ExportOptions
from symrect.figures.style import LIGHT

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
    subject: Any
    with_values: bool

    @property
    def group(self) -> str:
        kinds = self.export.is_plot, self.what in _FOR_KERNELS, self.what != "report", True
        return GROUPS[kinds.index(True)]


def downloads_of(state: State) -> dict[str, Download]:
    """Return the downloads by title. The report comes last, and holds all that the tab has worked out."""
    offered: list[Download] = []

    def offer(subject: Any, table: dict[str, Export], names: Any = None) -> None:
        for what in table if names is None else names:
            title, export = title_of(table, what, with_values=False), table[what]
            offered.extend([Download(title, what, export, subject, export.values)] * (what != "report"))
            if what == "matrix" and (state.graph._data.has_values or state.graph._data.value_names):
                offered.append(Download(title_of(table, what, with_values=True), what, export, subject, True))

    def offer_study(frame: Any) -> None:
        from symrect.exports.study_tables import available  # This needs pandas, which is slow to import.

        offer(frame, STUDY_EXPORTS, [*available(frame), "runs"])

    if state.page == "explore":
        for subject, table in ((state.result, RESULT_EXPORTS), (state.timer.timing, TIMING_EXPORTS)):
            offer(subject, table, None if subject else ())
        if state.timer.ranking is not None:
            offer_study(state.timer.ranking)
    elif cells := (state.comparison if state.page == "compare" else state.study).cells:
        offer(results_of(cells), RESULT_LIST_EXPORTS, None if results_of(cells) else ())
        offer_study(frame_of(cells))
    if offered:
        offered.append(Download("Report", "report", RESULT_EXPORTS["report"], offered[0].subject, False))
    return {download.title: download for download in sorted(offered, key=lambda own: GROUPS.index(own.group))}


def export_options(state: State, download: Download, names: str = "", **chosen: Any) -> ExportOptions:
    """Take the colours and the region from the screen. `names` has each graph's display name, between semicolons."""
    subject, style = download.subject, replace(state.style, theme=LIGHT)
    if isinstance(subject, Timing) != (state.color == BY_TIME):  # A range is in the unit of the heatmap on screen.
        style = replace(style, color_range=None)
    shown = dict(zip(_graph_names(subject), map(str.strip, names.split(";")), strict=False))
    region = state.region if isinstance(subject, Partition) else None
    by_value = isinstance(subject, Partition) and subject.matrix.graph._data.has_values
    entry_color = state.entry_color if by_value else "count"
    return ExportOptions(style, region=region, names=shown, cuts=state.show_cuts, entry_color=entry_color, **chosen)


def start_download(
    state: State, download: Download, ending: str, options: ExportOptions, save: Callable[[str, bytes], None]
) -> None:
    what, subject, key, library = download.what, download.subject, state.loaded_source, state.library
    single = isinstance(subject, Partition)
    graphs = _graph_names(subject)
    name = file_stem(graphs[0]) if len(graphs) == 1 else "symrect"
    name += f"-{subject.algorithm}-p{subject.p}" if single else ""
    result, timing, ranking = state.result, state.timer.timing, state.timer.ranking
    compared, studied = state.comparison.cells, state.study.cells
    state.message = _caveat(state, download, ending) if single else ""

    def prepared() -> Any:
        if not download.with_values:
            return as_pattern(subject) if what == "matrix" else subject
        data = subject.matrix.graph._data
        if ending == ".bin" or not data.value_names or data.has_values:
            return subject
        graph = library.with_values(key, only_if_present=True)
        if graph._data.checksum != data.checksum:
            raise SymrectError("The file has changed since it was read. Read it again.")
        return with_graph(subject, graph)

    def work(job: Job) -> bytes:
        if ending in (".png", ".pdf"):
            from symrect.figures.printed.fonts import font_warning

            names = options.display_names(graphs).values()
            if warning := font_warning("".join([options.title or "", *names])):
                job.post(partial(state.add_message, warning))
        if what == "report":
            study = frame_of(studied) if studied else None
            return encoded(report(options, result, results_of(compared), study, timing, ranking))
        if what in _ALL_ENTRIES and subject.matrix.nnz > _MOST_ENTRIES:
            raise SymrectError("This matrix is too large for a download. Use the command: symrect export")
        return export_bytes(prepared(), what, ending, options)

    def failed(error: str) -> None:
        state.add_message(f"“{download.title}” could not be exported. {error}")

    state.jobs.start(f"export {what}{ending}", "Exporting", work, partial(save, f"{name}-{what}{ending}"), failed)


def _caveat(state: State, download: Download, ending: str) -> str:
    """Say what a download of a result leaves out, or how it could be misread."""
    matrix = download.subject.matrix._data
    data, found = matrix.graph, [TWO_ORDERS_WARNING] * (download.what == "edges" and has_two_ids(matrix))
    if download.with_values and data.value_names and ending == ".bin":
        found += ["Binary pairs have no place for the values. To keep them, download the edges as text."]
    elif download.with_values and data.value_names and not (data.has_values or state.library.options(state.source)):
        found += ["This graph was loaded without its values, so the download has none. Load it with values=True."]
    elif download.what == "biggraph" and (data.value_names or data.has_values):
        found += [WEIGHTS_WARNING]
    return " ".join(found)


def _graph_names(subject: Any) -> list[str]:
    if hasattr(subject, "columns"):
        return list(subject["graph"].unique())
    results = subject if isinstance(subject, list) else [subject.result if isinstance(subject, Timing) else subject]
    return list(dict.fromkeys(result.matrix.graph.name for result in results))
