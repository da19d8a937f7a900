"""The files that the user drops: graphs, and parts, orders or saved results for the graph that is shown."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symrect.core.choices import CUSTOM
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.answer import Answer
from symrect.dashboard.model.library import MOST_UPLOADS
from symrect.dashboard.model.request import PerVertex, Request, Source
from symrect.dashboard.model.state import TabState
from symrect.errors import SymrectError
from symrect.exports.saved_results import read_saved, reopened
from symrect.messages import Message
from symrect.readers.options import ReadOptions
from symrect.readers.vertex_numbers import both_parts_from, parts_from, permutation_from


class AwaitedUpload(NamedTuple):
    """A link names an upload. Once a file of that name arrives, the link's request and selection apply to it."""

    name: str
    request: Request
    look: dict[str, Any]


class Files:
    """Files are read one after another, so each gets its own outcome. One that is refused changes no request."""

    def __init__(self, state: TabState) -> None:
        self._state = state
        self.awaited: AwaitedUpload | None = None
        self._waiting: deque[Callable[[], None]] = deque()
        state.param.watch(lambda _: self._waiting.clear(), "cancelled")

    def open_graph(self, name: str, file: Path) -> None:
        def begin() -> None:
            library.drop_unread(name)
            source = library.add_upload(name, file)
            linked = self.awaited.request.source.options if self.awaited and self.awaited.name == name else None
            self._read_graph(replace(source, options=linked or source.options), name)

        library = self._state.library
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

    def _read_graph(self, source: Source, name: str = "") -> None:
        state, library = self._state, self._state.library
        awaited = self.awaited if self.awaited and self.awaited.name == name else None
        before = state.request

        def work(_: object) -> object:
            with suppress(SymrectError):  # A fault in the values is the request's, and shows beside the weights.
                if (awaited.request if awaited else before).weighted:
                    return library.graph(source.with_values())
            return library.graph(source)

        def done(_: object) -> None:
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

    def _accept(self, source: Source) -> None:
        state = self._state
        for label in state.library.accept(source, state.graphs_in_use):
            state.tell(f"{label} was removed, because a tab keeps {MOST_UPLOADS} uploads.")
        state.look.param.trigger("reading")  # The list of graphs follows this.

    def open_saved(self, name: str, file: Path) -> None:
        """The result may be for the shown graph, or for an upload that was refused for lack of its corrections."""
        state, library = self._state, self._state.library

        def read(shown: Answer) -> tuple[Source, Partition]:
            saved, errors = read_saved(file), []
            for source in [shown.request.source, *map(library.source, library.unread[::-1])]:
                try:
                    return self._reopened(saved, source)
                except SymrectError as error:
                    errors.append(error)
            raise SymrectError(Message(name, ": ", errors[0]))

        def show(outcome: tuple[Source, Partition]) -> None:
            source, result = outcome
            self._accept(source)
            state.open_result(result, source, as_own=True)

        self._open(name, file, read, show)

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

    def open_parts(self, name: str, file: Path) -> None:
        """The columns of a matrix that is not square keep the parts that they have, unless the file gives those too."""

        def read(shown: Answer) -> PerVertex:
            (height, width), (rows, cols) = shown.given.shape, both_parts_from(file, shown.given.graph._data, name)
            return PerVertex(rows, shown.result.col_parts if cols is None and height != width else cols)

        self._open(name, file, read, self._use_parts)

    def open_col_parts(self, name: str, file: Path) -> None:
        """The rows keep the parts that they have."""

        def read(shown: Answer) -> PerVertex:
            return PerVertex(shown.result.parts, parts_from(file, shown.given.graph._data, 1, name))

        self._open(name, file, read, self._use_parts)

    def _use_parts(self, parts: PerVertex) -> None:
        self._state.ask(self._state.request.with_parts(parts))

    def open_order(self, name: str, file: Path) -> None:
        def read(shown: Answer) -> PerVertex:
            return PerVertex(permutation_from(file, shown.given.graph._data, name))

        self._open(name, file, read, lambda order: self._state.ask(self._state.request.with_order(order)))

    def _open(self, name: str, file: Path, read: Callable[[Answer], Any], use: Callable[[Any], None]) -> None:
        """Read a file that belongs to the shown graph, and use it if that is still the wanted one."""
        state = self._state

        def begin() -> None:
            shown = state.answer

            def work(_: object) -> Any:
                try:
                    return shown and read(shown)
                finally:
                    file.unlink()

            def done(outcome: Any) -> None:
                if shown and shown.request.source.pattern == state.request.source.pattern:
                    use(outcome)
                else:
                    state.tell(f"{name} was not used, because the graph was changing. Upload it again.")

            self._start(f"Opening {name}", work, done, state.tell)

        self._queue(begin)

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
