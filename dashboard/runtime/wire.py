"""The one route between a page and its Python side. `assets/wire.js` is the other end.

If both sides write a widget's value, two changes can cross on the way, and each side ends with the
other's. So Python never writes it. The browser numbers the user's inputs, and repeats them until
they are confirmed. Each update answers with the last number applied and the value that every control
should have, which the browser takes only if no later input of it is under way. The last choice always wins.

The page is made of plain Bokeh models in one Panel pane, so no other message competes with these.
"""

import json
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any
from urllib.parse import quote

import numpy as np
import panel as pn
from bokeh.models import Column, ColumnDataSource, CustomJS, Div, Spacer

from symrect.assets import asset
from symrect.dashboard.runtime.session import Session

Handler = Callable[[Any], object]
_PIECE_BYTES = 2**22  # A proxy may drop a large message: jupyter-server-proxy does so above 10 MiB.


class Wire:
    """Carries the user's inputs up to Python, and the controls' values and downloads down to the browser."""

    def __init__(self, session: Session) -> None:
        self.link: Callable[[], object] = lambda: None  # This describes the entry of the browser's history.
        self._session = session
        session.awaits_page = not session.served
        self._handlers: dict[str, Handler] = {}
        self._values: dict[str, Any] = {}
        self._applied: dict[str, int] = {}  # each browser's last input number. A reopened notebook is a new browser.
        self._up, self._down = Spacer(visible=False), Spacer(visible=False, syncable=False)
        self._file = ColumnDataSource({}, syncable=False)
        self._file.js_on_change("data", CustomJS(args={"up": self._up}, code=asset("save_file.js")))
        self._pieces: deque[tuple[str, np.ndarray]] = deque()  # The browser has yet to confirm these.
        self._numbers = count()
        self.on_markup("piece arrived", self._piece_arrived)
        self._pane: Any = None
        icon = f"data:image/svg+xml,{quote(asset('logo.svg'))}"
        ends = {"up": self._up, "down": self._down, "file": self._file}
        self._script = CustomJS(args={**ends, "served": session.served, "icon": icon}, code=asset("wire.js"))
        self._down.js_on_change("tags", self._script)
        for name in ("page.js", "history.js") if session.served else ("page.js",):
            self._down.js_on_change("tags", CustomJS(args={"up": self._up}, code=asset(name)))
        self._up.on_change("tags", self._receive)

    def pane(self, root: Column, notice: Div, results: Column) -> pn.viewable.Viewable:
        """Wrap the page for Panel. While Python does not answer, `notice` says so and `results` fades."""
        self._script.args = {**self._script.args, "notice": notice, "results": results}
        root.children = [*root.children, self._up, self._down]
        self._pane = pn.pane.Bokeh(root, margin=0, default_layout=_Unstyled)
        self._session.after_update.append(self._send)
        return self._pane

    def listen(self, model: Any, attribute: str, handler: Handler) -> None:
        """Call `handler` with each value that the user gives to a model's attribute."""
        model.syncable = False
        model.js_on_change(attribute, self._script)
        self._handlers[model.id] = handler

    def on_event(self, model: Any, event: str, handler: Handler) -> None:
        model.js_on_event(event, self._script)
        self._handlers[f"{model.id} {event}"] = handler

    def on_markup(self, key: str, handler: Handler) -> None:
        """Listen to elements in HTML of our own.

        `handler` gets each piece of the files given to an input whose `data-upload` is `key`, or the value of
        a button whose `data-action` is. The scripts in `assets` send under such keys too.
        """
        self._handlers[key], self._values[key] = handler, None

    def show(self, key: str, value: Any) -> None:
        self._values[key] = value

    def save(self, name: str, content: bytes) -> None:
        """Send a download, one piece at a time. What the browser needs to know travels in the name of the column."""
        was_idle, data = not self._pieces, np.frombuffer(content, np.uint8)
        for start in range(0, max(len(data), 1), _PIECE_BYTES):
            key = json.dumps([next(self._numbers), name, start, len(data)])
            self._pieces.append((key, data[start : start + _PIECE_BYTES]))
        if was_idle:
            self._send_piece()

    def _piece_arrived(self, key: str) -> None:
        if self._pieces and self._pieces[0][0] == key:
            self._pieces.popleft()
            self._send_piece()

    def _send_piece(self) -> None:
        self._file.data = dict([self._pieces[0]]) if self._pieces else {}

    def _receive(self, attr: str, old: Any, new: list[str]) -> None:
        browser, inputs = json.loads(new[0])
        fresh = [(number, key, value) for number, key, value in inputs if number > self._applied.get(browser, 0)]
        self._session.awaits_page = False
        self._session.update(*(partial(self._apply, browser, *found) for found in fresh))

    def _apply(self, browser: str, number: int, key: str, value: Any) -> None:
        if browser not in self._applied:  # A page that has gone will confirm no piece of a download.
            self._pieces.clear()
        self._applied[browser] = number
        if key in self._handlers:  # a heartbeat has none
            self._handlers[key](value)

    def _send(self) -> None:
        self._down.tags = [json.dumps({"applied": self._applied, "values": self._values, "link": self.link()})]
        if not self._session.served:
            pn.io.push_notebook(self._pane)


class _Unstyled(pn.Row):
    """Panel puts a row around a pane. Its style sheets would come from a CDN in a notebook, or on a late page."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in super()._process_param_change(params).items() if name != "stylesheets"}
