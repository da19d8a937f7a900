"""The bar on top, with the pages, the busy state, Undo and Export; and the banner for messages."""

from html import escape

from bokeh.models import CustomJS, Row

from symrect.assets import asset
from symrect.core.choices import CUSTOM
from symrect.dashboard.model.link import OWN_ORDER_NOTICE
from symrect.dashboard.model.look import PAGES
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import follow, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.export_menu import ExportMenu
from symrect.dashboard.views.menus import menu
from symrect.dashboard.views.messages import Messages


def busy_html(text: str, fraction: float | None) -> str:
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<div class="busy" role="status"><span>{escape(text)}</span><progress{value}></progress></div>'


def header(state: Tab, controls: Controls, with_link: bool) -> Row:
    brand = markup(f'<div class="brand">{asset("logo.svg")}symrect</div>', sizing_mode=None)
    pages = controls.switcher({page: page.title() for page in PAGES}, "pages", name="page").bind(state.look, "page")
    themes = {"auto": "Auto theme", "light": "Light", "dark": "Dark"}
    theme = controls.select("Theme", themes, "untitled", width=112, name="theme").bind(state.look, "theme")
    busy, cancel = markup(), controls.button("Cancel", state.cancel)
    undo, copy = controls.button("Undo", state.undo, "undo"), controls.button("Copy link", lambda: _copied(state))
    copy.js_on_click(CustomJS(code=asset("copy_link.js")))
    set_shown(copy, with_link)
    export = menu(state, controls, "export", "Export", lambda: ExportMenu(state, controls).models, "primary")
    activity = row("line activity", busy, cancel)

    def update() -> None:
        set_shown(activity, state.activity)
        busy.text = busy_html(*state.activity) if state.activity else ""
        set_shown(cancel, state.activity and not state.jobs.is_uploading)

    follow(state, ["activity"], update)
    for owner, names in ((state.history, ["current"]), (state, ["answer", "failure"])):
        follow(owner, names, lambda: setattr(undo, "disabled", state.undo_step is None))
    actions = row("actions", undo, copy, export, theme.model)
    return row("header", row("brand", brand), pages.model, activity, actions)


def _copied(state: Tab) -> None:
    """The browser does the copying. This says what the link leaves out."""
    request = (state.answer or state).request
    if request.order == CUSTOM or request.parts:
        state.tell(OWN_ORDER_NOTICE)
    elif request.source.key.startswith("upload:"):
        state.tell("The link holds the settings, but not your upload. Whoever opens it is asked for the file.")
    elif state.failure:
        state.tell("The link holds the settings of the result that is shown, and not those that failed.")


def banner(state: Tab, controls: Controls) -> Row:
    text, messages = markup(), Messages(state, controls)
    bar = row("banner", text, controls.button("Dismiss", lambda: setattr(state, "notices", [])))

    def update() -> None:
        lines = "<br>".join(map(messages.notice, state.notices))
        text.text = lines and f'<p role="alert">{lines}</p>'
        set_shown(bar, lines)

    follow(state, ["notices"], update)
    return bar
