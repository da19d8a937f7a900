"""The controls that export a result, a comparison or a study."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import reveal, row
from symrect.dashboard.views.controls import Controls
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


class Downloads:
    """`subject` returns what there is to export, or None."""

    def __init__(
        self, state: State, controls: Controls, exports: Mapping[str, Export], subject: Callable[[], Any]
    ) -> None:
        self._state, self._wire, self._exports, self._subject = state, controls.wire, exports, subject
        self._what = controls.select("Export", {name: found.title for name, found in exports.items()}, width=180)
        sizes = {name: f"{name.replace('-', ' ').capitalize()} ({width:g} in)" for name, width in SIZES.items()}
        self._size = controls.select("Size", {"": "Automatic", **sizes}, width=170)
        self._dpi = controls.number("PNG dpi", 300, low=30, high=1200, width=70)
        endings = dict.fromkeys(ending for found in exports.values() for ending in found.extensions)
        self._buttons = {
            ending: controls.button(f"↓ {ending[1:].upper()}", partial(self._download, ending)) for ending in endings
        }
        self._what.on_input(lambda _: self._update())
        self._update()
        choices = (control.model for control in (self._what, self._size, self._dpi))
        self.model = row("tools", *choices, row("buttons", *self._buttons.values()))

    def _update(self) -> None:
        endings = self._exports[self._what.value].extensions
        for control in (self._size, self._dpi):
            reveal(control.model, ".png" in endings)
        for ending, found in self._buttons.items():
            reveal(found, ending in endings)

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
        state.jobs.start(f"export {what}{ending}", "Exporting", work, partial(self._wire.save, file))
