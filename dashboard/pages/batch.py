"""What the Compare and Study pages share: the choice of runs, their progress, and their cards."""

from collections.abc import Callable
from typing import Any

import panel as pn

from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.wire import Browser
from symrect.dashboard.views.blocks import bound, button, column, control, follow, markup, on_input, row
from symrect.dashboard.views.header import busy_html
from symrect.exports.report import image, section
from symrect.study import Cell, unused_name

SCREEN_DPI = 220


class BatchPage(pn.viewable.Viewer):
    def __init__(self, state: State, browser: Browser, batch: Batch) -> None:
        super().__init__()
        self._state, self._browser, self._batch = state, browser, batch

    def _chips(self, name: str, options: list[str]) -> Any:
        return bound(pn.widgets.CheckButtonGroup, self._batch, name, "chips", options=options)

    def _graphs(self) -> pn.Row:
        """Panel's box for several choices would show names as HTML, so these are buttons and a plain list."""
        state, batch, library = self._state, self._batch, self._state.library
        chips = control(pn.widgets.CheckButtonGroup, "chips")
        others = control(pn.widgets.Select, label="", width=190)
        offered = dict.fromkeys(key for key in library if key.startswith(("file:", "sample:")))

        def update() -> None:
            offered.update(dict.fromkeys([*batch.graphs, state.loaded_source]))
            labels: dict[str, str] = {}
            for key in filter(library.__contains__, offered):
                labels[unused_name(library.label(key), labels)] = key
            chips.param.update(options=labels, value=batch.graphs)
            rest = {key.removeprefix("data:"): key for key in library if key not in offered}
            others.param.update(options={"Add another…": "", **rest}, value="")

        follow(batch, ["graphs"], update)
        follow(state, ["graph"], update)
        on_input(chips, lambda keys: setattr(batch, "graphs", keys))
        on_input(others, lambda key: key and setattr(batch, "graphs", [*batch.graphs, key]))
        return row("tools", titled("Graphs", chips, "With none picked, the one in the sidebar."), others)

    def _progress(self, title: str, run: Callable[[], None]) -> pn.Row:
        batch, status = self._batch, markup()
        start, cancel = button(title, run, "primary"), button("Cancel", batch.cancel)

        def update() -> None:
            done = f"{len(batch.cells):,} of {batch.total:,} runs"
            cancel.visible, start.disabled = batch.running, batch.running
            ended = f'<p class="caption">{done} done{"" if len(batch.cells) == batch.total else "; cancelled"}.</p>'
            status.value = (
                busy_html(done, len(batch.cells) / batch.total) if batch.running else ended * bool(batch.total)
            )

        follow(batch, ["cells", "running"], update)
        return row("line", start, cancel, status)

    def _plots_card(self, render: Callable[[list[Cell]], str]) -> tuple[pn.Column, Callable[[], None]]:
        """Return a card that is drawn off the event loop when a run ends, and a way to draw it again."""
        batch, content = self._batch, markup()
        card = column("card", content, visible=False)

        def show(html: str) -> None:
            content.value, card.visible = html, bool(html)

        def draw() -> None:
            cells = batch.cells
            if not batch.running:
                self._state.jobs.start(f"plots {id(self)}", "Drawing", lambda _: render(cells) if cells else "", show)

        batch.param.watch(lambda _: draw(), "running")
        return card, draw

    def _summary_card(self) -> pn.Column:
        batch, content = self._batch, markup()
        card = column("card", content)

        def update() -> None:
            content.value, card.visible = batch.summary, bool(batch.summary)

        follow(batch, ["summary"], update)
        return card


def titled(title: str, chips: Any, hint: str = "") -> pn.Column:
    return column("field chips", markup(f'<p class="caption"><b class="label">{title}</b> {hint}</p>'), chips)


def picture(title: str, png: bytes, narrow: bool = False) -> str:
    return section(title, f'<div class="picture{" narrow" * narrow}">{image(png, title, "png")}</div>')
