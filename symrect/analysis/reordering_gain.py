"""What moving vertices would gain over a result that keeps its order."""

from dataclasses import dataclass, replace

from symrect.algorithms import ALGORITHMS
from symrect.algorithms.balanced.neighbours import AnyOrderBound
from symrect.core.partition import Partition, minimised
from symrect.solve import checked_goal, solve

_WORTH_TELLING = 0.01
_TRIAL_WORK = 150_000_000  # This takes about 0.3 s, and gives the same answer on every machine.


@dataclass(frozen=True)
class ReorderingGain:
    value: float  # a load, or a number of parts
    reached: bool  # by a short run of `bal`. Otherwise it is the bound for any order

    def sentence(self, result: Partition) -> str:
        """Put the gain into words, if it is worth telling."""
        gain = 1 - self.value / max(minimised(result), 1)
        if gain <= _WORTH_TELLING:
            return ""
        percent = f"{min(gain, 0.99):.0%}"
        if result.load_limit is not None:
            found = f"takes {self.value:,} parts" if self.reached else f"may take as few as {self.value:,} parts"
        else:
            found = (
                f"makes the heaviest tile {percent}" if self.reached else f"may make the heaviest tile up to {percent}"
            )
            found += " lighter"
        return f"Moving vertices {found}, at a cost in locality."


def could_move(result: Partition) -> bool:
    rows, cols = result.matrix.shape
    has_moved = result.algorithm in ALGORITHMS and ALGORITHMS[result.algorithm].moves
    return (
        rows == cols
        and result.p == result.q
        and not has_moved
        and result.objective == "tile"
        and result.matrix._data.counts.in_memory
    )


def reordering_gain(result: Partition, most_entries: int) -> ReorderingGain:
    """Try `bal` for a moment on a matrix of up to `most_entries`. On a larger one, go by the bound."""
    matrix, limit = result.matrix, result.load_limit
    any_order = AnyOrderBound(matrix._data.counts)
    scale = matrix._data.scale or 1
    bound = any_order.on_load(result.p) / scale if limit is None else any_order.on_parts(int(min(limit * scale, 2**62)))
    if matrix.nnz > most_entries or bound >= (1 - _WORTH_TELLING) * minimised(result):
        return ReorderingGain(bound, reached=False)
    name, goal = checked_goal(result.p if limit is None else None, None, limit, "bal")
    return ReorderingGain(minimised(solve(matrix, name, replace(goal, work_limit=_TRIAL_WORK))), reached=True)
