"""The Explore page: figures, the two linked plots, the cuts, and exports."""

from bokeh.models import Column, Row

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.dashboard.views.first_rows import FirstRows
from symrect.dashboard.views.headline import Headline
from symrect.dashboard.views.heatmap import HeatmapView
from symrect.dashboard.views.spy import SpyView
from symrect.dashboard.views.style_controls import style_controls
from symrect.dashboard.views.timing import TimingCard
from symrect.dashboard.views.vertex_tools import VertexTools
from symrect.exports import RESULT_EXPORTS
from symrect.figures.wording import cuts_text


class ExplorePage:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls = state, controls

    def build(self) -> Column:
        state, controls = self._state, self._controls
        tiles = markup("<h2>Tiles<small>Click for details. Bars: part size (grey) and load.</small></h2>")
        entries = markup("<h2>Entries<small>Scroll to zoom. Drag a cut to move it.</small></h2>")
        spy = SpyView(state, controls)
        vertices = VertexTools(state, controls, spy)
        heatmap, styles = HeatmapView(state, controls), style_controls(state, controls, with_time=True)
        tools = column("field", self._zoom_buttons(spy), vertices.fold.model, styles={"margin-top": "auto"})
        left, right = column("card half", tiles, heatmap.plot, styles), column("card half", entries, spy.plot, tools)
        downloads = Downloads(state, controls, RESULT_EXPORTS, lambda: state.result)
        return column(
            "stack",
            Headline(state, controls).model,
            FirstRows(state, controls).model,
            row("plots", left, right),
            vertices.heavy,
            TimingCard(state, controls).model,
            column("card", downloads.model),
            self._cuts_editor(),
        )

    def _zoom_buttons(self, spy: SpyView) -> Row:
        state, controls = self._state, self._controls
        to_tile = controls.button("", lambda: state.result and state.zoom_to_tile())

        def update() -> None:
            to_tile.label = f"Zoom to tile {state.tile}" if state.tile else "Zoom to the heaviest tile"

        follow(state, ["tile"], update)
        show_all = controls.button("Show all", lambda: state.param.update(region=None))
        return row("tools", to_tile, show_all, spy.overview.model, spy.remark)

    def _cuts_editor(self) -> Column:
        state, controls = self._state, self._controls
        box = controls.text("Cuts", "grow", max_length=200_000, name="cuts")
        back = controls.button("", lambda: setattr(state, "cuts", ""))

        def typed(text: str) -> None:
            if state.result is not None and text != cuts_text(state.result):
                state.set_cuts(text)

        def update() -> None:
            box.show(cuts_text(state.result) if state.result else "")
            set_shown(back, state.cuts)
            back.label = f"Back to {state.algorithm}" if state.cuts else back.label

        follow(state, ["drawn"], update)
        box.on_input(typed)
        hint = "Type or paste positions, then press Enter. Column cuts that differ follow a semicolon."
        saved = controls.fold(
            "Open a saved result (JSON)", lambda: [drop_zone(state, controls.wire, "a result", state.open_saved)]
        )
        return column("card", column("field", row("tools", box.model, back), markup(help_line(hint))), saved.model)
