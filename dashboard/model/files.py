"""The files that the user drops. Each is a graph, or a saved result or a table of vertices for the chosen graph."""

import re
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.library import MOST_UPLOADS, Library
from symrect.dashboard.model.request import Request, Source
from symrect.dashboard.model.state import TabState
from symrect.dashboard.model.vertex_tables import VertexTable, VertexTables, read_table
from symrect.errors import SymrectError
from symrect.exports.saved_results import read_saved, reopened
from symrect.messages import Message, Option
from symrect.readers.options import ReadOptions
from symrect.readers.tables.names import named_ends, similarly_named_ends
from symrect.readers.vertices.files import Given

_SAVED = re.compile(rb'"format"\s*:\s*"symrect-result"')
_CHANGING = "{} was not used, because the graph was changing. Upload it again."
_BYTES_PER_VERTEX = 2**10  # A larger file that is no graph is not tried as a table.


class AwaitedUpload(NamedTuple):
    """A link names an upload. Once a file of that name arrives, the link's request and selection apply to it."""

    name: str
    request: Request
    look: dict[str, Any]


class Files:
    """Files are read one after another, so each gets its own outcome. One that is refused changes no request."""

    def __init__(self, state: TabState) -> None:
        self._state = state
        self.tables = VertexTables(state)
        self.awaited: AwaitedUpload | None = None
        self._waiting: deque[Callable[[], None]] = deque()
        state.param.watch(lambda _: self._waiting.clear(), "cancelled")

    def open(self, name: str, file: Path) -> None:
        """Work out what a file is, and use it as that."""

        def begin() -> None:
            library.drop_unread(name)
            source = library.add_upload(name, file)
            if self.awaited and self.awaited.name == name:
                self._read_graph(replace(source, options=self.awaited.request.source.options or source.options), name)
            else:
                self._read_graph(source, may_be_table=True)

        library = self._state.library
        with file.open("rb") as stream:
            is_saved = _SAVED.search(stream.read(2**12)) is not None
        self._queue(partial(self._read_saved, name, file) if is_saved else begin)

    def read_as_table(self, upload: Source, **columns: str) -> None:
        """Read an upload as a table of the chosen graph's vertices. `columns` are arguments of `Given`."""
        state, (name, file) = self._state, self._state.library.upload(upload)

        def begin() -> None:
            target = state.request.reading

            def work(_: object) -> tuple[VertexTable, Graph]:
                graph = state.library.graph(target)
                return read_table(Given(file, name=name, **columns), graph), graph

            done = partial(self._use_table, upload, target, {})
            self._start(f"Opening {name}", work, done, lambda error: state.tell(error, upload))

        state.notices = []
        self._queue(begin)

    def read_again(self, source: Source) -> None:
        """Read a graph with other options."""
        state, request = self._state, self._state.request
        state.notices = []
        if source.key in state.library.unread:
            self._queue(partial(self._read_graph, source))
            return
        state.ask(request.on(source))
        if source.key == request.source.key and (request.is_own or request.order == CUSTOM) and state.request.adapts:
            state.tell("Your own cuts, parts or order were for the earlier reading. Undo brings them back.")

    def _read_graph(self, source: Source, name: str = "", may_be_table: bool = False) -> None:
        state, library = self._state, self._state.library
        awaited = self.awaited if self.awaited and self.awaited.name == name else None
        before = state.request

        def read() -> Graph:
            with suppress(SymrectError):  # A fault in the values is the request's, and shows beside the weights.
                if (awaited.request if awaited else before).weighted:
                    return library.graph(source.with_values())
            return library.graph(source)

        def work(_: object) -> tuple[Graph | None, tuple[VertexTable, Graph] | None]:
            return _graph_or_table(library, source, read, before.reading) if may_be_table else (read(), None)

        def done(outcome: tuple[Graph | None, tuple[VertexTable, Graph] | None]) -> None:
            graph, table = outcome
            offers = {"Open it as a graph": partial(self.read_again, source)} if graph else {}
            if graph and table and table[0].may_be_edges:
                offers["Use it as a table"] = partial(self.read_as_table, source)
                doubt = f"{table[0].name} may be a graph, or a table of the vertices of {table[1].name}."
                return state.tell(doubt, offers=offers)
            if table:
                return self._use_table(source, before.reading, offers, table)
            self.awaited = None
            state.notices = [] if awaited else state.notices
            self._accept(source)
            if awaited:
                state.ask(replace(awaited.request, source=source), look=awaited.look)
            elif state.request.source.key == before.source.key:  # Otherwise the user has picked another meanwhile.
                state.ask(state.request.on(source))

        def failed(error: str) -> None:
            state.tell(error, source)
            state.look.reading = source

        self._start(f"Loading {library.label(source.key)}", work, done, failed)

    def _use_table(
        self, upload: Source, target: Source, offers: dict[str, Any], read: tuple[VertexTable, Graph]
    ) -> None:
        if target.pattern == self._state.request.source.pattern:
            self._state.look.reading = self._state.request.source
            self.tables.take(*read, upload, offers)
        else:
            self._state.tell(_CHANGING.format(read[0].name))

    def _accept(self, source: Source) -> None:
        state = self._state
        for label in state.library.accept(source, state.graphs_in_use):
            state.tell(f"{label} was removed, because a tab keeps {MOST_UPLOADS} uploads.")
        state.look.param.trigger("reading")  # The list of graphs follows this.

    def _read_saved(self, name: str, file: Path) -> None:
        """The result may be for the chosen graph, or for an upload that was refused for lack of its corrections."""
        state, library, chosen = self._state, self._state.library, self._state.request.source

        def work(_: object) -> tuple[Source, Partition]:
            try:
                saved, errors = read_saved(file), []
            finally:
                file.unlink()
            for source in [chosen, *map(library.source, library.unread[::-1])]:
                try:
                    return self._reopened(saved, source)
                except SymrectError as error:
                    errors.append(error)
            raise errors[0]

        def done(outcome: tuple[Source, Partition]) -> None:
            source, result = outcome
            if chosen.pattern != state.request.source.pattern:
                return state.tell(_CHANGING.format(name))
            self._accept(source)
            state.open_result(result, source, as_own=True)

        self._start(f"Opening {name}", work, done, lambda error: state.tell(Message(name, ": ", error)))

    def _reopened(self, saved: dict[str, Any], source: Source) -> tuple[Source, Partition]:
        tried = [source]

        def read(options: ReadOptions) -> Any:
            tried.append(replace(source, options=source.options and options))
            return self._state.library.graph(tried[-1])

        result = reopened(saved, read, source.options or ReadOptions())
        data = result.matrix._data
        # Another release may break the ties of a named order differently, so the saved permutation decides.
        if result.matrix.order not in ("nat", CUSTOM) and not np.array_equal(
            data.graph.permutation(data.given_order, data.seed), data.permutation
        ):
            result = replace(result, matrix=Matrix(result.matrix.graph, replace(data, given_order=CUSTOM)))
        return tried[-1], result

    def _queue(self, begin: Callable[[], None]) -> None:
        self._waiting.append(begin)
        self._begin_next()

    def _begin_next(self) -> None:
        if self._waiting and not self._state.jobs.is_running("file"):
            self._waiting.popleft()()

    def _start(
        self, title: str, work: Callable[[Any], Any], done: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        def end(handler: Callable[[Any], None], outcome: Any) -> None:
            handler(outcome)
            self._begin_next()

        self._state.jobs.start("file", title, work, partial(end, done), partial(end, failed))


def _graph_or_table(
    library: Library, upload: Source, read: Callable[[], Graph], target: Source
) -> tuple[Graph | None, tuple[VertexTable, Graph] | None]:
    """Return an upload as a graph, and as a table of the `target`'s vertices with that graph, as far as it is each."""
    (name, file), chosen = library.upload(upload), library.at_hand(target)

    def as_table() -> tuple[VertexTable, Graph]:
        graph = chosen or library.graph(target)
        return read_table(Given(file, name=name), graph), graph

    try:
        graph = read()
    except SymrectError as error:
        if any(isinstance(part, Option) and part.name == "parts" for part in Message(error).parts):
            return None, as_table()  # It is a single column, so its faults are those of a table.
        with suppress(SymrectError):
            if not chosen or file.stat().st_size < 2**24 + _BYTES_PER_VERTEX * max(chosen.shape):
                table, chosen = as_table()
                if table.fits or table.parts or table.order is not None:
                    return None, (table, chosen)
        raise
    preview = graph._data.preview
    has_ends = preview and (named_ends(preview.names) or similarly_named_ends(preview.names))
    if has_ends or not (preview or graph.format == "adjlist") or (chosen and graph.nnz > 4 * sum(chosen.shape) + 1000):
        return graph, None
    with suppress(SymrectError):
        table, chosen = as_table()
        if table.fits and (chosen.shape, chosen._data.checksum) != (graph.shape, graph._data.checksum):
            return graph, (table, chosen)
    return graph, None
