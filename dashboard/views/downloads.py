"""The controls that export a result, a comparison or a study."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import follow, reveal, row
from symrect.dashboard.views.controls import Controls
from symrect.errors import SymrectError
from symrect.exports import Export, title_of
from symrect.exports.entries import as_pattern
from symrect.exports.escaping import file_stem
from symrect.exports.pictures import Look
from symrect.exports.report import report
from symrect.exports.write import export_bytes
from symrect.figures.style import SIZES
from symrect.graph import checksum_of, findings_of, has_values
from symrect.matrix import with_graph
from symrect.result import Partition
from symrect.study import as_frame

# A download passes through the memory of both the server and the browser.
_MOST_ENTRIES = 20_000_000
_ALL_ENTRIES = ("matrix", "tiles", "edges", "bbtc", "biggraph")
_VALUED_MATRIX = "matrix with values"


class Downloads:
    """`subject` returns what there is to export, or None."""

    def __init__(
        self, state: State, controls: Controls, exports: Mapping[str, Export], subject: Callable[[], Any]
    ) -> None:
        self._state, self._wire, self._exports, self._subject = state, controls.wire, exports, subject
        self._what = controls.select("Export", {}, width=230)
        self._what.show(next(iter(exports)))
        follow(state, ["graph"], self._offer)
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

    def _offer(self) -> None:
        graph, titles = self._state.graph, {}
        for name in self._exports:
            titles[name] = title_of(self._exports, name, with_values=False)
            if name == "matrix" and graph and (has_values(graph) or findings_of(graph).value_names):
                titles[_VALUED_MATRIX] = title_of(self._exports, name, with_values=True)
        self._what.offer(titles)
        if self._what.value not in titles:
            self._what.show("matrix")

    @property
    def _kind(self) -> str:
        return "matrix" if self._what.value == _VALUED_MATRIX else str(self._what.value)

    def _update(self) -> None:
        endings = self._exports[self._kind].extensions
        for control in (self._size, self._dpi):
            reveal(control.model, ".png" in endings)
        for ending, found in self._buttons.items():
            reveal(found, ending in endings)

    def _download(self, ending: str) -> None:
        state, what, subject = self._state, self._kind, self._subject()
        if subject is None:
            state.message = "There is nothing to export yet."
            return
        single = isinstance(subject, Partition)
        name = f"{file_stem(subject.matrix.graph.name)}-{subject.algorithm}-p{subject.p}" if single else "symrect"
        settings = state.style, self._size.value or None, self._dpi.value or 300, state.region if single else None
        result, compared, studied = state.result, state.comparison.cells, state.study.cells

        needs_values = single and (self._exports[what].values or self._what.value == _VALUED_MATRIX)
        key, library = state.loaded_source, state.library
        if needs_values and findings_of(subject.matrix.graph).value_names:
            if ending == ".bin":
                state.say("Binary pairs have no place for the values. To keep them, download the edges as text.")
            elif not has_values(subject.matrix.graph) and library.options(key) is None:
                state.say(
                    "This graph was loaded without its values, so the download has none. Load it with values=True."
                )

        def prepared() -> Any:
            if not needs_values:
                return as_pattern(subject) if what == "matrix" else subject
            if (
                ending == ".bin"
                or not findings_of(subject.matrix.graph).value_names
                or has_values(subject.matrix.graph)
            ):
                return subject
            graph = library.with_values(key, only_if_present=True)
            if checksum_of(graph) != checksum_of(subject.matrix.graph):
                raise SymrectError("The file has changed since it was read. Read it again.")
            return replace(subject, matrix=with_graph(subject.matrix, graph))

        def work(_: Any) -> bytes:
            look = Look(*settings)
            if what == "report":
                study = as_frame([cell.record for cell in studied]) if studied else None
                return report(look, result, [cell.result for cell in compared if cell.result], study).encode(
                    errors="replace"
                )
            if what in _ALL_ENTRIES and subject.matrix.nnz > _MOST_ENTRIES:
                raise SymrectError("This matrix is too large for a download. Use the command: symrect export")
            return export_bytes(prepared(), what, ending, look)

        file = f"{name}-{what}{ending}"
        state.jobs.start(f"export {what}{ending}", "Exporting", work, partial(self._wire.save, file))
