"""The table of algorithms. A new one is a file in this folder and a row here.

The command line and the dashboard take their choices and help from the table. A row names a function for each goal that
it takes, as `module:function`. That is imported on first use, so that reading the table costs nothing. It takes a
`Counts` and a `Goal`, and returns a `Solution` (see `goal.py`). List the algorithm in `partition`'s docstring too.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symrect.algorithms.goal import Goal, Solution
    from symrect.engine.counts import Counts

DEFAULT_TIME_LIMIT = 2.0
DEFAULT_MAX_IMBALANCE = 0.03
_READS_ALL = "This algorithm reads all entries at every step, so it does not run on Dask."


@dataclass(frozen=True)
class Algorithm:
    title: str
    help: str
    for_parts: str | None = None  # minimises the load, given p
    for_load: str | None = None  # minimises p, given a load limit
    for_tasks: str | None = None  # minimises the load of a triangle task, given p
    symmetric: bool = True  # rows and columns get the same cuts
    rectangular: bool = False  # takes q ≠ p, and matrices that are not square
    moves: bool = False  # renumbers the vertices
    takes_sizes: bool = False  # takes `part_sizes`
    takes_imbalance: bool = False  # takes `max_imbalance`, and minimises the volume within it
    has_time_limit: bool = False
    unsupported_on_dask: str = ""  # why it does not run on Dask, if it needs more than the index

    def takes_view(self, view: str) -> bool:
        """The upper view needs the same order on both sides, which is lost if rows and columns move separately."""
        return view != "upper" or self.symmetric or not self.moves

    def solve(self, counts: "Counts", goal: "Goal") -> "Solution":
        method = self.for_tasks if goal.objective == "triangles" else self.for_parts if goal.p else self.for_load
        return resolve_name(f"{__name__}.{method}")(counts, goal)


ALGORITHMS = {
    "uni": Algorithm(
        "Uniform",
        "Parts of equal width. The baseline.",
        for_parts="uniform:uniform",
        for_load="uniform:uniform_for_load",
        rectangular=True,
    ),
    "nic": Algorithm(
        "Nicol",
        "Separate cuts for rows and columns, so not symmetric.",
        for_parts="nicol:nicol",
        symmetric=False,
        rectangular=True,
    ),
    "pbd": Algorithm(
        "Pick best direction",
        "Refines the cuts again and again, along the better direction.",
        for_parts="pick_best:pick_best_direction",
        unsupported_on_dask=_READS_ALL,
    ),
    "pbi": Algorithm(
        "Pick best iteration",
        "Refines along both directions, and keeps the best cuts seen.",
        for_parts="pick_best:pick_best_iteration",
        unsupported_on_dask=_READS_ALL,
    ),
    "ptc": Algorithm(
        "Probe target cut",
        "Tests each cut's position with a greedy probe. Fast and good.",
        for_parts="probe:probe_target_cut",
    ),
    "pal": Algorithm(
        "Probe a load",
        "Bisects on the load with a greedy probe. Like ptc, with fewer probes.",
        for_parts="probe:probe_a_load",
    ),
    "btl": Algorithm(
        "Bound target load",
        "Searches for the fewest parts with which pbd meets the limit.",
        for_load="bound_target_load:bound_target_load",
        unsupported_on_dask=_READS_ALL,
    ),
    "btl-pbi": Algorithm(
        "Bound target load, by pbi",
        "Searches for the fewest parts with which pbi meets the limit.",
        for_load="bound_target_load:bound_target_load_by_iteration",
        unsupported_on_dask=_READS_ALL,
    ),
    "ptl": Algorithm(
        "Probe target load",
        "Takes each cut as far as the limit allows. Fast and good.",
        for_load="probe:probe_target_load",
    ),
    "opt": Algorithm(
        "Optimal search",
        "The best cuts for this order within a time limit, with a proven bound.",
        for_parts="optimal.search:least_load",
        for_load="optimal.search:fewest_parts",
        for_tasks="optimal.search:least_task_load",
        has_time_limit=True,
    ),
    "bal": Algorithm(
        "Move vertices",
        "Chooses each vertex's part, for equal tiles. Renumbers the vertices, which costs locality.",
        for_parts="balanced.search:least_load",
        for_load="balanced.search:fewest_parts",
        moves=True,
        takes_sizes=True,
        has_time_limit=True,
        unsupported_on_dask="bal moves single vertices, so it does not run on Dask. Use the random order with uni.",
    ),
    "chk": Algorithm(
        "Checkerboard",
        "Equal tiles that keep their locality. Rows and columns get different parts, and are renumbered.",
        for_parts="checkerboard.search:least_volume",
        symmetric=False,
        rectangular=True,
        moves=True,
        takes_imbalance=True,
        has_time_limit=True,
        unsupported_on_dask="chk moves single vertices, so it does not run on Dask. Use the random order with uni.",
    ),
}


def algorithms_for(by_load: bool) -> list[str]:
    """Name the algorithms that take a load limit, or those that take p."""
    return [name for name, row in ALGORITHMS.items() if (row.for_load if by_load else row.for_parts)]


def default_algorithm(by_load: bool) -> str:
    return "ptl" if by_load else "ptc"
