"""Choosing the graph: from the list, by upload or by name."""

from html import escape

from bokeh.models import Column

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.dashboard.views.reader_options import ReaderOptions
from symrect.figures.wording import load_noun, load_text


def source_picker(state: State, controls: Controls) -> Column:
    library, line = state.library, markup()
    select = controls.select("Graph", {}, name="source").bind(state, "source")

    def update() -> None:
        line.text = (
            f'<p class="caption">{escape(library.help(state.source))} <span class="size">{_size(state)}</span></p>'
        )

    follow(state, ["source", "tried_source"], lambda: select.offer_groups(library.choices()))
    follow(state, ["source", "drawn"], update)
    return column("field", select.model, line, drop_zone(state, controls.wire, "files", state.take_upload))


def _size(state: State) -> str:
    if state.drawn is None:
        return "&nbsp;"
    matrix, (rows, cols) = state.drawn.matrix, state.drawn.matrix.shape
    two_sets, noun = matrix.graph._data.has_separate_sides, load_noun(matrix)
    vertices, load = f"{rows:,} × {cols:,}" if two_sets else f"{rows:,}", load_text(matrix._data.total_load)
    return (
        f'<span data-figure="Vertices">{vertices}</span>{"" if two_sets else " vertices"} · '
        f'<span data-figure="{noun.title()}">{load}</span>&nbsp;{"in weight" if matrix.weighted else noun}'
    )


def reading_fold(state: State, controls: Controls) -> Column:
    """It opens by itself when a file could not be read."""

    def build() -> list[object]:
        rows = controls.button(
            "Show how it was read", lambda: state.param.update(shows_first_rows=True, page="explore")
        )

        def update() -> None:
            set_shown(rows, state.library.previews.get(state.tried_source) or (state.graph and state.graph.warnings))

        follow(state, ["tried_source", "graph"], update)
        return [ReaderOptions(state, controls).model, row("buttons", rows)]

    fold = controls.fold("Reading the file", build)
    state.param.watch(lambda _: state.tried_source == state.source or fold.show(), "tried_source")
    return fold.model


def download_fold(state: State, controls: Controls) -> Column:
    def build() -> list[object]:
        name = controls.text("Download by name", placeholder="snap:wiki-Vote, then Enter")
        controls.wire.on_event(name.model, "value_submit", lambda event: state.open(event["value"]))
        return [column("field", name.model, markup(help_line("From SNAP, or as suitesparse:HB/1138_bus.")))]

    return controls.fold("Public graphs", build).model
