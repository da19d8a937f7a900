"""The wanted request, the shown answer, and the way from the one to the other."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import param
from param.parameterized import batch_call_watchers

from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.adapting import adapted
from symrect.dashboard.model.answer import Answer, Kept, Stage, request_for, same_result
from symrect.dashboard.model.history import History, Step
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.look import Look
from symrect.dashboard.model.request import Request, Source
from symrect.dashboard.model.search import Problem, Search
from symrect.dashboard.model.solver import Solver, completed
from symrect.dashboard.model.volumes import count_if_quick
from symrect.dashboard.runtime.jobs import Job, Jobs, Post
from symrect.errors import SymrectError
from symrect.messages import Message

_COMPUTED_AGAIN = "This result was computed again, because the earlier one was no longer at hand. It may differ."
_LAST_RESORT = "sample:wordnet"


class Notice(NamedTuple):
    """A message for the banner. The options that it names apply to `source`, or else to the wanted request."""

    text: str
    source: Source | None = None
    offers: Mapping[str, Callable[[], object]] = {}  # Each is a button after the text.


class Failure(NamedTuple):
    text: str
    in_reading: bool = False
    cancelled: bool = False


@dataclass(eq=False)
class _Task:
    """The work on one request. Whatever ends after a later task has begun is dropped."""

    request: Request
    known: Kept | None = None  # This is its result, which only has to be made whole.
    whole: Partition | None = None  # This keeps that result alive until it is shown, if it is still whole.
    look: Mapping[str, Any] = field(default_factory=dict)  # This takes effect with the first answer.
    gesture: object = field(default_factory=object)
    returns: bool = False  # It returns to a step of the history, and adds none.
    seconds: float = 0  # For `opt`, this is a time limit beyond the request's.
    searched: Matrix | None = None  # While the search gives its answers, this is their matrix.
    answered: bool = False


class TabState(param.Parameterized):
    request = param.Parameter(doc="The `Request` that the controls show.")
    answer = param.Parameter(doc="The `Answer` that is shown. Until the request has its own, it is an earlier one.")
    failure = param.Parameter(doc="The `Failure` that says why the request has no answer, or None.")
    result = param.Parameter(doc="The answer's result, with the highest bound that is known. It is what is exported.")
    drawn = param.Parameter(doc="The result that the plots show. It stays the same if only the bound has risen.")
    notices = param.List(doc="Each `Notice` stays until the user's next change.")
    activity = param.Parameter(doc="The step that is running and the fraction of it that is done, or None.")
    began = param.Event(doc="The work on a request has begun, and wants the processor.")
    cancelled = param.Event(doc="All jobs have been cancelled.")

    def __init__(self, library: Library, poster: Callable[[], Post | None]) -> None:
        super().__init__(request=Request(library.source(library.default), adapts=True))
        self.library, self.look, self.history, self.solver = library, Look(), History(), Solver()
        self.jobs = Jobs(poster, partial(setattr, self, "activity"), self.tell)
        self.search = Search(self.jobs)
        self._task = _Task(self.request)
        self._loading: Source | None = None
        self._shown_step: Step | None = None
        self.search.param.watch(lambda *_: self._search_changed(), ["best", "running", "error"])
        self.look.param.watch(lambda _: self.history.turn_to(self.look.page), "page")

    @property
    def graph(self) -> Graph | None:
        """The graph that is shown."""
        return self.answer and self.answer.given.graph

    @property
    def graphs_in_use(self) -> list[str]:
        """The keys of the graphs that must stay in the library."""
        return [self.request.source.key, (self.answer or self).request.source.key]

    @property
    def is_behind(self) -> bool:
        """Whether the shown answer is an earlier one, because the request has failed or is being worked on."""
        return bool(self.answer and (self.failure or (self.activity and not self.is_answered)))

    @property
    def is_answered(self) -> bool:
        """Whether the shown answer is that of the wanted request."""
        return self._task.answered

    def tell(self, text: str, source: Source | None = None, offers: Mapping[str, Any] | None = None) -> None:
        if text:
            self.notices = [*(own for own in self.notices if own.text != text), Notice(text, source, offers or {})]

    @contextmanager
    def telling_errors(self) -> Iterator[None]:
        """If the block refuses the user's input, give the reason as a notice."""
        try:
            yield
        except SymrectError as error:
            self.tell(Message(error))

    def ask(
        self, request: Request, known: Kept | None = None, anew: bool = False, delay: float = 0, **task: Any
    ) -> None:
        """Make a request the wanted one. If it asks for the shown result, that stays, unless `anew` is set."""
        shown, may_stay = self.answer, not (known or anew or request.adapts)
        if may_stay and shown and shown.stage == "done" and shown.request.key == request.key:
            known = Kept.of(shown.result)
        self._task = _Task(request, known, whole=known and known.whole(), **task)
        if request.algorithm != "opt" or request.is_own or known:
            self.search.pause(quietly=True)  # One more redraw would delay the result.
        if self.look.reading is None or request.source != self.request.source:
            self.look.reading = request.source
        self.param.update(request=request, failure=None, began=True)
        self._pursue(delay)

    def open_result(self, result: Partition, source: Source, as_own: bool = False) -> None:
        """Show a result that is at hand, and set the controls to match."""
        self.ask(request_for(self.request.on(source), result, as_own), Kept.of(result))

    def cancel(self) -> None:
        """Give up all work. A request that has no answer yet stays in the controls."""
        self.jobs.cancel_all()
        self._task.searched = None
        self.search.pause()
        if self.is_answered:
            self._stop_improving()
        elif self.failure is None:
            self._fail(self._task, Failure("Cancelled.", cancelled=True))
        self.cancelled = True

    def search_longer(self) -> None:
        """Let `opt` go on. It replaces the cuts only if they are its own so far. Others are offered better ones."""
        seconds = self.search.longer(max(self.request.time_limit, 1))
        task = self._task
        if task.answered and task.request.algorithm == "opt" and not (task.request.is_own or task.known):
            self.ask(task.request, anew=True, seconds=seconds)
        else:
            self.search.run(seconds)

    # Going back.

    @property
    def undo_step(self) -> Step | None:
        """The step that Undo leads to. If the last change has no answer, it is the one that is still shown."""
        now = self.history.current
        if now is None or not (self._task.answered or self._task.returns):
            return now or self._shown_step
        different = (step for step in self.history.earlier() if step.answer is not now.answer)
        return next((step for step in different if step.answer.request.source.key in self.library), None)

    def undo(self) -> None:
        if step := self.undo_step:
            self.go_to(step)

    def back_to_shown(self) -> None:
        if step := self._shown_step:
            now = self.history.current
            self.go_to(now if now and now.answer is step.answer else step)

    def go_to(self, step: Step) -> None:
        now = self.history.current
        if self.is_answered and not self.failure and now and now.answer is step.answer:  # Only the page differs.
            self.history.current = step
        else:
            self.notices = []
            self.history.move_to(step)
            self.ask(*step.answer, returns=True)
        self.look.page = step.page

    # From the request to its answer.

    def _pursue(self, delay: float = 0) -> None:
        """Read the graph if it is not at hand, and then solve. A reading that is under way goes on."""
        task, shown, reading = self._task, self.answer, self._task.request.reading
        self.jobs.cancel("result")
        if (graph := self.library.at_hand(reading)) is None:
            if reading != self._loading or not self.jobs.is_running("graph"):
                self._loading, title = reading, f"Loading {self.library.label(reading.key)}"
                load, done = lambda _: self.library.graph(reading), lambda _: self._pursue()
                self.jobs.start("graph", title, load, done, self._reading_failed, delay)
            return
        self.jobs.cancel("graph")
        if task.known and shown and graph is self.graph and same_result(task.known.bare, shown.result):
            self._show(task, replace(shown, request=task.request, stage="done" if task.known.finished else "stopped"))
        else:
            work, failed = partial(self._solve, task, graph), lambda error: self._fail(task, Failure(error))
            self.jobs.start("result", "Partitioning", work, lambda then: then(), failed, delay)

    def _solve(self, task: _Task, graph: Graph, job: Job) -> Callable[[], None]:
        """This runs in a job. It returns what the tab should do next."""
        request, remarks = adapted(task.request, graph)
        graph = self.library.graph(request.reading)
        given = self.solver.matrix(request, graph, task.whole and task.whole.matrix)
        request = completed(request, given)

        def shown(result: Partition, stage: Stage = "done") -> Callable[[], None]:
            return partial(self._show, task, Answer(request, result, given, stage), remarks)

        if task.known and (result := task.known.on(given)):
            if task.known.finished:
                self.solver.remember(request, given, result)
            return shown(count_if_quick(result), "done" if task.known.finished else "stopped")
        remarks += [_COMPUTED_AGAIN] * bool(task.known)
        if request.algorithm == "opt" and not request.is_own:
            _ = given._data.identity
            return partial(self._search_for, task, request, given, remarks)
        result = self.solver.result(request, given, lambda interim: job.report("result", shown(interim, "improving")))
        return shown(count_if_quick(result))

    def _search_for(self, task: _Task, request: Request, given: Matrix, remarks: list[str]) -> None:
        """The answers of `opt` come from the search, which may have known or begun this problem already."""
        self.search.follow(Problem.asked(request, given))
        self.search.run(max(request.time_limit, task.seconds))
        task.request, task.searched = request, given
        for remark in remarks:
            self.tell(remark)
        self._search_changed()

    def _search_changed(self) -> None:
        task, search, result = self._task, self.search, self.result
        if given := task.searched:
            task.searched = given if search.running else None
            if search.error:
                self._fail(task, Failure(search.error))
            elif search.best is not None:
                self._show(task, Answer(task.request, search.best, given, "improving" if search.running else "done"))
            return
        is_comparable = result and search.best and Problem.of(result) == search.problem
        if is_comparable and search.best.lower_bound > result.lower_bound:
            self.result = replace(result, lower_bound=search.best.lower_bound)

    def _show(self, task: _Task, answer: Answer, remarks: Iterable[str] = ()) -> None:
        if task is not self._task:
            return
        result, is_first, drawn = answer.result, not task.answered, self.drawn
        look = self.look.fitted(answer, self.answer if is_first else None, task.look if is_first else {})
        page = look.pop("page", self.look.page)
        task.request, task.answered, task.whole = answer.request, True, None
        self.library.note_read(answer.request.source)
        if not task.returns or not same_result(task.known.bare, result):
            self.history.record(answer, page, task.gesture)
        self._shown_step = self.history.current
        changes: dict[str, Any] = {"answer": answer, "result": result}
        changes |= {} if answer.request == self.request else {"request": answer.request}
        changes |= {} if drawn and same_result(drawn, result) and drawn.matrix is result.matrix else {"drawn": result}
        # The views hear of it only once the look, the answer and the search all agree.
        with batch_call_watchers(self.search), batch_call_watchers(self.look), batch_call_watchers(self):
            self.look.param.update(**look, page=page)
            self.param.update(changes)
            if answer.stage != "improving":
                self.search.remember(result)
                self.search.follow(Problem.beside(answer))
                self._search_changed()
        for remark in remarks if is_first else ():
            self.tell(remark)

    def _reading_failed(self, error: str) -> None:
        self.look.param.trigger("reading")  # Its first rows may be known by now.
        self._fail(self._task, Failure(error, in_reading=True))

    def _fail(self, task: _Task, failure: Failure) -> None:
        """The request stays in the controls. Only with nothing to show, as after a bad link, do defaults step in."""
        if task is not self._task:
            return
        if self.answer is None and not failure.cancelled:
            default = self._default_for(task.request, failure)
            if default.key != task.request.key:
                self.tell(failure.text, task.request.source)
                self.ask(default, look={} if failure.in_reading else task.look)
                return
        self._stop_improving()
        self.search.follow(self.answer and Problem.beside(self.answer))
        self.failure = failure
        self.look.page = task.look.get("page", self.look.page)

    def _default_for(self, request: Request, failure: Failure) -> Request:
        """Keep the settings if the graph was at fault, and otherwise the graph."""
        if not failure.in_reading:
            return Request(request.source, adapts=True)
        key = _LAST_RESORT if request.source.key == self.library.default else self.library.default
        return request.on(self.library.source(key))

    def _stop_improving(self) -> None:
        if self.answer and self.answer.stage == "improving":
            self.answer = replace(self.answer, stage="stopped")
