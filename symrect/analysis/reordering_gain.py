"""What moving vertices would gain over a result that keeps its order."""

from dataclasses import dataclass, replace

from symrect.algorithms import ALGORITHMS
from symrect.algorithms.balanced.neighbours import AnyOrderBound
from symrect.core.partition import Partition, minimised
from symrect.solve import checked_goal, solve

_SMALLEST_GAIN = 0.01
_TRIAL_WORK = 150_000_000  # This takes about 0.3 s, and gives the same answer on every machine.


@dataclass(frozen=True)
class ReorderingGain:
    value: float  # This is the heaviest load or, under a load limit, the number of parts.
    reached: bool  # A short run of `bal` reached the value. Otherwise it is only the bound for any order.

    def sentence(self, result: Partition) -> str:
        """Describe the gain over `result`, or return an empty string if it is too small to mention."""
        gain = 1 - self.value / max(minimised(result), 1)
        if gain <= _SMALLEST_GAIN:
            return ""
        if result.load_limit is not None:
            effect = f"{'takes' if self.reached else 'may take as few as'} {self.value:,} parts"
        else:
            verb = "makes the heaviest tile" if self.reached else "may make the heaviest tile up to"
            effect = f"{verb} {min(gain, 0.99):.0%} lighter"
        return f"Moving vertices {effect}, at a cost in locality."


def could_move(result: Partition) -> bool:
    """Tell whether `bal` could solve the same problem, and has not done so already."""
    matrix, row = result.matrix, ALGORITHMS.get(result.algorithm)
    square = matrix.shape[0] == matrix.shape[1] and result.p == result.q
    return square and not (row and row.moves) and result.objective == "tile" and matrix._data.counts.in_memory


def reordering_gain(result: Partition, most_entries: int) -> ReorderingGain:
    """Run `bal` briefly if the matrix has at most `most_entries`. For a larger one, use the bound for any order."""
    matrix, limit = result.matrix, result.load_limit
    any_order = AnyOrderBound(matrix._data.counts)
    scale = matrix._data.scale or 1
    bound = any_order.on_load(result.p) / scale if limit is None else any_order.on_parts(int(min(limit * scale, 2**62)))
    if matrix.nnz > most_entries or bound >= (1 - _SMALLEST_GAIN) * minimised(result):
        return ReorderingGain(bound, reached=False)
    name, goal = checked_goal(result.p if limit is None else None, None, limit, "bal")
    return ReorderingGain(minimised(solve(matrix, name, replace(goal, work_limit=_TRIAL_WORK))), reached=True)
