"""The bar on top, with the pages and the busy state; and the banner for messages."""

from html import escape

import panel as pn

from symrect.assets import asset
from symrect.dashboard.model.observables import PAGES
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import bound, button, follow, markup, reveal, row


def busy_html(text: str, fraction: float | None) -> str:
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<div class="busy" role="status"><span>{escape(text)}</span><progress{value}></progress></div>'


class Header(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state

    def __panel__(self) -> pn.Row:
        state = self._state
        brand = markup(f'<div class="brand">{asset("logo.svg")}symrect</div>', width=130, sizing_mode=None)
        titles = {page.title(): page for page in PAGES}
        pages = bound(pn.widgets.RadioButtonGroup, state, "page", "pages", options=titles, sizing_mode=None)
        themes = {"Auto theme": "auto", "Light": "light", "Dark": "dark"}
        theme = bound(pn.widgets.Select, state, "theme", label="", options=themes, width=118)
        busy, cancel = markup(), button("Cancel", state.cancel)

        def update() -> None:
            busy.value = busy_html(*state.activity) if state.activity else ""
            reveal(cancel, state.activity and not state.activity[0].startswith("Uploading"))

        follow(state, ["activity"], update)
        return row("header", brand, pages, busy, cancel, theme)


class Banner(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state

    def __panel__(self) -> pn.Row:
        state, text = self._state, markup()
        banner = row("banner", text, button("Dismiss", lambda: setattr(state, "message", "")))

        def update() -> None:
            text.value = f'<p role="alert">{escape(state.message)}</p>' if state.message else ""
            reveal(banner, state.message)

        follow(state, ["message"], update)
        return banner
