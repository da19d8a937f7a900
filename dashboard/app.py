"""`explore`: the whole app, for a browser tab or a notebook cell."""

import os
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Any

import panel as pn
from panel.io.resources import get_dist_path

from symrect.assets import asset
from symrect.dashboard.model.data_folder import DataFolder
from symrect.dashboard.model.library import Entry, Library
from symrect.dashboard.model.link import apply_query, query_of
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.notebook import Frame
from symrect.dashboard.runtime.session import on_server
from symrect.dashboard.runtime.wire import Browser
from symrect.dashboard.views.blocks import column, follow, row
from symrect.dashboard.views.header import Banner, Header
from symrect.dashboard.views.sidebar import Sidebar
from symrect.matrix import Matrix
from symrect.readers.loading import load
from symrect.result import Partition

_PAGES = {"explore": "explore:ExplorePage", "compare": "compare:ComparePage", "study": "study:StudyPage"}


class Explorer(pn.viewable.Viewer):
    """The app. Only `result` and what it inherits from Panel's `Viewer` are public."""

    def __init__(self, library: Library, subject: Matrix | Partition | None = None) -> None:
        super().__init__()
        self._state = state = State(library)
        self._owns_tab = on_server()
        if self._owns_tab:
            query = pn.state.session_args or {}
            apply_query(state, {key: [value.decode(errors="replace") for value in query[key]] for key in query})
            pn.state.on_session_destroyed(lambda _: state.close())
            state.start(subject if state.source == library.default and "v" not in query else None)
        else:
            with state.jobs.blocking():  # so that the next cell finds a result
                state.start(subject)

    @property
    def result(self) -> Partition | None:
        """The result that is shown now."""
        result: Partition | None = self._state.result
        return result

    def __panel__(self) -> pn.Column:
        state, browser = self._state, Browser()
        main, pages = column("main", Banner(state)), dict[str, Any]()
        sheets = [asset("theme.css"), asset("layout.css")]
        body = row("body", Sidebar(state), main)
        root = column("app", Header(state), body, browser, layout=Frame, stylesheets=sheets)

        def show_page() -> None:
            # A server builds each page on its first visit. In a notebook, a later addition would go online for styles.
            for name in [state.page] if on_server() else _PAGES:
                if name not in pages:
                    pages[name] = resolve_name(f"symrect.dashboard.pages.{_PAGES[name]}")(state, browser).__panel__()
                    main.append(pages[name])
            for name, page in pages.items():
                page.visible = name == state.page

        follow(state, ["page"], show_page)
        follow(state, ["theme"], lambda: setattr(root, "css_classes", ["app", state.theme, *["page"] * on_server()]))
        if self._owns_tab:
            self._keep_link(browser)
        state.solver.look_for_better()
        return root

    def _keep_link(self, browser: Browser) -> None:
        state = self._state

        def update(*_: Any) -> None:
            if state.result is not None:
                browser.show_query(query_of(state))

        state.param.watch(update, [name for name in state.param if name not in ("activity", "message")])
        for batch in (state.comparison, state.study):
            batch.param.watch(update, ["graphs", "orders", "algorithms"])


def explore(source: Any = None, *others: Any, data_dir: str | os.PathLike[str] | None = None) -> Explorer:
    """Return the dashboard, to end a notebook cell with or to call `.servable()` on.

    Args:
        source: A `Graph`, a `Matrix`, a result, or anything that `symrect.load` takes. By default, a sample.
        others: More graphs to choose from.
        data_dir: A folder from which the page may load files.
    """
    sources = [] if source is None else [source, *others]
    subject = source if isinstance(source, Matrix | Partition) else None
    return app_for([_entry(found) for found in sources], None if data_dir is None else DataFolder(data_dir), subject)


def app_for(given: Sequence[Entry], folder: DataFolder | None, subject: Matrix | Partition | None = None) -> Explorer:
    if on_server():
        pn.extension("filedropper")
        # Panel names its local styles only while it writes the page. A page that connects late, or to another
        # process, gets a new session that never did so, and would go online for them.
        document: Any = pn.state.curdoc
        document._template_variables.setdefault("dist_url", get_dist_path())
    elif not pn.extension._loaded:
        pn.extension(inline=True)  # so that a notebook works offline
    return Explorer(Library(given, folder), subject)


def _entry(source: Any) -> Entry:
    if isinstance(source, str | os.PathLike):
        # A served script runs on the event loop, so its files are read later, in the background.
        name = os.path.basename(source).removeprefix("sample:")
        return Entry(name, os.fspath(source), graph=None if on_server() else load(source))
    matrix = source.matrix if isinstance(source, Partition) else source
    graph = matrix.graph if isinstance(matrix, Matrix) else load(source)
    return Entry(graph.name, graph=graph)
