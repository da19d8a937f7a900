"""`explore`: the whole app, for a browser tab or a notebook cell."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pkgutil import resolve_name
from typing import Any

import panel as pn

from symrect.assets import asset
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.data_folder import DataFolder
from symrect.dashboard.model.library import Entry, Library
from symrect.dashboard.model.link import history_entry, open_link, return_to
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime.session import Session, on_server, prepare_notebook
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.header import banner, header
from symrect.dashboard.views.sidebar import Sidebar
from symrect.errors import legible
from symrect.loading import load

_PAGES = {"explore": "explore:ExplorePage", "compare": "compare:ComparePage", "study": "study:StudyPage"}
# Seconds to wait before the first graph is read, so that reading does not slow the server while it sends the page.
_FIRST_LOAD_DELAY = 0.7


class Explorer(pn.viewable.Viewer):
    """The dashboard, as a Panel `Viewer`. Only `result` and what it inherits are public."""

    def __init__(self, library: Library, subject: Matrix | Partition | None = None) -> None:
        super().__init__()
        self._session = session = Session()
        self._state = state = Tab(library, session.poster)
        query = session.query if session.served else {}
        if session.served:
            session.on_close(state.close)
        with nullcontext() if session.served else state.jobs.blocking():  # so that the next cell finds a result
            if subject is None or query:
                open_link(state, query, _FIRST_LOAD_DELAY)
            if subject is not None and "v" not in query and state.request.source.key == library.default:
                state.open_given(subject)

    @property
    def result(self) -> Partition | None:
        """The result that is shown now."""
        result: Partition | None = self._state.result
        return result

    def __panel__(self) -> pn.viewable.Viewable:
        state, wire, served = self._state, Wire(self._session), self._session.served
        controls, notice = Controls(wire), markup()
        main, pages = column("main", banner(state, controls)), dict[str, Any]()
        body = row("body", Sidebar(state, controls).model, main)
        sheets = [asset("theme.css"), asset("layout.css")]
        root = column(
            "app", header(state, controls, with_link=served), body, column("notice", notice), stylesheets=sheets
        )

        def show_page() -> None:
            if state.look.page not in pages:  # each is built on its first visit
                page_type = resolve_name(f"symrect.dashboard.pages.{_PAGES[state.look.page]}")
                built = page_type(state, controls).build()
                pages[state.look.page] = built if state.look.page == "explore" else column("scrolling", built)
                main.children = [*main.children, pages[state.look.page]]
            for name, page in pages.items():
                set_shown(page, name == state.look.page)
            wire.show("page", state.look.page)

        def show_theme() -> None:
            root.css_classes = ["app", state.look.theme, "page" if served else "cell"]

        with nullcontext() if served else state.jobs.blocking():  # so that a saved notebook holds the spy plot
            follow(state, ["page"], show_page)
        follow(state, ["theme"], show_theme)
        follow(state, ["menu"], lambda: wire.show("close menu", bool(state.look.menu)))
        watch(state, ["page"], lambda: setattr(state.look, "menu", ""))
        for key, handler in {
            "screen": lambda screen: state.look.param.update(
                prefers_dark=bool(screen[0]), pixel_ratio=min(screen[1], 8)
            ),
            "close menu": lambda _: setattr(state.look, "menu", ""),
            "undo": lambda _: state.undo(),
            "history": lambda entry: return_to(state, *entry),
        }.items():
            wire.on_markup(key, handler)
        if served:
            wire.link = partial(history_entry, state)
        state.background.resume()  # A notebook's event loop may have started by now.
        return wire.pane(root, notice, main)


def explore(source: Any = None, *others: Any, data_dir: str | os.PathLike[str] | None = None) -> Explorer:
    """Build the whole dashboard. End a notebook cell with it, or call its `servable()` in a script for `panel serve`.

    Args:
        source: A `Graph`, a `Matrix`, a result, or anything that `symrect.load` takes. The default is a sample.
        others: More graphs to choose from.
        data_dir: A folder from which the page may load files.

    Returns:
        A Panel `Viewer`. Its attribute `result` is the result that it shows at that moment.

    Raises:
        SymrectError: A source cannot be loaded, or `data_dir` is not a folder.

    Examples:
        >>> from symrect.dashboard import explore
        >>> explore("sample:toy").result.p
        8
    """
    sources = [] if source is None else [source, *others]
    subject = source if isinstance(source, Matrix | Partition) else None
    return app_for([_entry(found) for found in sources], None if data_dir is None else DataFolder(data_dir), subject)


def app_for(given: Sequence[Entry], folder: DataFolder | None, subject: Matrix | Partition | None = None) -> Explorer:
    prepare_notebook()
    return Explorer(Library(given, folder), subject)


def _entry(source: Any) -> Entry:
    if isinstance(source, str | os.PathLike):
        # The page is not sent until a served script ends, so its files are read later, in the background.
        name = legible(os.path.basename(source)).removeprefix("sample:")
        return Entry(name, os.fspath(source), graph=None if on_server() else load(source))
    matrix = source.matrix if isinstance(source, Partition) else source
    graph = matrix.graph if isinstance(matrix, Matrix) else load(source)
    return Entry(graph.name, graph=graph)
