"""What the Compare and Study pages share: the choice of runs, their progress, their charts and their tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from html import escape
from importlib import import_module
from typing import Any

from bokeh.models import Column, Row

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import StudyRun, unused_name
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.batch import COLUMNS, Batch, named_frame
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.jobs import Job
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.charts import ChartView, box, card_title
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.header import busy_html
from symrect.dashboard.views.sortable_tables import SortableTables
from symrect.dashboard.views.timing import KERNEL_TITLES
from symrect.exports import STUDY_EXPORTS
from symrect.exports.report import bullet_list, section

_HINTS = {
    "scaling": "lower is better",
    "profile": "higher is better",
    "tradeoff": "bottom left is best",
    "speedup": "higher is better",
}
_LOADING = "Loading the plotting library. This takes a few seconds, and only the first time."


class BatchPage:
    def __init__(self, state: State, controls: Controls, batch: Batch) -> None:
        self._state, self._controls, self._batch = state, controls, batch

    def _open(self, cell: StudyRun) -> None:
        """Show a run in Explore."""
        raise NotImplementedError

    def _fit(self, goal: str, candidates: list[str]) -> None:
        state = self._state
        only = state.graph if set(self._batch.graphs) <= {state.loaded_source} else None
        self._batch.fit(replace(state.settings, goal=goal), only, candidates)

    def _choices(self, *more: Any) -> Column:
        """In a narrow window these are folded, so that the results come first."""
        algorithms = {name: ALGORITHMS[name].title for name in COLUMNS}
        lines = (
            self._graphs(),
            labelled("Orderings", self._chips("orders", ORDER_TITLES)),
            labelled("Algorithms", self._chips("algorithms", algorithms)),
        )
        settings = column("settings", box("choices", *lines, *more, self._timing()))

        def toggle() -> None:
            settings.css_classes = ["settings"] if "open" in settings.css_classes else ["settings", "open"]

        return column("card", row("narrow-only", self._controls.button("Choose the runs", toggle, "opens")), settings)

    def _chips(self, name: str, titles: Mapping[str, str]) -> Any:
        batch, chips, usable = self._batch, self._controls.chips({}), f"usable_{name}"

        def update() -> None:
            chips.offer({key: f"{titles[key]} ({key})" for key in getattr(batch, usable)})
            chips.show(getattr(batch, name))

        def picked(keys: list[str]) -> None:
            hidden = set(getattr(batch, name)) - set(getattr(batch, usable))
            setattr(batch, name, [key for key in titles if key in keys or key in hidden])

        follow(batch, [name, usable], update)
        return chips.on_input(picked).model

    def _graphs(self) -> Column:
        """While the only graph is the one in the sidebar, the choice follows the sidebar."""
        state, batch, library = self._state, self._batch, self._state.library
        chips = self._controls.chips({})
        others = self._controls.select("Add a graph", {}, "untitled", width=140)
        offered = dict.fromkeys(key for key in library if key.startswith(("file:", "sample:")))

        def chosen() -> list[str]:
            return list(batch.graphs or [state.loaded_source or state.source])

        def update() -> None:
            offered.update(dict.fromkeys([*(key for key in library if key.startswith("upload:")), *chosen()]))
            labels: dict[str, str] = {}
            for key in filter(library.__contains__, offered):
                labels[unused_name(library.label(key), labels)] = key
            chips.offer({key: label for label, key in labels.items()})
            chips.show(chosen())
            remaining = {key: key.removeprefix("data:") for key in library if key not in offered}
            others.offer({"": "Add another…", **remaining})
            others.show("")

        def picked(keys: list[str]) -> None:
            kept = [key for key in dict.fromkeys([*chosen(), *keys]) if key in keys]  # A new one comes last.
            batch.graphs = [] if kept == [state.loaded_source] else kept
            update()

        follow(batch, ["graphs"], update)
        follow(state, ["graph", "source"], update)
        chips.on_input(picked)
        others.on_input(lambda key: key and picked([*chosen(), key]))
        return labelled("Graphs", box("beside", chips.model, others.model))

    def _timing(self) -> Column:
        state, controls, batch = self._state, self._controls, self._batch

        def build() -> list[Row]:
            kernel = controls.select("Kernel", {"": "None", **KERNEL_TITLES}, width=220).bind(batch, "kernel")
            workers = controls.number("Workers", low=1, width=80).bind(state, "workers")
            return [row("tools", kernel.model, workers.model)]

        fold = controls.fold("Time a kernel on each result", build)
        fold.show(bool(batch.kernel))
        return fold.model

    def _heading(self, title: Any, start: Any) -> Column:
        """Put the progress beside a title, with the button that starts the runs, or the one that cancels them."""
        batch, status, cancel = self._batch, markup(), self._controls.button("Cancel", self._batch.cancel)

        def update() -> None:
            done = f"{len(batch.cells):,} of {batch.total:,} runs"
            set_shown(start, not batch.running)
            set_shown(cancel, batch.running)
            if batch.running:
                status.text = busy_html(done, len(batch.cells) / batch.total)
            else:
                ending = "" if len(batch.cells) == batch.total else "; cancelled"
                status.text = help_line(f"{done} done{ending}." if batch.total else "Nothing has run yet.")

        follow(batch, ["cells", "running", "total"], update)
        return box("heading", title, box("progress", status, start, cancel))

    def _charts(self, page: str, names: Sequence[str]) -> list[Column]:
        """Return a card for each chart. Drawing would distort the running times, so it waits for the last run."""
        state, batch, drawn = self._state, self._batch, list[StudyRun]()
        views = {
            name: ChartView(
                state, self._controls, f"{page} {name}", on_click=lambda run: drawn and self._open(drawn[run])
            )
            for name in names
        }
        cards = {
            name: column("card", card_title(STUDY_EXPORTS[name].title, _HINTS[name]), view.model)
            for name, view in views.items()
        }

        def work(cells: list[StudyRun]) -> dict[str, Any]:
            from symrect.exports.study_tables import available
            from symrect.figures.charts import STUDY_CHARTS

            frame = named_frame(cells)
            return {name: STUDY_CHARTS[name](frame) for name in available(frame) if name in names}

        def show(cells: list[StudyRun], charts: dict[str, Any]) -> None:
            drawn[:] = cells
            for name, view in views.items():
                view.show(charts.get(name))
                cards[name].css_classes = ["card"]
                set_shown(cards[name], name in charts)

        def update() -> None:
            cells, job = batch.cells, f"{page} charts"
            state.jobs.cancel(job)
            if batch.running:
                drawn.clear()
                for card in cards.values():
                    card.css_classes = ["card", "stale"]
            elif cells:
                state.jobs.start(job, "Drawing", lambda _: work(cells), lambda charts: show(cells, charts))
            else:
                show([], {})

        show([], {})
        follow(batch, ["running"], update)
        return list(cards.values())

    def _loading(self, is_drawing: Callable[[], object]) -> Any:
        """Say why the first plots are late. HoloViews takes too much memory to be imported before it is needed."""
        line = markup(f'<div class="waiting" role="status">{_LOADING}<progress aria-hidden="true"></progress></div>')

        def work(job: Job) -> None:
            job.report("line", lambda: set_shown(line, True))  # If the import is quick, this is never delivered.
            import_module("symrect.figures.interactive.charts")

        def update() -> None:
            if is_drawing():  # Under one name, the job at the end of quick runs would cancel the first one's report.
                name = f"import {line.id} {self._batch.running}"
                self._state.jobs.start(name, None, work, lambda _: set_shown(line, False))

        set_shown(line, False)
        follow(self._batch, ["running"], update)
        return line

    def _note(self) -> Any:
        """Say why `nic` can look better than it is. The tables say so too, but the plots come first."""
        batch, note = self._batch, markup()

        def update() -> None:
            note.text = help_line(batch.note)
            set_shown(note, batch.note)

        follow(batch, ["note"], update)
        return note

    def _failures(self) -> Column:
        batch, text = self._batch, markup()
        card = column("card", text)

        def update() -> None:
            text.text = section("Failed runs", bullet_list(batch.failures)) if batch.failures else ""
            set_shown(card, batch.failures)

        follow(batch, ["failures"], update)
        return card

    def _tables(self, wanted: Callable[[str], bool]) -> Column:
        batch, view = self._batch, SortableTables(self._controls)
        card = column("card", view.model)

        def update() -> None:
            view.show(tables := {name: table for name, table in batch.tables.items() if wanted(name)})
            set_shown(card, tables)

        follow(batch, ["tables"], update)
        return card


def labelled(title: str, control: Any) -> Column:
    return box("labelled", markup(f'<p class="caption"><b class="label">{title}</b></p>'), control)


def headline(title: str, detail: str) -> str:
    return f'<div class="headline"><h1>{escape(title)}</h1>{help_line(detail)}</div>'
