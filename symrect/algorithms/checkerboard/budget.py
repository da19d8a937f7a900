"""Count a search's work, and end the search from deep inside when its time is up."""

import numpy as np

from symrect.algorithms.goal import Goal
from symrect.runtime.compiling import clock
from symrect.runtime.progress import checkpoint

_VERTICES_PER_SLICE = 2**15  # The clock is read between two slices.
_BLOCKS = 2048  # A shuffle keeps so many runs of neighbouring vertices together, which spares the cache.


class SearchEnds(Exception):
    """The time or the work is spent, the user has asked for the best result so far, or nothing is left to gain."""


class Budget:
    """The work that a search has done, and its random numbers. It ends the search only once `may_end` is set."""

    def __init__(self, goal: Goal) -> None:
        self._goal, self._deadline = goal, clock() + goal.time_limit
        self.work, self.is_spent, self.may_end, self.random = 0, False, False, np.random.RandomState(goal.seed)

    def spend(self, work: int) -> None:
        self.work += work
        checkpoint()
        self.is_spent = self._goal.is_over(self._deadline) or self.work >= self._goal.work_limit
        if self.is_spent and self.may_end:
            raise SearchEnds

    def seed(self) -> int:
        return int(self.random.randint(2**62, dtype=np.int64))

    def shuffled(self, n: int) -> list[np.ndarray]:
        """Return the vertices in a random order, in slices."""
        width = max(n // _BLOCKS, 1)
        starts, steps = self.random.permutation(-(-n // width)) * width, self.random.permutation(width)
        order = np.add.outer(starts.astype(np.int32), steps.astype(np.int32)).ravel()
        return np.split(order[order < n], range(_VERTICES_PER_SLICE, n, _VERTICES_PER_SLICE))
