"""Choosing the graph: from the list, by upload or by name."""

from functools import partial
from html import escape

from bokeh.models import Column

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.dashboard.views.messages import CONTROL_TITLES
from symrect.dashboard.views.reader_options import ReaderOptions
from symrect.figures.wording import load_noun, load_text


def source_picker(state: Tab, controls: Controls) -> Column:
    library, line = state.library, markup()
    select = controls.select("Graph", {}, name="source").on_input(partial(_pick, state))

    def update() -> None:
        key = state.request.source.key
        select.offer_groups(library.choices())
        select.show(key)
        size = _size(state) if state.answer and state.answer.request.source.key == key else "&nbsp;"
        line.text = f'<p class="caption">{escape(library.help(key))} <span class="size">{size}</span></p>'

    follow(state, ["request", "reading", "drawn"], update)
    return column("field", select.model, line, drop_zone(state, controls.wire))


def _pick(state: Tab, name: str) -> None:
    with state.telling_errors():
        state.pick_graph(name)


def _size(state: Tab) -> str:
    matrix, (rows, cols) = state.drawn.matrix, state.drawn.matrix.shape
    two_sets, noun = matrix.graph._data.has_separate_sides, load_noun(matrix)
    vertices, load = f"{rows:,} × {cols:,}" if two_sets else f"{rows:,}", load_text(matrix._data.total_load)
    return (
        f'<span data-figure="Vertices">{vertices}</span>{"" if two_sets else " vertices"} · '
        f'<span data-figure="{noun.title()}">{load}</span>&nbsp;{"in weight" if matrix.weighted else noun}'
    )


def reading_fold(state: Tab, controls: Controls) -> Column:
    """It opens by itself when a file could not be read."""

    def build() -> list[object]:
        rows = controls.button("Show how it was read", lambda: look.param.update(shows_first_rows=True, page="explore"))

        def update() -> None:
            preview = look.reading and state.library.previews.get(look.reading.key)
            set_shown(rows, preview or (state.graph and state.graph.warnings))

        follow(state, ["reading", "drawn"], update)
        return [ReaderOptions(state, controls).model, row("buttons", rows)]

    def open_if_refused() -> None:
        failed = state.failure and state.failure.in_reading and state.request.source.options
        if failed or (look.reading and look.reading.key in state.library.unread):
            fold.show()

    look, fold = state.look, controls.fold("Reading the file", build)
    watch(state, ["reading", "failure"], open_if_refused)
    watch(state, ["pointed_at"], lambda: look.pointed_at in CONTROL_TITLES and fold.show())
    return fold.model


def download_fold(state: Tab, controls: Controls) -> Column:
    def build() -> list[object]:
        name = controls.text("Download by name", placeholder="snap:wiki-Vote, then Enter")
        controls.wire.on_event(name.model, "value_submit", lambda event: _pick(state, event["value"]))
        return [column("field", name.model, markup(help_line("From SNAP, or as suitesparse:HB/1138_bus.")))]

    return controls.fold("Public graphs", build).model
