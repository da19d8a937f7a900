"""The sidebar's fold for cuts, parts, an order or a saved result that the user brings."""

from functools import partial
from typing import Any

from symrect.dashboard.model.files import Files
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls, refusals
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.figures.wording import cuts_text

_UPLOADS = {
    "each vertex's part": (Files.open_parts, "As from METIS: a number on each line, or label,part rows."),
    "the columns' parts": (Files.open_col_parts, "Only if they differ from those of the rows."),
    "an order": (Files.open_order, "The vertices in their new order, one on each line."),
    "a saved result": (Files.open_saved, "The JSON from Export, under “Cuts and settings”."),
}


def own_input(state: Tab, controls: Controls) -> list[Any]:
    box = controls.text("Cuts", max_length=200_000, name="cuts").on_input(state.set_cuts)
    back = controls.button("", lambda: state.change(algorithm=state.request.algorithm))

    def update() -> None:
        set_shown(back, state.request.is_own)
        back.label = f"Back to {state.request.algorithm}" if state.request.is_own else back.label

    follow(state, ["drawn"], lambda: box.show(cuts_text(state.result) if state.result else ""))
    follow(state, ["request"], update)
    hint = markup(help_line("Type positions, then press Enter. Column cuts that differ follow a semicolon."))
    uploads = [
        column("field", drop_zone(state, controls.wire, what, partial(read, state.files)), markup(help_line(text)))
        for what, (read, text) in _UPLOADS.items()
    ]
    return [column("field", box.model, refusals(box), hint, row("buttons", back)), *uploads]
