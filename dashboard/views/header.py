"""The bar on top, with the pages and the busy state; and the banner for messages."""

from html import escape

from bokeh.models import Row

from symrect.assets import asset
from symrect.dashboard.model.observables import PAGES
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import follow, markup, row, set_shown
from symrect.dashboard.views.controls import Controls


def busy_html(text: str, fraction: float | None) -> str:
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<div class="busy" role="status"><span>{escape(text)}</span><progress{value}></progress></div>'


def header(state: State, controls: Controls) -> Row:
    brand = markup(f'<div class="brand">{asset("logo.svg")}symrect</div>', width=130, sizing_mode=None)
    pages = controls.switcher({page: page.title() for page in PAGES}, "pages", name="page").bind(state, "page")
    themes = {"auto": "Auto theme", "light": "Light", "dark": "Dark"}
    theme = controls.select("Theme", themes, "untitled", width=118, name="theme").bind(state, "theme")
    busy, cancel = markup(), controls.button("Cancel", state.cancel)

    def update() -> None:
        busy.text = busy_html(*state.activity) if state.activity else ""
        set_shown(cancel, state.activity and not state.jobs.is_uploading)

    follow(state, ["activity"], update)
    return row("header", brand, pages.model, busy, cancel, theme.model)


def banner(state: State, controls: Controls) -> Row:
    text = markup()
    found = row("banner", text, controls.button("Dismiss", lambda: setattr(state, "message", "")))

    def update() -> None:
        text.text = f'<p role="alert">{escape(state.message)}</p>' if state.message else ""
        set_shown(found, state.message)

    follow(state, ["message"], update)
    return found
