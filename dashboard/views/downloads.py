"""The controls that export a result, a comparison or a study."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn

from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.wire import Browser
from symrect.dashboard.views.blocks import button, control, on_input, row
from symrect.errors import SymrectError
from symrect.exports import Export
from symrect.exports.escaping import file_stem
from symrect.exports.pictures import Look
from symrect.exports.report import report
from symrect.exports.write import export_bytes
from symrect.figures.style import SIZES
from symrect.result import Partition
from symrect.study import as_frame

# A download passes through the memory of both the server and the browser.
_MOST_ENTRIES = 20_000_000


class Downloads(pn.viewable.Viewer):
    """`subject` returns what there is to export, or None."""

    def __init__(
        self, state: State, browser: Browser, exports: Mapping[str, Export], subject: Callable[[], Any]
    ) -> None:
        super().__init__()
        self._state, self._browser, self._exports, self._subject = state, browser, exports, subject
        titles = {found.title: name for name, found in exports.items()}
        self._what = control(pn.widgets.Select, label="Export", options=titles, width=180)
        sizes = {
            "Automatic": "",
            **{f"{name.replace('-', ' ').capitalize()} ({width:g} in)": name for name, width in SIZES.items()},
        }
        self._size = control(pn.widgets.Select, label="Size", options=sizes, width=170)
        self._dpi = control(pn.widgets.IntInput, label="PNG dpi", value=300, start=30, end=1200, width=70)
        endings = dict.fromkeys(ending for found in exports.values() for ending in found.extensions)
        self._buttons = {
            ending: button(f"↓ {ending[1:].upper()}", partial(self._download, ending)) for ending in endings
        }
        on_input(self._what, lambda _: self._update())
        self._update()

    def __panel__(self) -> pn.Row:
        return row("tools", self._what, self._size, self._dpi, row("buttons", *self._buttons.values()))

    def _update(self) -> None:
        endings = self._exports[self._what.value].extensions
        self._size.visible = self._dpi.visible = ".png" in endings
        for ending, found in self._buttons.items():
            found.visible = ending in endings

    def _download(self, ending: str) -> None:
        state, what, subject = self._state, self._what.value, self._subject()
        if subject is None:
            state.message = "There is nothing to export yet."
            return
        single = isinstance(subject, Partition)
        name = f"{file_stem(subject.matrix.graph.name)}-{subject.algorithm}-p{subject.p}" if single else "symrect"
        settings = state.style, self._size.value or None, self._dpi.value or 300, state.region if single else None
        result, compared, studied = state.result, state.comparison.cells, state.study.cells

        def work(_: Any) -> bytes:
            look = Look(*settings)
            if what == "report":
                study = as_frame([cell.record for cell in studied]) if studied else None
                return report(look, result, [cell.result for cell in compared if cell.result], study).encode(
                    errors="replace"
                )
            if what == "matrix" and subject.matrix.nnz > _MOST_ENTRIES:
                raise SymrectError("This matrix is too large for a download. Use the command: symrect export")
            return export_bytes(subject, what, ending, look)

        file = f"{name}-{what}{ending}"
        state.jobs.start(f"export {what}{ending}", "Exporting", work, partial(self._browser.save, file))
