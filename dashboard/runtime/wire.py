"""What only the browser can do: save a file, and rewrite the address bar."""

from urllib.parse import quote

import numpy as np
import panel as pn
from bokeh.models import CustomJS, Spacer

from symrect.assets import asset
from symrect.dashboard.runtime.session import as_update
from symrect.dashboard.views.blocks import outgoing


class Browser(pn.viewable.Viewer):
    """Panel's download button ignores the keyboard, and its location adds a history entry for each change."""

    def __init__(self) -> None:
        super().__init__()
        self._file = outgoing(["bytes"])
        self._file.js_on_change("data", CustomJS(code=asset("save_file.js")))
        self._model = Spacer(visible=False)
        arguments = {"icon": f"data:image/svg+xml,{quote(asset('logo.svg'))}", "file": self._file}
        self._model.js_on_change("tags", CustomJS(args=arguments, code=asset("show_link.js")))
        self._pane = pn.pane.Bokeh(self._model, visible=False)
        self._saved = 0

    def __panel__(self) -> pn.pane.Bokeh:
        return self._pane

    def show_query(self, query: str) -> None:
        as_update(lambda: self._model.update(tags=[query]))

    def save(self, name: str, content: bytes) -> None:
        # The name and a serial number travel in the column's name, so that all arrives in one change.
        self._saved += 1
        self._file.data = {f"{self._saved}/{name}": np.frombuffer(content, np.uint8)}
        pn.io.push_notebook(self._pane)
