"""`btl`, "bound target load": bisect on p with uniform cuts, and then below that p with `pbd` or `pbi`."""

from collections.abc import Callable
from dataclasses import replace

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.pick_best import pick_best_direction, pick_best_iteration
from symrect.algorithms.uniform import bisect_parts, uniform_for_load
from symrect.engine.counts import EntryCounts


def bound_target_load(
    counts: EntryCounts, goal: Goal, heuristic: Callable[[EntryCounts, Goal], Solution] = pick_best_direction
) -> Solution:
    start = uniform_for_load(counts, goal)
    parts = len(start.row_cuts) - 1
    return bisect_parts(counts, goal.max_load, parts, start, lambda p: heuristic(counts, replace(goal, p=p, q=p)))


def bound_target_load_by_iteration(counts: EntryCounts, goal: Goal) -> Solution:
    return bound_target_load(counts, goal, pick_best_iteration)
