"""What the Compare and Study pages share: the choice of runs, their progress, their charts and their tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from importlib import import_module
from typing import Any

from bokeh.models import Column

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import unused_name
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.batch import COLUMNS, Batch
from symrect.dashboard.model.runs import Runs, Summary
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime.jobs import Job
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.charts import ChartView, box, card_title
from symrect.dashboard.views.controls import Controls, refusals
from symrect.dashboard.views.header import busy_html
from symrect.dashboard.views.messages import Messages
from symrect.dashboard.views.sortable_tables import SortableTables
from symrect.dashboard.views.timing import KERNEL_TITLES
from symrect.exports.report import section

_CHART_TITLES = {
    "scaling": ("Imbalance by the number of parts", "lower is better"),
    "profile": ("How often each algorithm is near the best", "performance profiles; higher is better"),
    "tradeoff": ("Imbalance against words sent", "bottom left is best"),
    "speedup": ("Speed-up by the number of workers", "higher is better"),
}
_PLAN_WORDS = {"orders": "orderings", "weighted": "weights", "max_load": "load limit", "time_limit": "time limit"}
_LOADING = "Loading the plotting library. This takes a few seconds, and only the first time."


class BatchPage:
    def __init__(self, state: Tab, controls: Controls, batch: Batch) -> None:
        self._state, self._controls, self._batch = state, controls, batch

    @property
    def _summary(self) -> Summary:
        return self._batch.summed_up.summary if self._batch.summed_up else Summary({}, [], "")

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

    def _chips(self, kind: str, titles: Mapping[str, str]) -> Any:
        batch, chips = self._batch, self._controls.chips({})

        def update() -> None:
            chips.offer({key: f"{titles[key]} ({key})" for key in batch.usable[kind]})
            chips.show(getattr(batch.plan, kind))

        follow(batch, ["plan", "usable", kind], update)
        return chips.on_input(partial(batch.pick, kind)).model

    def _graphs(self) -> Column:
        """While the only graph is the one in the sidebar, the choice follows the sidebar."""
        state, batch, library = self._state, self._batch, self._state.library
        chips = self._controls.chips({})
        others = self._controls.select("Add a graph", {}, "untitled", width=140)
        offered = dict.fromkeys(key for key in library if key.startswith(("file:", "sample:")))

        def chosen() -> list[str]:
            return [source.key for _, source in batch.plan.graphs]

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
            batch.graphs = [] if kept == [state.request.source.key] else kept
            update()

        follow(batch, ["plan"], update)
        watch(state, ["reading"], update)  # An upload has been read.
        chips.on_input(picked)
        others.on_input(lambda key: key and picked([*chosen(), key]))
        return labelled("Graphs", box("beside", chips.model, others.model))

    def _timing(self) -> Column:
        state, controls, batch = self._state, self._controls, self._batch

        def build() -> list[Any]:
            kernel = controls.select("Kernel", {"": "None", **KERNEL_TITLES}, width=220).bind(batch, "kernel")
            workers = controls.number("Workers", 1, width=80).bind(state.timer, "workers")
            return [row("tools", kernel.model, workers.model), refusals(workers)]

        fold = controls.fold("Time a kernel on each result", build)
        fold.show(bool(batch.kernel))
        return fold.model

    def _heading(self, title: Any, start: Any) -> Column:
        """Put the progress beside a title, with the button that starts the runs, or the one that cancels them."""
        batch, status, cancel = self._batch, markup(), self._controls.button("Cancel", self._batch.cancel)

        def update() -> None:
            made, total = (len(batch.runs.made), batch.runs.total) if batch.runs else (0, 0)
            done = f"{made:,} of {total:,} runs"
            set_shown(start, not batch.running)
            set_shown(cancel, batch.running)
            if batch.running:
                status.text = busy_html(done, made / total)
            else:
                failed = sum(run.kept is None for run in batch.runs.made) if batch.runs else 0
                ending = f", of which {failed:,} failed" * bool(failed) + "; cancelled" * (made < total)
                status.text = help_line(f"{done} done{ending}." if total else "Nothing has run yet.")

        follow(batch, ["runs", "running"], update)
        return box("heading", title, box("progress", status, start, cancel))

    def _results(self, *cards: Any) -> Column:
        """Put the results under a line that says why they are not those of the controls, if they are not."""
        batch, line, results = self._batch, markup(), column("stack", *cards)
        messages = Messages(self._state, self._controls)

        def update() -> None:
            html = batch.refusal and f'<p class="refusal" role="alert">{messages.html(batch.refusal)}</p>'
            # Compare runs again by itself, so it has nothing to say while its request is on its way.
            is_behind = batch.is_out_of_date and (batch.refusal or not batch.runs_by_itself or self._state.failure)
            if is_behind:
                changed = [name for name, value in vars(batch.plan).items() if value != getattr(batch.runs.plan, name)]
                words = ", ".join(_PLAN_WORDS.get(name, name) for name in changed)
                html += (
                    f'<p class="doubt" role="status"><b>These results are out of date.</b> Changed since: {words}.</p>'
                )
            line.text, results.css_classes = html, ["stack", *["out-of-date"] * batch.is_out_of_date]
            set_shown(line, html)

        follow(batch, ["plan", "refusal", "running"], update)
        watch(self._state, ["failure"], update)
        return column("stack", line, results)

    def _charts(self, names: Sequence[str]) -> list[Column]:
        """Return a card for each chart. Drawing would distort the running times, so it waits for the last run."""
        state, batch, drawn = self._state, self._batch, list[Runs]()

        def open_run(row: int) -> None:
            for runs in drawn:
                state.open_run(runs, runs.made[row])

        views = {name: ChartView(state, self._controls, f"{batch.page} {name}", on_click=open_run) for name in names}
        titles = {name: card_title(*_CHART_TITLES[name]) for name in names}
        cards = {name: column("card", titles[name], view.model) for name, view in views.items()}

        def work(runs: Runs) -> dict[str, Any]:
            from symrect.exports.study_tables import available
            from symrect.figures.charts import study_chart

            return {name: study_chart(name, runs.named_frame) for name in available(runs.named_frame) if name in names}

        def show(runs: Runs | None, charts: dict[str, Any]) -> None:
            drawn[:] = [runs] if runs else []
            for name, view in views.items():
                view.show(charts.get(name), then=partial(cards[name].update, css_classes=["card"]))
                set_shown(cards[name], name in charts)

        def update() -> None:
            runs, job = batch.runs, f"{batch.page} charts"
            state.jobs.cancel(job)
            drawn.clear()
            for name, card in cards.items():
                views[name].stop_drawing()
                card.css_classes = ["card", "stale"]
            if runs and runs.made and not batch.running:
                state.jobs.start(job, "Drawing", lambda _: work(runs), partial(show, runs))
            elif not batch.running:
                show(None, {})

        show(None, {})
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
            note.text = help_line(text := self._summary.note)
            set_shown(note, text)

        follow(batch, ["summed_up"], update)
        return note

    def _failures(self) -> Column:
        batch, text, messages = self._batch, markup(), Messages(self._state, self._controls)
        card = column("card", text)

        def update() -> None:
            items = "".join(f"<li>{messages.html(*failure)}</li>" for failure in self._summary.failures)
            text.text = items and section("Failed runs", f'<ul class="notes">{items}</ul>')
            set_shown(card, items)

        follow(batch, ["summed_up"], update)
        return card

    def _tables(self, wanted: Callable[[str], bool]) -> Column:
        batch, view = self._batch, SortableTables(self._state, self._controls, self._batch.page)
        card = column("card", view.model)

        def update() -> None:
            view.show(tables := {name: table for name, table in self._summary.tables.items() if wanted(name)})
            set_shown(card, tables)

        follow(batch, ["summed_up"], update)
        return card


def labelled(title: str, control: Any) -> Column:
    return box("labelled", markup(f'<p class="caption"><b class="label">{title}</b></p>'), control)


def headline(title: str, detail: str) -> str:
    return f'<div class="headline"><h1>{escape(title)}</h1>{help_line(detail)}</div>'
