"""The Explore page: figures, the two linked plots, the cuts, and exports."""

from bokeh.models import Column, Row

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import (
    column,
    follow,
    help_line,
    markup,
    reveal,
    row,
)
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.dashboard.views.first_rows import FirstRows
from symrect.dashboard.views.headline import Headline
from symrect.dashboard.views.heatmap import HeatmapView
from symrect.dashboard.views.spy import SpyView
from symrect.exports import OF_RESULT
from symrect.figures.style import COLORS, SCALES, color_titles
from symrect.figures.wording import cuts_text


def style_controls(state: State, controls: Controls) -> Row:
    color = controls.select("Colour", COLORS, "wide")
    follow(state, ["weighted"], lambda: color.offer(color_titles(state.weighted)))
    choices = (
        color.bind(state, "color"),
        controls.select("Scale", SCALES, "snug").bind(state, "scale"),
        controls.select("Cells", {False: "Equal", True: "True size"}, "snug").bind(state, "true_size"),
    )
    return row("tools", *(choice.model for choice in choices))


class ExplorePage:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls = state, controls

    def build(self) -> Column:
        state, controls = self._state, self._controls
        tiles = markup("<h2>Tile loads<small>The heaviest is outlined. Click one to find it.</small></h2>")
        entries = markup("<h2>Entries<small>Scroll to zoom. Drag a cut to move it.</small></h2>")
        plots = row(
            "plots",
            column("card half", tiles, HeatmapView(state, controls).plot, style_controls(state, controls)),
            column("card half", entries, SpyView(state, controls).plot, self._zoom_buttons()),
        )
        downloads = Downloads(state, controls, OF_RESULT, lambda: state.result)
        headline = Headline(state, controls)
        return column(
            "stack",
            headline.model,
            FirstRows(state, controls).model,
            plots,
            column("card", downloads.model),
            self._cuts_editor(),
        )

    def _zoom_buttons(self) -> Row:
        state, controls = self._state, self._controls
        to_tile = controls.button("", lambda: state.result and state.zoom_to_tile())

        def update() -> None:
            to_tile.label = f"Zoom to tile {state.tile}" if state.tile else "Zoom to the heaviest tile"

        follow(state, ["tile"], update)
        show_all = controls.button("Show all", lambda: state.param.update(region=None))
        return row("tools", to_tile, show_all, styles={"margin-top": "auto"})

    def _cuts_editor(self) -> Column:
        state, controls = self._state, self._controls
        box = controls.text("Cuts", "grow", max_length=200_000, name="cuts")
        back = controls.button("", lambda: setattr(state, "cuts", ""))

        def typed(text: str) -> None:
            if state.result is not None and text != cuts_text(state.result):
                state.set_cuts(text)

        def update() -> None:
            box.show(cuts_text(state.result) if state.result else "")
            reveal(back, state.cuts)
            back.label = f"Back to {state.algorithm}" if state.cuts else back.label

        follow(state, ["drawn"], update)
        box.on_input(typed)
        hint = "Type or paste positions, then press Enter. Column cuts that differ follow a semicolon."
        saved = controls.fold(
            "Open a saved result (JSON)", lambda: [drop_zone(state, controls.wire, "a result", state.open_saved)]
        )
        return column("card", column("field", row("tools", box.model, back), markup(help_line(hint))), saved.model)
