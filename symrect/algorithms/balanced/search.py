"""The entry points of `bal`. They watch the clock, report results, and fall back on cuts in the given order."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from symrect.algorithms.balanced.balancer import Balancer
from symrect.algorithms.balanced.neighbours import Neighbours
from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.probe import probe_target_cut, probe_target_load
from symrect.algorithms.uniform import uniform_for_load
from symrect.engine.counts import Counts
from symrect.engine.cuts import cuts_of_parts, even_cuts
from symrect.errors import SymrectError, rounded
from symrect.runtime import limits
from symrect.runtime.compiling import clock
from symrect.runtime.progress import checkpoint

# An interim result costs a reordered copy of the matrix, so each is due this many times as late as the one before.
_REPORT_FACTOR, _FIRST_REPORT = 4, 0.05
_MOST_PARTS_IN_16_BITS = 2**16 - 2  # `Placement.part` stores a part's number in 16 bits
_LATE_GROWTH_OF_P = 1.25  # if the time is up and no p has met the limit, p grows by at least this factor


def least_load(counts: Counts, goal: Goal) -> Solution:
    began, graph = clock(), Neighbours(counts)
    bound, due, reported = graph.bound.on_load(goal.p), _FIRST_REPORT, np.inf
    balancer = _balancer(graph, goal, goal.p, bound)
    for _ in balancer.steps():
        checkpoint()
        if goal.on_improvement and balancer.load_at_most < reported and clock() - began > due:
            goal.on_improvement(_solution(graph, balancer, bound))
            due, reported = _REPORT_FACTOR * (clock() - began), balancer.load_at_most
        if goal.is_over(began + goal.time_limit) or balancer.work >= goal.work_limit:
            break
    found, load = _solution(graph, balancer, bound), balancer.load_at_most
    del graph, balancer  # free their memory before the index is built
    if load > bound:
        sizes = _sizes(counts.shape[0], goal, goal.p)
        cuts = probe_target_cut(counts, goal).row_cuts if sizes is None else np.concatenate([[0], np.cumsum(sizes)])
        if counts.max_load(cuts, cuts) <= load:
            found = Solution.symmetric(cuts, bound)
    if goal.on_improvement and load < reported:
        goal.on_improvement(found)
    return found


def fewest_parts(counts: Counts, goal: Goal) -> Solution:
    """Raise p from its lower bound until the limit is met, and then bisect."""
    deadline, graph, limit = clock() + goal.time_limit, Neighbours(counts), goal.max_load
    low = bound = graph.bound.on_parts(limit)
    limits.PARTS.check(bound, f"A load limit of {rounded(goal.load_limit):,} takes at least")
    best: Solution | None = None
    with suppress(SymrectError):  # the given order may need too many parts
        given = uniform_for_load if goal.part_sizes else probe_target_load
        best = replace(given(counts, goal), lower_bound=bound)
    high = len(best.row_cuts) - 1 if best else min(graph.n, limits.PARTS.value) + 1
    p, met = low, False
    while low < high and not (met and goal.is_over(deadline)):
        balancer, share = _balancer(graph, goal, p, limit), clock() + (deadline - clock()) / 3
        for _ in balancer.steps():
            checkpoint(f"Trying {p:,} parts")
            if goal.is_over(share) or balancer.work >= goal.work_limit:
                break
        if balancer.load_at_most <= limit:
            best, high, met = _solution(graph, balancer, bound), p, True
            if goal.on_improvement:
                goal.on_improvement(best)
        else:
            low = p + 1
        growth = max(np.sqrt(balancer.load_at_most / limit), _LATE_GROWTH_OF_P if goal.is_over(deadline) else 1)
        p = (low + high) // 2 if met else min(max(int(p * growth), 2 * p - bound + 1), high - 1)
    if best is None:
        limits.PARTS.check(high, f"A load limit of {rounded(goal.load_limit):,} takes at least")
    assert best is not None
    return best


def _sizes(n: int, goal: Goal, p: int) -> np.ndarray | None:
    if goal.part_sizes is None:
        return None
    return np.diff(even_cuts(n, p)) if goal.part_sizes == "equal" else np.array(goal.part_sizes)


def _balancer(graph: Neighbours, goal: Goal, p: int, goal_load: int) -> Balancer:
    if p > _MOST_PARTS_IN_16_BITS:
        raise SymrectError(f"bal takes at most {_MOST_PARTS_IN_16_BITS:,} parts.")
    return Balancer(graph, p, _sizes(graph.n, goal, p), goal_load)


def _solution(graph: Neighbours, balancer: Balancer, bound: int) -> Solution:
    part = balancer.all_parts()
    order, cuts = np.argsort(part, kind="stable").astype(np.int32), cuts_of_parts(part)
    return Solution(cuts, cuts, bound, order, graph.counts_in(order))
