"""The controls that export a result, a comparison or a study."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.dashboard.model.batch import frame_of, results_of
from symrect.dashboard.model.observables import BY_TIME
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.jobs import Job
from symrect.dashboard.views.blocks import column, follow, row, set_shown
from symrect.dashboard.views.controls import Control, Controls
from symrect.errors import SymrectError
from symrect.exports import Export, title_of
from symrect.exports.biggraph import WEIGHTS_WARNING
from symrect.exports.entries import as_pattern, with_graph
from symrect.exports.escaping import encoded, file_stem
from symrect.exports.report import report
from symrect.exports.write import export_bytes
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.style import SIZES

# A download passes through the memory of both the server and the browser.
_MOST_ENTRIES = 20_000_000
_ALL_ENTRIES = ("matrix", "tiles", "edges", "bbtc", "biggraph")
_VALUED_MATRIX = "matrix with values"


class Downloads:
    """`subject` returns what there is to export, or None."""

    def __init__(
        self,
        state: State,
        controls: Controls,
        exports: Mapping[str, Export],
        subject: Callable[[], Any],
        title: str = "Export",
    ) -> None:
        self._state, self._wire, self._exports, self._subject = state, controls.wire, exports, subject
        self._what = controls.select(title, {}, width=230)
        self._what.show(next(iter(exports)))
        follow(state, ["graph"], self._offer)
        sizes = {name: f"{name.replace('-', ' ').capitalize()} ({width:g} in)" for name, width in SIZES.items()}
        self._size = controls.select("Size", {"": "Automatic", **sizes}, width=170)
        self._dpi = controls.number("Dots per inch", 300, low=30, high=1200, width=84)
        endings = dict.fromkeys(ending for found in exports.values() for ending in found.extensions)
        self._buttons = {
            ending: controls.button(f"↓ {ending[1:].upper()}", partial(self._download, ending)) for ending in endings
        }
        self._controls, self._choices = controls, dict[str, Control]()
        self._more = controls.fold("Title, name and font size", self._more_choices).model
        self._what.on_input(lambda _: self._update())
        self._update()
        choices = (control.model for control in (self._what, self._size, self._dpi))
        self.model = column("field", row("tools", *choices, row("buttons", *self._buttons.values())), self._more)

    def _more_choices(self) -> list[Any]:
        controls = self._controls
        self._choices = {
            "title": controls.text("Title", "grow", placeholder="Automatic"),
            "names": controls.text("Display name", "grow", placeholder="For several graphs: A; B; C"),
            "font_size": controls.number("Font size (pt)", FONT_SIZE, "float", low=4, high=14, width=90),
            "untitled": controls.checkbox("No title", width=80),
        }
        return [row("tools", *(control.model for control in self._choices.values()))]

    def _export_options(self, subject: Any) -> dict[str, Any]:
        state, given = self._state, {name: control.value for name, control in self._choices.items()}
        if isinstance(subject, Partition | Timing):
            names = given.get("names", "").strip() or None
        else:
            names = dict(zip(_graph_names(subject), map(str.strip, given.get("names", "").split(";")), strict=False))
        # A range is in the unit of what the heatmap on screen shows.
        same_unit = isinstance(subject, Timing) == (state.color == BY_TIME)
        return {
            "style": state.style if same_unit else replace(state.style, color_range=None),
            "size": self._size.value or None,
            "dpi": self._dpi.value or 300,
            "region": state.region if isinstance(subject, Partition) else None,
            "title": "" if given.get("untitled") else given.get("title", "").strip() or None,
            "font_size": given.get("font_size") or FONT_SIZE,
            "names": names,
            "cuts": state.show_cuts,
        }

    def _offer(self) -> None:
        graph, titles = self._state.graph, {}
        for name in self._exports:
            titles[name] = title_of(self._exports, name, with_values=False)
            if name == "matrix" and graph and (graph._data.has_values or graph._data.value_names):
                titles[_VALUED_MATRIX] = title_of(self._exports, name, with_values=True)
        self._what.offer(titles)
        if self._what.value not in titles:
            self._what.show("matrix")

    @property
    def _kind(self) -> str:
        return "matrix" if self._what.value == _VALUED_MATRIX else str(self._what.value)

    def _update(self) -> None:
        endings = self._exports[self._kind].extensions
        for control in (self._size, self._dpi):
            set_shown(control.model, ".png" in endings)
        set_shown(self._more, {".png", ".tex", ".html"} & set(endings))
        for ending, found in self._buttons.items():
            set_shown(found, ending in endings)

    def _download(self, ending: str) -> None:
        state, what, subject = self._state, self._kind, self._subject()
        if subject is None or (hasattr(subject, "empty") and subject.empty):
            state.message = "There is nothing to export yet."
            return
        single = isinstance(subject, Partition)
        name = f"{file_stem(subject.matrix.graph.name)}-{subject.algorithm}-p{subject.p}" if single else "symrect"
        settings, timing, ranking = self._export_options(subject), state.timer.timing, state.timer.ranking
        result, compared, studied = state.result, state.comparison.cells, state.study.cells

        needs_values = single and (self._exports[what].values or self._what.value == _VALUED_MATRIX)
        key, library = state.loaded_source, state.library
        data = subject.matrix.graph._data if single else None
        source_has_values = needs_values and data and data.value_names
        if source_has_values and ending == ".bin":
            state.add_message("Binary pairs have no place for the values. To keep them, download the edges as text.")
        elif source_has_values and data and not data.has_values and library.options(key) is None:
            state.add_message(
                "This graph was loaded without its values, so the download has none. Load it with values=True."
            )
        elif what == "biggraph" and data and (data.value_names or data.has_values):
            state.add_message(WEIGHTS_WARNING)

        def prepared() -> Any:
            if not needs_values:
                return as_pattern(subject) if what == "matrix" else subject
            if ending == ".bin" or not data or not data.value_names or data.has_values:
                return subject
            graph = library.with_values(key, only_if_present=True)
            if graph._data.checksum != data.checksum:
                raise SymrectError("The file has changed since it was read. Read it again.")
            return with_graph(subject, graph)

        def work(job: Job) -> bytes:
            options = ExportOptions(**settings)
            if ending in (".png", ".pdf"):
                from symrect.figures.fonts import font_warning

                names = options.display_names(_graph_names(subject)).values()
                if warning := font_warning("".join([options.title or "", *names])):
                    job.post(partial(state.add_message, warning))
            if what == "report":
                study = frame_of(studied) if studied else None
                return encoded(report(options, result, results_of(compared), study, timing, ranking))
            if what in _ALL_ENTRIES and subject.matrix.nnz > _MOST_ENTRIES:
                raise SymrectError("This matrix is too large for a download. Use the command: symrect export")
            return export_bytes(prepared(), what, ending, options)

        file = f"{name}-{what}{ending}"
        state.jobs.start(f"export {what}{ending}", "Exporting", work, partial(self._wire.save, file))


def _graph_names(subject: Any) -> list[str]:
    if hasattr(subject, "columns"):
        return list(subject["graph"].unique())
    results = subject if isinstance(subject, list) else [subject.result if isinstance(subject, Timing) else subject]
    return list(dict.fromkeys(result.matrix.graph.name for result in results))
