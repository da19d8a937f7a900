"""The background run of `opt` that tells how good the shown result is."""

from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

import param

from symrect.algorithms import ALGORITHMS
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.matrix import Matrix
from symrect.result import Partition
from symrect.solve import partition

_LONGER = 4


class Problem(NamedTuple):
    matrix: Matrix
    p: int | None
    max_load: int | None

    @classmethod
    def of(cls, result: Partition) -> "Problem | None":
        """Return what `opt` would have to solve to be compared with a result; None if it cannot be."""
        rows, cols = result.matrix.shape
        free = result.algorithm in ALGORITHMS and not ALGORITHMS[result.algorithm].symmetric
        if rows != cols or free or not result._symmetric:
            return None
        return cls(result.matrix, None if result.load_limit else result.p, result.load_limit)


class Search(param.Parameterized):
    problem = param.Parameter()
    best = param.Parameter(doc="The best result so far for the problem, with the highest bound so far.")
    running = param.Boolean()
    seconds = param.Number(0, doc="The time limit of the latest run.")
    failure = param.Event()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.error = ""
        self._jobs, self._stop = jobs, Event()

    def follow(self, problem: Problem | None) -> None:
        """Turn to another problem. What is known of the same one is kept."""
        if problem != self.problem:
            self._jobs.cancel("search")
            self.param.update(problem=problem, best=None, running=False, seconds=0)

    def run(self, seconds: float, delay: float = 0) -> None:
        """Search, unless that has already been done for as long, or has ended in a proof."""
        problem, stop = self.problem, Event()
        if problem is None or (self.best is not None and (self.best.optimal or seconds <= self.seconds)):
            return

        def work(job: Job) -> Partition:
            return partition(
                problem.matrix,
                problem.p,
                max_load=problem.max_load,
                algorithm="opt",
                time_limit=seconds,
                on_progress=lambda found: job.report("best", partial(self._offer, found, True)),
                cancel=stop,
            )

        self._stop = stop
        self.param.update(running=True, seconds=seconds)
        self._jobs.start("search", None, work, lambda found: self._offer(found, False), self._failed, delay)

    def run_longer(self, at_least: float) -> None:
        self.run(max(_LONGER * self.seconds, at_least))

    def stop(self) -> None:
        self._stop.set()

    def pause(self) -> None:
        """Leave the processor to more urgent work. The next `run` starts over."""
        if self.running:
            self._jobs.cancel("search")
            self.param.update(running=False, seconds=0)

    def _offer(self, found: Partition, running: bool) -> None:
        if self.best is not None:  # a longer run retraces the shorter one before it gains on it
            better = self.best if self.best._value < found._value else found
            found = replace(better, lower_bound=max(self.best.lower_bound, found.lower_bound), seconds=found.seconds)
        self.param.update(best=found, running=running)

    def _failed(self, error: str) -> None:
        self.error = error
        self.param.update(running=False, failure=True)
