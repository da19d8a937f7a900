"""Choosing the graph: from the list, by upload or by name."""

from typing import Any

from bokeh.models import Column

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.dashboard.views.reader_options import ReaderOptions


def source_picker(state: State, controls: Controls) -> Column:
    library, line = state.library, markup()
    select = controls.select("Graph", {}, name="source").bind(state, "source")

    def update() -> None:
        select.offer_groups(library.choices())
        line.text = help_line(library.help(state.source))

    def more_sources() -> list[Any]:
        name = controls.text("Download by name", placeholder="snap:wiki-Vote, then Enter")
        controls.wire.on_event(name.model, "value_submit", lambda event: state.open(event["value"]))
        return [name.model, ReaderOptions(state, controls).model]

    more = controls.fold("More sources and reader options", more_sources)
    state.param.watch(lambda _: state.tried_source == state.source or more.show(), "tried_source")
    follow(state, ["source", "tried_source"], update)
    return column("field", select.model, line, drop_zone(state, controls.wire, "files", state.take_upload), more.model)
