"""The sidebar's fold for the user's own cuts, and for parts that come from an attribute of the vertices."""

from typing import Any

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls, refusals
from symrect.figures.wording import cuts_text

OWN_INPUT = "Your own cuts or parts"
_FILES = (
    "For your own parts or order, drop the file under Graph: a number on each line, as from METIS, "
    "or a table with a row for each vertex."
)


def own_input(state: Tab, controls: Controls) -> list[Any]:
    box = controls.text("Cuts", max_length=200_000, name="cuts").on_input(state.set_cuts)
    back = controls.button("", lambda: state.change(algorithm=state.request.algorithm))

    def update() -> None:
        set_shown(back, state.request.is_own)
        back.label = f"Back to {state.request.algorithm}" if state.request.is_own else back.label

    follow(state, ["drawn"], lambda: box.show(cuts_text(state.result) if state.result else ""))
    follow(state, ["request"], update)
    hint = markup(help_line("Type positions, then press Enter. Column cuts that differ follow a semicolon."))
    cuts = column("field", box.model, refusals(box), hint, row("buttons", back))
    titles = "Parts from an attribute", "Column parts from an attribute"
    return [cuts, *(_attributes(state, controls, *own) for own in enumerate(titles)), markup(help_line(_FILES))]


def _attributes(state: Tab, controls: Controls, axis: int, title: str) -> Any:
    """This is a menu of actions, so it goes back to its first line. The headline says whose parts are shown."""
    tables, select = state.files.tables, controls.select(title, {})
    field = column("field", select.model, refusals(select))

    def update() -> None:
        names = list(tables.attributes(axis))
        select.offer({"": "Choose…"} | {name: name for name in names})
        select.show("")
        set_shown(field, names)

    follow(state, ["drawn"], update)
    watch(tables, ["changed"], update)
    select.on_input(lambda name: name and tables.use_attribute(name, axis))
    return field
