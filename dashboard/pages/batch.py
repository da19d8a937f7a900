"""What the Compare and Study pages share: the choice of runs, their progress, and their cards."""

from collections.abc import Callable

from bokeh.models import Column, Row

from symrect.analysis.study import StudyRun, unused_name
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Chips, Controls
from symrect.dashboard.views.header import busy_html
from symrect.dashboard.views.timing import KERNEL_TITLES


class BatchPage:
    def __init__(self, state: State, controls: Controls, batch: Batch) -> None:
        self._state, self._controls, self._batch = state, controls, batch

    def _chips(self, name: str, options: list[str]) -> Chips:
        chips = self._controls.chips({option: option for option in options})
        chips.bind(self._batch, name)
        return chips

    def _graphs(self) -> Row:
        state, batch, library = self._state, self._batch, self._state.library
        chips = self._chips("graphs", [])
        others = self._controls.select("Add a graph", {}, "untitled", width=190)
        offered = dict.fromkeys(key for key in library if key.startswith(("file:", "sample:")))

        def update() -> None:
            offered.update(dict.fromkeys([*batch.graphs, state.loaded_source]))
            labels: dict[str, str] = {}
            for key in filter(library.__contains__, offered):
                labels[unused_name(library.label(key), labels)] = key
            chips.offer({key: label for label, key in labels.items()})
            remaining = {key: key.removeprefix("data:") for key in library if key not in offered}
            others.offer({"": "Add another…", **remaining})
            others.show("")

        follow(batch, ["graphs"], update)
        follow(state, ["graph"], update)
        others.on_input(lambda key: key and setattr(batch, "graphs", [*batch.graphs, key]))
        return row("tools", titled("Graphs", chips, "With none picked, the one in the sidebar."), others.model)

    def _timing(self) -> Column:
        state, controls, batch = self._state, self._controls, self._batch

        def build() -> list[Row]:
            kernel = controls.select("Kernel", {"": "None", **KERNEL_TITLES}, width=250).bind(batch, "kernel")
            workers = controls.number("Workers", low=1, width=80).bind(state, "workers")
            return [row("tools", kernel.model, workers.model)]

        fold = controls.fold("Time a kernel on each result", build)
        fold.show(bool(batch.kernel))
        return fold.model

    def _progress(self, title: str, run: Callable[[], None]) -> Row:
        batch, status = self._batch, markup()
        start, cancel = self._controls.button(title, run, "primary"), self._controls.button("Cancel", batch.cancel)

        def update() -> None:
            done = f"{len(batch.cells):,} of {batch.total:,} runs"
            start.disabled = batch.running
            set_shown(cancel, batch.running)
            if batch.running:
                status.text = busy_html(done, len(batch.cells) / batch.total)
            else:
                ending = "" if len(batch.cells) == batch.total else "; cancelled"
                status.text = help_line(f"{done} done{ending}.") if batch.total else ""

        follow(batch, ["cells", "running"], update)
        return row("line", start, cancel, status)

    def _plots_card(self, render: Callable[[list[StudyRun]], str]) -> tuple[Column, Callable[[], None]]:
        """Return a card that is drawn off the event loop when a run ends, and a way to draw it again."""
        batch, (card, show) = self._batch, _html_card()

        def draw() -> None:
            cells = batch.cells
            if not batch.running:
                self._state.jobs.start(f"plots {id(self)}", "Drawing", lambda _: render(cells) if cells else "", show)

        batch.param.watch(lambda _: draw(), "running")
        return card, draw

    def _summary_card(self) -> Column:
        card, show = _html_card()
        follow(self._batch, ["summary"], lambda: show(self._batch.summary))
        return card


def _html_card() -> tuple[Column, Callable[[str], None]]:
    """Return a card that is hidden while it is empty, and the function that sets its content."""
    content = markup()
    card = column("card", content, visible=False)

    def show(html: str) -> None:
        content.text, card.visible = html, bool(html)

    return card, show


def titled(title: str, chips: Chips, hint: str = "") -> Column:
    return column("field chips", markup(f'<p class="caption"><b class="label">{title}</b> {hint}</p>'), chips.model)
