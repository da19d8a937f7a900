"""Run the other symmetric heuristics beside a search, so that it is never worse than one that ends in time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from threading import Event, Thread
from typing import Any

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.optimal.strategy import BestSoFar
from symrect.algorithms.pick_best import pick_best_direction, pick_best_iteration
from symrect.algorithms.probe import probe_target_cut
from symrect.engine.counts import Counts
from symrect.runtime.progress import Cancelled, checkpoint, monitored

# On a large matrix, `pbd` and `pbi` take much of the search's time. With few parts, their later iterations gain far
# less than this ratio. So there they are skipped if one iteration leaves a load of that many times the best.
_SCREEN_ABOVE_ENTRIES, _SCREEN_UP_TO_PARTS, _HOPELESS_LOAD_RATIO = 2_000_000, 256, 2


def scored(counts: Counts, solution: Solution) -> BestSoFar:
    return BestSoFar(solution.row_cuts, counts.indexed_max_load(solution.row_cuts), 0)


class BackgroundHeuristics(Thread):
    """Their cuts are used only at the end, so that the course of the search does not depend on the clock."""

    def __init__(self, counts: Counts, goal: Goal, probe: bool) -> None:
        super().__init__(name="symrect-heuristics")
        self._counts, self._goal, self._probe = counts, goal, probe
        self._over, self._found = Event(), list[BestSoFar]()
        self.to_beat: BestSoFar | None = None

    def begin(self) -> None:
        if self.ident is None:
            self.start()

    def run(self) -> None:
        with monitored(self._over), suppress(Cancelled, MemoryError):
            for solution in self._solutions():
                self._found.append(scored(self._counts, solution))
                checkpoint()

    def finish(self) -> None:
        """Let every heuristic run to its end, however long that takes."""
        self.begin()
        self.join()

    def end(self) -> list[BestSoFar]:
        self._over.set()
        if self.ident is not None:
            self.join()
        return self._found

    def _solutions(self) -> Iterator[Solution]:
        counts: Any = self._counts
        goal = self._goal
        if self._probe:
            yield probe_target_cut(counts, goal)
        if not counts.in_memory:
            return
        if counts.nnz > _SCREEN_ABOVE_ENTRIES and goal.p <= _SCREEN_UP_TO_PARTS and self.to_beat:
            yield pick_best_iteration(counts, replace(goal, iterations=1))
            if self._found[-1].value > _HOPELESS_LOAD_RATIO * self.to_beat.value:
                return
        yield pick_best_direction(counts, goal)
        yield pick_best_iteration(counts, goal)
