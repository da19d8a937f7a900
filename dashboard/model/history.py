"""The answers and pages that a tab has shown, for Undo and for the browser's Back and Forward."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import param

from symrect.dashboard.model.answer import Answer, Kept, arrays_of, same_result
from symrect.dashboard.model.request import Request

# The oldest steps go once there are too many, or once their orders and loads take too much memory.
_MOST_STEPS, _FEWEST_STEPS, _MOST_BYTES = 500, 5, 2**28


class KeptAnswer(NamedTuple):
    request: Request
    result: Kept


@dataclass(eq=False)
class Step:
    """The browser has one entry for each step, which holds its number."""

    number: int
    answer: KeptAnswer
    page: str
    before: int | None
    after: int | None = None


class History(param.Parameterized):
    current = param.Parameter(doc="The `Step` that is shown or is being returned to. After a link, none at first.")

    def __init__(self) -> None:
        super().__init__()
        self.steps: dict[int, Step] = {}
        self._numbers = count(1)
        self._gesture: object = None

    def record(self, answer: Answer, page: str, gesture: object) -> None:
        """Add a step after the current one. The answers of one `gesture`, such as a drag, replace each other."""
        kept = KeptAnswer(answer.request, Kept.of(answer.result, answer.stage == "done"))
        earlier = self.current and self.current.answer
        unchanged = (
            earlier and earlier.request.key == answer.request.key and same_result(earlier.result.bare, answer.result)
        )
        if unchanged or (earlier and gesture == self._gesture):
            for step in self.steps.values():
                step.answer = kept if step.answer is earlier else step.answer
            self.turn_to(page)
        else:
            self._gesture = gesture
            self._add(kept, page)

    def turn_to(self, page: str) -> None:
        if self.current and self.current.page != page:
            self._add(self.current.answer, page)

    def move_to(self, step: Step | None) -> None:
        self._gesture, self.current = None, step

    def earlier(self) -> Iterator[Step]:
        """Go through the steps before the current one, the latest first."""
        step = self.current
        while step := step and self.steps.get(step.before):
            yield step

    def _add(self, answer: KeptAnswer, page: str) -> None:
        now = dropped = self.current
        step = Step(next(self._numbers), answer, page, now and now.number)
        while dropped := dropped and self.steps.pop(dropped.after, None):  # These had been undone.
            pass
        if now:
            now.after = step.number
        self.steps[step.number] = step
        while len(self.steps) > _MOST_STEPS or (len(self.steps) > _FEWEST_STEPS and self._bytes() > _MOST_BYTES):
            del self.steps[next(iter(self.steps))]
        self.current = step

    def _bytes(self) -> int:
        answers = (step.answer for step in self.steps.values())
        arrays = (
            array for request, kept in answers for array in kept.arrays + arrays_of(request.own_order, request.parts)
        )
        return sum({id(array): array.nbytes for array in arrays}.values())
