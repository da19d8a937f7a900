"""The entry point of `chk`. It runs rounds of doubling effort, keeps the best outcome, and puts it in order."""

from collections.abc import Iterator
from contextlib import suppress

from symrect.algorithms.checkerboard.board import Board, Outcome
from symrect.algorithms.checkerboard.budget import Budget, SearchEnds
from symrect.algorithms.checkerboard.hypergraph import pins_of_usual_nets
from symrect.algorithms.checkerboard.shares import heaviest_parts, shares_of
from symrect.algorithms.goal import Goal, Solution
from symrect.engine.arrange import order_by_parts, reordered, transposed
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.cuts import cuts_of_parts, fill_empty_parts
from symrect.engine.pattern import Pattern
from symrect.runtime.progress import checkpoint

# The first round is always completed. Above so many entries it starts from the given order, on a small sample of the
# nets, because a multilevel round would take far longer than the default time limit.
_MANY_ENTRIES, _ENTRIES_PER_QUICK_PIN = 8_000_000, 16
_FIRST_PINS = 2_000_000  # The first multilevel round samples at least so many for each side. Each round doubles that.
_FIRST_SWEEPS = 2  # Each round doubles this too.
_MOST_PINS = 2**31  # A net's slots are numbered in 32 bits.
_ROOM_TO_SPARE = 10  # A limit that lies this far above the bound can spare one.
_PROGRESS = 0.005  # A round must gain this share of the load or the volume, to count as progress.
_IDLE_ROUNDS, _MOST_ROUNDS = 2, 8  # The search ends after so many rounds without progress, or so many in all.


def least_volume(counts: Counts, goal: Goal) -> Solution:
    budget, pattern = Budget(goal), counts.entries()
    checkpoint("Clustering vertices")
    patterns = [pattern, pattern if counts.view == "symmetric" else transposed(pattern)]
    bound = counts.load_bound(goal.p, goal.q)
    # The limit is rounded up. Where there is room to spare, one less keeps the imbalance within what was asked for.
    limit = max(goal.tile_limit - (goal.tile_limit - bound >= _ROOM_TO_SPARE), bound)
    search, reported, solution = _Search(patterns, goal, limit, budget), None, None
    with suppress(SearchEnds):
        for found in search.rounds():
            if goal.on_improvement and found.parts is not reported:
                reported, solution = found.parts, _solution(patterns, found, goal)
                goal.on_improvement(solution)
    best = search.best
    del search  # This frees its memory before the matrix is reordered.
    assert best is not None
    if solution is None or best.parts is not reported:
        solution = _solution(patterns, best, goal)
        if goal.on_improvement:
            goal.on_improvement(solution)
    return solution


class _Search:
    def __init__(self, patterns: list[Pattern], goal: Goal, limit: int, budget: Budget) -> None:
        self._board = Board(patterns, (goal.p, goal.q), goal.same_vertices, budget)
        self._patterns, self._limit, self._budget = patterns, limit, budget
        self.best: Outcome | None = None

    def rounds(self) -> Iterator[Outcome]:
        """Yield the best outcome after each half of a round. One starts afresh, and the other improves the best."""
        board, limit, nnz = self._board, self._limit, self._patterns[0].nnz
        all_pins = min(nnz + max(self._patterns[0].shape), _MOST_PINS)
        pins, sweeps = min(max(_FIRST_PINS, *map(pins_of_usual_nets, self._patterns)), all_pins), _FIRST_SWEEPS
        if nnz > _MANY_ENTRIES:
            board.sample_nets(nnz // _ENTRIES_PER_QUICK_PIN)
            board.start_in_order(limit)
            self._keep_if_best()
            yield self._end_of_round()
        idle = 0
        for number in range(_MOST_ROUNDS):
            if number == 0 or pins < all_pins:
                board.sample_nets(pins := min(2**number * pins, all_pins))
                self.best = self.best and board.resume(self.best)
            before = self.best
            board.start(number % 2, limit, 2**number * sweeps)
            self._keep_if_best()
            yield (best := self._end_of_round())
            board.resume(best)
            for side in (number % 2, 1 - number % 2):
                board.improve(side, limit, 2**number * sweeps)
            self._keep_if_best()
            yield (best := self._end_of_round())
            idle = idle + 1 if before and not self._gains(best, before) else 0
            if idle >= _IDLE_ROUNDS:
                return

    def _end_of_round(self) -> Outcome:
        """Return the best outcome, unless the search is over. From now on there is one, so it may end at any time."""
        assert self.best is not None
        self._budget.may_end = True
        if self._rank(self.best) == (self._limit, 0):
            raise SearchEnds
        self._budget.spend(0)
        return self.best

    def _gains(self, new: Outcome, old: Outcome) -> bool:
        return any(now < (1 - _PROGRESS) * before for now, before in zip(self._rank(new), self._rank(old), strict=True))

    def _keep_if_best(self) -> None:
        for outcome in self._board.balance(self._limit):
            self.best = min(self.best or outcome, outcome, key=self._rank)

    def _rank(self, outcome: Outcome) -> tuple[int, int]:
        return max(outcome.load, self._limit), outcome.volume


def _solution(patterns: list[Pattern], outcome: Outcome, goal: Goal) -> Solution:
    """Order each side by its parts, and within those by the other side's, which keeps a cluster together."""
    sizes = goal.p, goal.q
    parts = [fill_empty_parts(part.copy(), size) for part, size in zip(outcome.parts, sizes, strict=True)]
    orders = []
    for side, other in ((0, 1), (1, 0)):
        within = parts[other]
        if not goal.same_vertices:
            within = heaviest_parts(shares_of(patterns[side], parts[other], sizes[other]))
        orders.append(order_by_parts(parts[side], within))
    return Solution(
        cuts_of_parts(parts[0]),
        cuts_of_parts(parts[1]),
        old_positions=orders[0],
        old_col_positions=orders[1],
        counts=EntryCounts(reordered(patterns[0], orders[0], col_order=orders[1]), "stored"),
    )
