"""The Explore page: figures, the two linked plots, the cuts, and exports."""

from pathlib import Path
from typing import Any

import panel as pn

from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.session import on_server
from symrect.dashboard.runtime.wire import Browser
from symrect.dashboard.views.blocks import (
    bound,
    button,
    column,
    control,
    follow,
    help_line,
    markup,
    on_input,
    reveal,
    row,
)
from symrect.dashboard.views.downloads import Downloads
from symrect.dashboard.views.drop_zone import Dropper
from symrect.dashboard.views.headline import Headline
from symrect.dashboard.views.heatmap import HeatmapView
from symrect.dashboard.views.spy import SpyView
from symrect.exports import OF_RESULT
from symrect.figures.style import COLORS, SCALES
from symrect.figures.wording import cuts_text
from symrect.result import Partition
from symrect.saved import load_result


def style_controls(state: State) -> pn.Row:
    def select(name: str, label: str, titles: dict[Any, str], kind: str) -> Any:
        return bound(
            pn.widgets.Select, state, name, kind, label=label, options={title: key for key, title in titles.items()}
        )

    return row(
        "tools",
        select("color", "Colour", COLORS, "wide"),
        select("scale", "Scale", SCALES, "snug"),
        select("true_size", "Cells", {False: "Equal", True: "True size"}, "snug"),
    )


class ExplorePage(pn.viewable.Viewer):
    def __init__(self, state: State, browser: Browser) -> None:
        super().__init__()
        self._state, self._browser = state, browser

    def __panel__(self) -> pn.Column:
        state = self._state
        tiles = markup("<h2>Tile loads<small>The heaviest is outlined. Click one to find it.</small></h2>")
        entries = markup("<h2>Entries<small>Scroll to zoom. Drag a cut to move it.</small></h2>")
        plots = row(
            "plots",
            column("card half", tiles, HeatmapView(state), style_controls(state)),
            column("card half", entries, SpyView(state), self._zoom_buttons()),
        )
        downloads = Downloads(state, self._browser, OF_RESULT, lambda: state.result)
        return column("stack", Headline(state), plots, column("card", downloads), self._cuts_editor())

    def _zoom_buttons(self) -> pn.Row:
        state = self._state
        to_tile = button("", lambda: state.result and state.zoom_to_tile())
        follow(
            state,
            ["tile"],
            lambda: setattr(
                to_tile, "label", f"Zoom to tile {state.tile}" if state.tile else "Zoom to the heaviest tile"
            ),
        )
        return row(
            "tools", to_tile, button("Show all", lambda: state.param.update(region=None)), styles={"margin-top": "auto"}
        )

    def _cuts_editor(self) -> pn.Column:
        state = self._state
        box = control(pn.widgets.TextInput, "grow", label="Cuts", max_length=200_000)
        back = button("", lambda: setattr(state, "cuts", ""))

        def typed(text: str) -> None:
            if state.result is not None and text != cuts_text(state.result):
                state.set_cuts(text)

        def update() -> None:
            box.value = cuts_text(state.result) if state.result else ""
            reveal(back, state.cuts)
            back.label = f"Back to {state.algorithm}" if state.cuts else back.label

        follow(state, ["result"], update)
        on_input(box, typed)
        hint = "Type or paste positions, then press Enter. Column cuts that differ follow a semicolon."
        card = column("card", column("field", row("tools", box, back), markup(help_line(hint))))
        if on_server():
            dropper = column("field", visible=False)

            def offer_upload() -> None:
                dropper.param.update(objects=[Dropper(state, self._open_result)], visible=not dropper.visible)

            card.extend([button("Open a saved result (JSON)", offer_upload, "plain"), dropper])
        return card

    def _open_result(self, name: str, file: Path) -> None:
        state, graph = self._state, self._state.graph

        def work(_: Any) -> Partition:
            try:
                return load_result(file, graph)
            finally:
                file.unlink()

        state.message = ""
        state.jobs.start("graph", f"Opening {name}", work, state.restore)
