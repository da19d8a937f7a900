"""The sidebar's fold for cuts, parts, an order or a saved result that the user brings."""

from functools import partial
from typing import Any

from symrect.dashboard.model import own_files
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.drop_zone import drop_zone
from symrect.figures.wording import cuts_text

_UPLOADS = {
    "each vertex's part": (own_files.open_parts, "As from METIS: a number on each line, or label,part rows."),
    "the columns' parts": (own_files.open_col_parts, "Only if they differ from those of the rows."),
    "an order": (own_files.open_order, "The vertices in their new order, one on each line."),
    "a saved result": (own_files.open_saved, "The JSON from Export, under “Cuts and settings”."),
}


def own_input(state: State, controls: Controls) -> list[Any]:
    box = controls.text("Cuts", max_length=200_000, name="cuts")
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
    hint = markup(help_line("Type positions, then press Enter. Column cuts that differ follow a semicolon."))
    uploads = [
        column("field", drop_zone(state, controls.wire, what, partial(read, state)), markup(help_line(text)))
        for what, (read, text) in _UPLOADS.items()
    ]
    return [column("field", box.model, hint, row("buttons", back)), *uploads]
