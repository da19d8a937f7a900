"""The state of one tab, and what its user can do. It holds no widget."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import param

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import DEFAULT_FOR_LOAD, DEFAULT_FOR_PARTS, DEFAULT_LIMIT, DEFAULT_ORDERS
from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.hint import ReorderingHint
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.observables import Observables
from symrect.dashboard.model.search import Search
from symrect.dashboard.model.solver import Solver
from symrect.dashboard.model.timer import KernelTimer
from symrect.dashboard.runtime.jobs import Jobs, Post
from symrect.errors import SymrectError
from symrect.exports.saved_results import read_saved, restored, values_for
from symrect.figures.raster import clipped
from symrect.figures.style import checked_range
from symrect.figures.wording import cuts_text, listed_cuts, parsed_cuts, parsed_region
from symrect.readers.options import ReadOptions
from symrect.solve import checked_cuts

_MOST_PANELS = 60
# Seconds to wait before the first graph is read, so that reading does not slow the server while it sends the page.
_FIRST_LOAD_DELAY = 0.7


class State(Observables):
    def __init__(self, library: Library, poster: Callable[[], Post | None] = lambda: None) -> None:
        super().__init__(source=library.default)
        self.library = library
        self.jobs = Jobs(poster, partial(setattr, self, "activity"), self.add_message)
        self.search = Search(self.jobs)
        self.hint = ReorderingHint(self.jobs)
        self.solver = Solver(self, self.jobs, self.search, self.hint)
        self.timer = KernelTimer(self, self.jobs)
        batch = partial(Batch, jobs=self.jobs, library=library, orders=DEFAULT_ORDERS)
        self.comparison = batch("compare", keeps_results=True, algorithms=DEFAULT_FOR_PARTS)
        algorithms = list(dict.fromkeys(DEFAULT_FOR_PARTS + DEFAULT_FOR_LOAD))
        self.study = batch("study", keeps_results=False, algorithms=algorithms)
        self.loaded_source = ""
        self.permutation: Any = None  # the custom order, from a saved result
        # The name of an upload that the link refers to, and what to call with its key once it arrives.
        self.awaited_upload: tuple[str, Callable[[str], object]] | None = None
        self.settings_after_load: dict[str, Any] = {}  # what to set once the next graph is loaded
        self._options = ReadOptions()  # those with which the graph was read

    def start(self, subject: Matrix | Partition | None = None) -> None:
        """Load the first graph, or take it from `subject`, and follow the settings from now on."""
        self.param.watch(self._source_changed, "source")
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
            self.set_quietly(source=key, region=None, tile=None, vertex="")
        self.param.update(page="explore", message="")
        self.restore(result, fresh=True)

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

    def open_saved(self, name: str, file: Path) -> None:
        key, graph = self.loaded_source, self.graph

        def work(_: Any) -> Partition:
            try:
                saved = read_saved(file)
            finally:
                file.unlink()
            values, bipartite = values_for(saved), bool(saved.get("bipartite"))
            suits = not values and bipartite == graph._data.read_as_bipartite
            return restored(saved, graph if suits else self.library.as_saved(key, values, bipartite))

        def done(result: Partition) -> None:
            if (options := self.library.options(key)) and result.matrix.graph is not graph:
                read = result.matrix.graph._data
                options = replace(options, values=read.values_option, bipartite=read.read_as_bipartite)
                self.library.set_options(key, options)
            self.restore(result)

        self.message = ""
        self.jobs.start("graph", f"Opening {name}", work, done)

    def set_cuts(self, text: str) -> None:
        with self.showing_errors():
            sides = parsed_cuts(text, self.graph.shape)
            for cuts, n in zip(sides, self.graph.shape, strict=True):
                checked_cuts(cuts, n)
            self.message = ""
            self._use_cuts(*sides)

    def move_cut(self, axis: int, number: int, position: float) -> None:
        """Move a row cut (axis 0) or a column cut, no farther than its neighbours allow."""
        rows, cols = parsed_cuts(self.cuts or cuts_text(self.result), self.graph.shape)
        for cuts in (rows, cols) if rows == cols else ((rows, cols)[axis],):
            if 0 < number < len(cuts) - 1:
                cuts[number] = min(max(round(position), cuts[number - 1] + 1), cuts[number + 1] - 1)
        self._use_cuts(rows, cols)

    def _use_cuts(self, rows: list[int], cols: list[int]) -> None:
        matrix = self.result and self.result.matrix
        if matrix and matrix._data.moved:  # the cuts are meant for the order that is on screen
            self.permutation = matrix.permutation
            self.solver.set_graph(self.graph, self.permutation, matrix)
            self.set_quietly(order=CUSTOM)
        self.param.update(cuts=listed_cuts(rows, cols), goal="parts", p=len(rows) - 1)

    def use_best(self) -> None:
        if problem := self.search.problem:
            goal = {"goal": "parts", "p": problem.p} if problem.p else {"goal": "load", "max_load": problem.max_load}
            self.param.update(algorithm="opt", objective=problem.objective, cuts="", **goal)

    def move_vertices(self) -> None:
        self.param.update(algorithm="bal", cuts="")

    def set_part_sizes(self, text: str) -> None:
        """A list of sizes also sets the number of parts."""
        with self.showing_errors():
            sizes = Settings(algorithm="bal", part_sizes=text).sizes
            goal = {"goal": "parts", "p": len(sizes)} if isinstance(sizes, list) else {}
            self.param.update(part_sizes=text, **goal)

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
        self.permutation = matrix.permutation if order == CUSTOM else None
        self._take(matrix.graph, self.loaded_source or self.source, matrix if order == matrix.order else None)
        self.set_quietly(view=matrix.view, weighted=matrix.weighted, order=order, seed=matrix._data.seed)
        if isinstance(subject, Matrix):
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
            cuts="" if repeatable else cuts_text(subject),
        )
        self.solver.show_known_result(subject)

    def cancel(self) -> None:
        """Give up all work, and go back to the settings of what is shown."""
        self.jobs.cancel_all()
        self.hint.pause()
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
            self.hint.pause()
            batch.run(study)

    # Loading the graph that `source` names.

    def _source_changed(self, _: Any) -> None:
        if not self.quiet:
            self.message = ""
            self._load()

    def _load(self, delay: float = 0) -> None:
        key = self.source
        title = f"Loading {self.library.label(key)}"
        self.jobs.start("graph", title, lambda _: self.library.graph(key), self._loaded, self._load_failed, delay)

    def _loaded(self, graph: Graph) -> None:
        if self.graph is not None:  # the first graph keeps what a link asked for
            self.permutation = None
            order = Settings.order if self.order == CUSTOM else self.order
            sizes = "equal" if self.part_sizes == "equal" else ""
            self.set_quietly(order=order, part_sizes=sizes, cuts="", max_load=None, region=None, tile=None, vertex="")
        self.set_quietly(**self.settings_after_load)
        self.settings_after_load = {}
        self._take(graph, self.source)
        self.solver.fit_and_solve()

    def _take(self, graph: Graph, key: str, known: Matrix | None = None) -> None:
        self.solver.set_graph(graph, self.permutation, known)
        self.loaded_source, self._options = key, self.library.options(key) or ReadOptions()
        self.set_quietly(graph=graph, tried_source=key)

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
