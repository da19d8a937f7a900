"""What an algorithm is asked for, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np

from symrect.engine.counts import Counts
from symrect.runtime.compiling import clock, exclude_from_clock
from symrect.runtime.progress import wait_for_timing


@dataclass(frozen=True)
class Solution:
    row_cuts: np.ndarray
    col_cuts: np.ndarray
    lower_bound: int = 0  # on the load, or on p for a load limit, if the algorithm has proved one
    # If vertices were moved: the old position of each new one, and the matrix in the new order.
    old_positions: np.ndarray | None = None
    counts: Counts | None = None
    old_col_positions: np.ndarray | None = None  # if the columns were moved apart from the rows

    @classmethod
    def symmetric(cls, cuts: np.ndarray, lower_bound: int = 0) -> "Solution":
        return cls(cuts, cuts, lower_bound)


@dataclass(frozen=True)
class Goal:
    """Either `p` and `q` are set, or `max_load` is, and the others are zero. All values are already checked."""

    p: int = 0
    q: int = 0
    max_load: int = 0
    load_limit: float = 0  # as the user gave it. `max_load` is the same limit in the search's integer weights
    part_sizes: str | tuple[int, ...] | None = None  # "equal", or one for each part
    objective: str = "tile"
    max_imbalance: float | None = None  # for an algorithm that minimises the volume
    tile_limit: int = 0  # the load that this imbalance allows, in the search's integer weights
    same_vertices: bool = True  # row v and column v are one vertex
    iterations: int = 20
    tolerance: float = 1e-4
    time_limit: float = math.inf
    work_limit: float = math.inf  # Unlike the time limit, this ends a search at the same point on every machine.
    start: Solution | None = None  # earlier cuts for the same goal, which a search may build on
    seed: int = 0  # of a search's random choices
    on_improvement: Callable[[Solution], object] | None = None
    stop: Event | None = None

    def is_over(self, deadline: float) -> bool:
        """Tell whether a search should end now. If a kernel is being timed, first wait for that, off the clock."""
        exclude_from_clock(wait_for_timing())
        return clock() >= deadline or bool(self.stop and self.stop.is_set())
