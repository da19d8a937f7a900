"""The state of one tab, and what its user can do. It holds no widget."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import param

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import DEFAULT_LIMIT
from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.comparison import Comparison
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.history import History, OwnOrder, Step
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.observables import Observables
from symrect.dashboard.model.search import Search
from symrect.dashboard.model.solver import Solver
from symrect.dashboard.model.timer import KernelTimer
from symrect.dashboard.runtime.jobs import Jobs, Post
from symrect.errors import SymrectError
from symrect.evaluation import checked_cuts
from symrect.figures.raster import clipped
from symrect.figures.style import checked_range
from symrect.figures.wording import cuts_text, listed_cuts, parsed_cuts, parsed_region
from symrect.readers.options import ReadOptions

_MOST_PANELS = 60
_NOTHING_SELECTED: dict[str, Any] = {"region": None, "tile": None, "vertex": ""}
# Seconds to wait before the first graph is read, so that reading does not slow the server while it sends the page.
_FIRST_LOAD_DELAY = 0.7


class State(Observables):
    def __init__(self, library: Library, poster: Callable[[], Post | None] = lambda: None) -> None:
        super().__init__(source=library.default)
        self.library = library
        self.jobs = Jobs(poster, partial(setattr, self, "activity"), self.add_message)
        self.search = Search(self.jobs)
        self.solver = Solver(self, self.jobs, self.search)
        self.history = History()
        self.timer = KernelTimer(self, self.jobs)
        self.comparison, self.study = Comparison(self.jobs, library), Batch(self.jobs, library)
        self.loaded_source = ""
        self.own_order: OwnOrder | None = None  # what the order `custom` stands for
        self._drag: tuple[object, str] = None, ""  # the latest drag of a cut, and the cuts that it has led to
        # The name of an upload that the link refers to, and what to call with its key once it arrives.
        self.awaited_upload: tuple[str, Callable[[str], object]] | None = None
        self.settings_after_load: dict[str, Any] = {}  # what to set once the next graph is loaded
        self._options = ReadOptions()  # those with which the graph was read

    def start(self, subject: Matrix | Partition | None = None) -> None:
        """Load the first graph, or take it from `subject`, and follow the settings from now on."""
        self.param.watch(self._source_changed, "source")
        self.param.watch(lambda *_: self._record(), ["drawn", "page"])
        self.solver.start()
        self.timer.start()
        if subject is None:
            self._load(_FIRST_LOAD_DELAY if self.jobs.in_background else 0)
        else:
            self.restore(subject)

    def close(self) -> None:
        self.jobs.close()
        self.library.close()
        self.solver.close()
        self.search.close()
        for part, values in (
            (self, {"graph": None, "result": None, "drawn": None}),
            (self.search, {"problem": None, "best": None}),
            (self.comparison, {"cells": []}),
            (self.timer, {"timing": None, "ranking": None}),
        ):
            with param.discard_events(part):
                part.param.update(values)

    @property
    def awaits_upload(self) -> bool:
        """Whether the tab still asks for the upload that its link names. Until then, that link is left alone."""
        return self.awaited_upload is not None and bool(self.message)

    # What the user can do, besides changing a parameter.

    def open(self, name: str) -> None:
        with self.showing_errors():
            self.source = self.library.key_for(name)

    def take_upload(self, name: str, file: Path) -> None:
        key = self.library.add_upload(name, file, self.loaded_source)
        if self.awaited_upload and self.awaited_upload[0] == name:
            self.awaited_upload[1](key)
        self.awaited_upload = None
        self.source = key

    def open_result(self, result: Partition, key: str | None = None) -> None:
        """Show a result from Compare or from a ranking in Explore. `key` names its graph."""
        self.jobs.cancel("graph")
        if key and key != self.loaded_source:
            self.loaded_source = key
            self.set_quietly(source=key, **_NOTHING_SELECTED)
        self.set_quietly(page="explore", message="")
        self.restore(result, fresh=True)
        self._record()

    def set_color_range(self, text: str) -> None:
        with self.showing_errors():
            checked_range(text)
            self.param.update(color_range=text.strip(), message="")

    def set_region(self, text: str) -> None:
        with self.showing_errors():
            region = tuple(clipped(parsed_region(text), self.graph.shape)) if text.strip() else None
            self.param.update(region=region, message="")

    def read_again(self, options: ReadOptions) -> None:
        self.library.set_options(self.tried_source, options)
        self.set_quietly(source=self.tried_source, message="")
        self._load()

    def set_weighted(self, weighted: bool, column: str = "") -> None:
        """Switch weights on or off. For that the file may have to be read again, with the values of a column."""
        options = self.library.options(self.loaded_source)
        ready = self.graph._data.has_values and (options is None or not column or column == options.values)
        if not weighted or ready or options is None:
            self.weighted = weighted and ready
            return
        self.solver.request_weights(True)
        self.set_quietly(tried_source=self.loaded_source)
        self.read_again(replace(options, values=column or True))

    def set_cuts(self, text: str) -> None:
        with self.showing_errors():
            sides = parsed_cuts(text, self.graph.shape)
            for cuts, n in zip(sides, self.graph.shape, strict=True):
                checked_cuts(cuts, n)
            self.message = ""
            self._use_cuts(*sides)

    def move_cut(self, axis: int, number: int, position: float, drag: object = None) -> None:
        """Move a row cut (axis 0) or a column cut, no farther than its neighbours allow.

        Undo takes back all moves of one `drag` together.
        """
        rows, cols = parsed_cuts(self.cuts or cuts_text(self.result), self.graph.shape)
        for cuts in (rows, cols) if rows == cols else ((rows, cols)[axis],):
            if 0 < number < len(cuts) - 1:
                cuts[number] = min(max(round(position), cuts[number - 1] + 1), cuts[number + 1] - 1)
        self._drag = drag, listed_cuts(rows, cols)
        self._use_cuts(rows, cols)

    def _use_cuts(self, rows: list[int], cols: list[int]) -> None:
        matrix = self.result and self.result.matrix
        if matrix and matrix._data.moved and self.result.algorithm != CUSTOM:  # They are for the order on screen.
            self.own_order = _order_of(matrix)
            self.solver.set_graph(self.graph, self.own_order, matrix)
            self.set_quietly(order=CUSTOM)
        self.param.update(cuts=listed_cuts(rows, cols), goal="parts", p=len(rows) - 1)

    def choose(self, algorithm: str) -> None:
        self.param.update(algorithm=algorithm, cuts="")

    def set_part_sizes(self, text: str) -> None:
        """A list of sizes also sets the number of parts."""
        with self.showing_errors():
            sizes = Settings(algorithm="bal", part_sizes=text).sizes
            goal = {"goal": "parts", "p": len(sizes)} if isinstance(sizes, list) else {}
            self.param.update(part_sizes=text, **goal)

    def set_entry_color(self, color: str) -> None:
        """To colour the entries by their values, the file may have to be read again."""
        options = self.library.options(self.loaded_source)
        if color == "count" or self.graph._data.has_values:
            self.entry_color = color
        elif options is not None:
            key = self.loaded_source

            def show(graph: Graph) -> None:
                self._take(graph, key)
                self.set_quietly(entry_color=color)
                self.solver.fit_and_solve()

            self.library.set_options(key, replace(options, values=True))
            self._load(then=show)

    def move_selection(self, down: int, right: int) -> None:
        """Select a neighbour of the selected tile, or else the heaviest."""
        if (result := self.result) is not None:
            row, col = self.tile or divmod(int(result.loads.argmax()), result.q)
            if self.tile:
                row, col = min(max(row + down, 0), result.p - 1), min(max(col + right, 0), result.q - 1)
            if result.matrix.view != "upper" or result.col_cuts[col + 1] > result.row_cuts[row]:
                self.tile = row, col

    def zoom_to_tile(self) -> None:
        result = self.result
        row, col = self.tile or divmod(int(result.loads.argmax()), result.q)
        sides = [*result.row_cuts[row : row + 2], *result.col_cuts[col : col + 2]]
        self.param.update(tile=(row, col), region=tuple(map(int, sides)))

    def restore(self, subject: Matrix | Partition, fresh: bool = False) -> None:
        """Show a matrix or a result of the current source, and set the controls to match.

        A `fresh` result was just computed in this tab, so the controls show its algorithm even if that has a time
        limit. Any other result of such an algorithm could not be repeated, and is shown as the user's own cuts.
        """
        matrix = subject if isinstance(subject, Matrix) else subject.matrix
        order = matrix._data.given_order if fresh else matrix.order
        self.own_order = _order_of(matrix) if order == CUSTOM else None
        self._take(matrix.graph, self.loaded_source or self.source, matrix if order == matrix.order else None)
        self.set_quietly(view=matrix.view, weighted=matrix.weighted, order=order, seed=matrix._data.seed)
        if isinstance(subject, Matrix):
            self.set_quietly(cuts="")
            self.solver.fit_and_solve()
            return
        repeatable = fresh or (subject.algorithm != CUSTOM and not ALGORITHMS[subject.algorithm].has_time_limit)
        self.set_quietly(
            goal="load" if subject.load_limit else "parts",
            p=subject.p,
            q=0 if subject.p == subject.q or subject.load_limit else subject.q,
            max_load=subject.load_limit,
            algorithm=self.algorithm if subject.algorithm == CUSTOM else subject.algorithm,
            objective=subject.objective,
            part_sizes="",
            max_imbalance=self.max_imbalance if subject.max_imbalance is None else subject.max_imbalance,
            cuts="" if repeatable else cuts_text(subject),
        )
        self.solver.show_known_result(subject)

    def cancel(self) -> None:
        """Give up all work, and go back to the settings of what is shown."""
        self.jobs.cancel_all()
        for part in (self.search, self.comparison, self.study):
            part.running = False
        self.set_quietly(source=self.loaded_source or self.source)
        if not self.solver.revert_settings():
            self.add_message(
                "Cancelled before there was a result for this graph. Pick a graph or change a setting to go on."
            )

    def run_comparison(self) -> None:
        goal = {"p": self.p} if self.goal == "parts" else {"max_load": self.max_load or DEFAULT_LIMIT}
        self._run(self.comparison, _MOST_PANELS, **goal)

    def run_study(self) -> None:
        self._run(self.study, None, p=self.study_p, max_load=self.study_limit.strip() or None)

    def _run(self, batch: Batch, most: int | None, **goal: Any) -> None:
        with self.showing_errors():
            settings = {name: getattr(self, name) for name in ("view", "time_limit", "weighted", "workers")}
            study = batch.plan(self.loaded_source or self.source, kernel=batch.kernel or None, **settings, **goal)
            if most and len(study) > most:
                raise SymrectError(f"That makes {len(study)} panels, and {most} fit. Use the Study page for more.")
            self.search.pause()
            self.solver.pause()
            batch.run(study)

    # Going back to an earlier result.

    @property
    def step(self) -> Step:
        own_order = self.own_order if self.order == CUSTOM else None
        return Step(self.source, self.library.options(self.source), self.settings, own_order, self.page)

    def undo(self) -> None:
        if (position := self.history.before(self.step)) is not None:
            self.go_to(position)

    def go_to(self, position: int) -> None:
        if not 0 <= position < len(self.history.steps):
            return
        now, step = self.step, self.history.move_to(position)

        def show(graph: Graph) -> None:
            same_graph = graph is self.graph
            if not same_graph or (step.own_order or self.own_order) is not self.own_order:
                self.own_order = step.own_order
                self._take(graph, step.source)
            self.set_quietly(**asdict(step.settings), **({} if same_graph else _NOTHING_SELECTED))
            self.solver.fit_and_solve(exactly=True)

        if step.options:
            self.library.set_options(step.source, step.options)
        self.set_quietly(source=step.source, page=step.page, message="")
        if replace(now, page=step.page) == step:
            return
        if step.source == self.loaded_source and step.options in (None, self._options):
            self.jobs.cancel("graph")
            show(self.graph)
        else:
            self._load(then=show)

    def _record(self) -> None:
        if not self.quiet and self.drawn is not None and self.source == self.loaded_source:
            drag, cuts = self._drag
            self.history.record(self.step, drag if self.cuts == cuts else None)

    # Loading the graph that `source` names.

    def _source_changed(self, _: Any) -> None:
        if not self.quiet:
            self.message = ""
            self._load()

    def _load(self, delay: float = 0, then: Callable[[Graph], None] | None = None) -> None:
        key, done = self.source, then or self._loaded
        title = f"Loading {self.library.label(key)}"
        self.jobs.start("graph", title, lambda _: self.library.graph(key), done, self._load_failed, delay)

    def _loaded(self, graph: Graph) -> None:
        if self.graph is not None:  # the first graph keeps what a link asked for
            self.own_order = None
            order = Settings.order if self.order == CUSTOM else self.order
            sizes = "equal" if self.part_sizes == "equal" else ""
            self.set_quietly(order=order, part_sizes=sizes, cuts="", max_load=None, **_NOTHING_SELECTED)
        self.set_quietly(**self.settings_after_load)
        self.settings_after_load = {}
        self._take(graph, self.source)
        self.solver.fit_and_solve()

    def _take(self, graph: Graph, key: str, known: Matrix | None = None) -> None:
        self.solver.set_graph(graph, self.own_order, known)
        self.loaded_source, self._options = key, self.library.options(key) or ReadOptions()
        can_color = graph._data.has_values and graph._data.in_memory
        self.set_quietly(graph=graph, tried_source=key, entry_color=self.entry_color if can_color else "count")

    def _load_failed(self, error: str) -> None:
        failed = self.source
        self.solver.request_weights(False)
        self.settings_after_load = {}
        self.library.set_options(self.loaded_source, self._options)
        self.add_message(error)
        if self.graph is not None:
            self.set_quietly(source=self.loaded_source, tried_source=failed)
            self.param.trigger("tried_source")  # its first rows may have changed
        elif failed != (fallback := "sample:wordnet" if failed == self.library.default else self.library.default):
            self.set_quietly(source=fallback, cuts="", region=None, tile=None)
            self._load()


def _order_of(matrix: Matrix) -> OwnOrder:
    return OwnOrder(matrix.permutation, matrix._data.col_permutation)
