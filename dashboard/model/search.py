"""The run of `opt`. It answers a request for `opt`, and beside any other result it tells how good that is."""

from collections.abc import Hashable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Any, NamedTuple, cast
from weakref import WeakKeyDictionary

import param

from symrect.algorithms import ALGORITHMS
from symrect.algorithms.goal import Solution
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition, has_same_cuts, minimised
from symrect.dashboard.model.adapting import obstacle
from symrect.dashboard.model.answer import Answer
from symrect.dashboard.model.request import Request
from symrect.dashboard.model.volumes import MANY_ENTRIES
from symrect.dashboard.runtime import compile_ahead
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.solve import checked_goal, search_bound, solve

# A run of quick changes should start only one background search. On a large matrix, where a search would slow the
# next change, the wait is twice this many seconds.
_DELAY = 0.8
_LONGER = 4  # "Search longer" multiplies the time limit by this
_MOST_REMEMBERED, _MOST_REMEMBERED_TILES = 64, 2**24  # for each graph: problems, and the tiles of all of them


class Problem(NamedTuple):
    matrix: Matrix
    p: int | None
    max_load: float | None
    objective: str = "tile"

    @classmethod
    def of(cls, result: Partition) -> "Problem | None":
        """Return what `opt` would have to solve to be compared with a result; None if it cannot be."""
        rows, cols = result.matrix.shape
        row = ALGORITHMS.get(result.algorithm)
        free = row is not None and (row.moves or not row.symmetric)
        if rows != cols or free or result.matrix._data.moved or not has_same_cuts(result):
            return None
        return cls(result.matrix, None if result.load_limit else result.p, result.load_limit, result.objective)

    @classmethod
    def asked(cls, request: Request, given: Matrix) -> "Problem":
        """Return what `opt` solves for a request's matrix and goal."""
        request = request.changed(algorithm="opt")
        goal = (request.p, None) if request.goal == "parts" else (None, request.max_load)
        return cls(given, *goal, request.partition_options["objective"])

    @classmethod
    def beside(cls, answer: Answer) -> "Problem | None":
        """Return what to solve in the background: the result's own problem, or else the one for the card of `opt`."""
        if own := cls.of(answer.result):
            return own
        return None if obstacle(answer.request, "opt", answer.given.graph) else cls.asked(answer.request, answer.given)

    @property
    def key(self) -> Hashable:
        """The same for the same problem, even if its matrix has been arranged anew."""
        return self.matrix._data.identity, *self[1:]


@dataclass
class _Progress:
    best: Partition  # without its matrix, which may be large
    seconds: float = 0  # the longest limit of a run that has ended


class Search(param.Parameterized):
    problem = param.Parameter()
    best = param.Parameter(doc="The best result so far for the problem, with the highest bound so far.")
    running = param.Boolean()
    seconds = param.Number(0, doc="The time limit of the latest run.")
    error = param.Parameter(doc="Why the latest run failed, or None.")

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self._stop, self._runs, self._asked_for = jobs, Event(), 0, False
        self._known: WeakKeyDictionary[Graph, dict[Hashable, _Progress]] = WeakKeyDictionary()

    def close(self) -> None:
        self._known.clear()

    def follow(self, problem: Problem | None) -> None:
        """Switch to another problem, and restore the best result that is remembered for it."""
        if problem != self.problem or not self.running:
            self._jobs.cancel("search")
            self._recall(problem)

    def remember(self, found: Partition) -> None:
        """Keep a result of `opt`, merged with what was known of its problem."""
        problem = Problem.of(found)
        if problem is None or found.algorithm != "opt":
            return
        problems = self._known.setdefault(found.matrix.graph, {})
        best = replace(found, matrix=cast(Matrix, None))
        progress = problems.pop(problem.key, _Progress(best))
        better = progress.best if minimised(replace(progress.best, matrix=found.matrix)) <= minimised(found) else best
        progress.best = replace(better, lower_bound=max(progress.best.lower_bound, best.lower_bound))
        while problems and (
            len(problems) >= _MOST_REMEMBERED
            or sum(other.best.loads.size for other in problems.values()) > _MOST_REMEMBERED_TILES
        ):
            del problems[next(iter(problems))]
        problems[problem.key] = progress

    def _progress(self, problem: Problem | None) -> _Progress | None:
        return problem and self._known.get(problem.matrix.graph, {}).get(problem.key)

    def _recall(self, problem: Problem | None, **others: Any) -> None:
        known = self._progress(problem)
        best = replace(known.best, matrix=problem.matrix) if known and problem else None
        idle = {"running": False, "seconds": known.seconds if known else 0}
        self.param.update(problem=problem, best=best, error=None, **(others or idle))

    def run(self, seconds: float, asked_for: bool = True) -> None:
        """Search from the best result so far, unless it is proven optimal or a search this long has already run."""
        problem, stop = self.problem, Event()
        self._asked_for |= asked_for
        if problem is None or (self.best is not None and (self.best.optimal or seconds <= self.seconds)):
            return

        start = self.best and Solution.symmetric(self.best.row_cuts, search_bound(self.best))
        self._runs += 1
        # The first run uses seed 0, as `partition` does. Later runs need other seeds, or they would repeat it.
        goal = checked_goal(problem.p, None, problem.max_load, "opt", objective=problem.objective)[1]
        goal = replace(goal, time_limit=seconds, start=start, seed=self._runs if start else 0, stop=stop)

        def work(job: Job) -> Partition:
            if not asked_for:
                compile_ahead.wait_for("opt")
            return solve(problem.matrix, "opt", goal, lambda found: job.report("best", partial(self._offer, found)))

        def done(found: Partition) -> None:
            self.remember(found)
            if known := self._progress(problem):
                known.seconds = seconds
            self._recall(problem)

        self._asked_for = asked_for
        self._stop, delay = stop, _DELAY * (2 if problem.matrix.nnz > MANY_ENTRIES else 1)
        self.param.update(running=True, seconds=seconds, error=None)
        self._jobs.start("search", None, work, done, self._failed, 0 if asked_for else delay)

    def longer(self, at_least: float) -> float:
        """Return the time limit for one more run."""
        return float(max(_LONGER * self.seconds, at_least))

    def stop(self) -> None:
        self._stop.set()

    def make_way(self) -> None:
        """Leave the processor to a batch of runs. A search that was asked for ends with its best result so far."""
        if self._asked_for:
            self.stop()
        else:
            self.pause()

    def pause(self, quietly: bool = False) -> None:
        """Leave the processor to more urgent work. The next `run` goes on.

        Views are not told of a quiet pause. It is for work whose outcome redraws them anyway.
        """
        if self.running:
            self._jobs.cancel("search")
            with param.discard_events(self) if quietly else nullcontext():
                self._recall(self.problem)

    def _offer(self, found: Partition) -> None:
        self.remember(found)
        self._recall(self.problem, running=True)

    def _failed(self, error: str) -> None:
        self.param.update(running=False, error=error)
