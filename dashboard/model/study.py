"""The runs of the Study page. They start on request, and keep each result only in its compact form."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import param

from symrect.analysis.study import DEFAULT_LIMIT, Study, limit_for
from symrect.dashboard.model.answer import Kept
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.runs import Run, Runs
from symrect.dashboard.model.state import TabState
from symrect.dashboard.model.timer import KernelTimer
from symrect.dashboard.model.typed_numbers import parsed_counts, parsed_number
from symrect.errors import SymrectError

_MOST_BYTES = 2**27  # Beyond this, the orders of `bal` and `chk` are given up, and Explore computes such a run again.


class StudyBatch(Batch):
    page = "study"

    parts = param.List([4, 8, 16, 32], item_type=int)
    limit = param.String(DEFAULT_LIMIT, doc="A load limit, a share of the whole load, or nothing.")

    def __init__(self, state: TabState, timer: KernelTimer) -> None:
        super().__init__(state, timer)
        self.param.watch(lambda *_: self._update_plan(), ["parts", "limit"])

    def set_parts(self, text: str) -> None:
        advice = "Write the numbers of parts like 4, 8, 16. Each is 1 or more."
        if 0 in (parts := parsed_counts(text, advice)):
            raise SymrectError(advice)
        self.param.update(parts=list(dict.fromkeys(parts)), refusal="")

    def set_limit(self, text: str) -> None:
        """Take a share such as nnz/8, or a number in any form that the page prints."""
        if (text := text.strip()) and not text.lower().startswith("nnz"):
            text = (
                np.format_float_positional(number, trim="-")
                if isinstance(number := parsed_number(text), float)
                else str(number)
            )
        if text:
            limit_for(text, 1)
        self.param.update(limit=text, refusal="")

    def _goal(self) -> tuple[tuple[int, ...], float | str | None]:
        return tuple(self.parts), self.limit.strip() or None

    def _stages(self, study: Study, runs: Runs) -> Iterator[Runs]:
        yield runs
        size = 0
        for run in study:
            kept = run.result and Kept.of(run.result)
            size += sum(array.nbytes for array in kept.arrays) if kept else 0
            kept = replace(kept, orders=None) if kept and size > _MOST_BYTES else kept
            yield (runs := replace(runs, made=(*runs.made, Run(run.record, kept))))
