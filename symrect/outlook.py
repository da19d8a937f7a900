"""What moving vertices would gain over a result that keeps its order."""

from dataclasses import dataclass, replace

from symrect.algorithms import ALGORITHMS
from symrect.matrix import counts_of, scale_of
from symrect.result import Partition, minimised
from symrect.solve import checked_goal, solve

_WORTH_TELLING = 0.01
_TRIAL_SECONDS = 0.3


@dataclass(frozen=True)
class Outlook:
    value: float  # a load, or a number of parts
    reached: bool  # by a short run of `bal`. Otherwise it is the bound for any order

    def told(self, result: Partition) -> str:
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
        and counts_of(result.matrix).cheap
    )


def outlook(result: Partition, most_entries: int) -> Outlook:
    """Try `bal` for a moment on a matrix of up to `most_entries`. On a larger one, go by the bound."""
    from symrect.algorithms.balanced.neighbours import AnyOrderBound

    matrix, limit = result.matrix, result.load_limit
    any_order = AnyOrderBound(counts_of(matrix))
    scale = scale_of(matrix) or 1
    bound = any_order.on_load(result.p) / scale if limit is None else any_order.on_parts(int(min(limit * scale, 2**62)))
    if matrix.nnz > most_entries or bound >= (1 - _WORTH_TELLING) * minimised(result):
        return Outlook(bound, reached=False)
    name, goal = checked_goal(result.p if limit is None else None, None, limit, "bal")
    return Outlook(minimised(solve(matrix, name, replace(goal, time_limit=_TRIAL_SECONDS))), reached=True)
