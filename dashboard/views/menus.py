"""A button that opens a panel over the page. One is open at a time, and Escape or a click elsewhere closes it."""

from collections.abc import Callable
from typing import Any

from bokeh.models import Column

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, set_shown
from symrect.dashboard.views.controls import Controls


def menu(
    state: Tab, controls: Controls, name: str, label: str, build: Callable[[], list[Any]], kind: str = "quiet"
) -> Column:
    """The content is built when the menu is first opened."""
    button = controls.button(label, lambda: setattr(state.look, "menu", "" if state.look.menu == name else name))
    content = column(f"popover {name}")

    def update() -> None:
        if state.look.menu == name and not content.children:
            content.children = build()
        button.css_classes = [kind, "opens", *["open"] * (state.look.menu == name)]
        set_shown(content, state.look.menu == name)

    follow(state, ["menu"], update)
    return column("menu", button, content)
