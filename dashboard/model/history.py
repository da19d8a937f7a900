"""The results and pages that a tab has shown, for Undo and for the browser's Back and Forward."""

from dataclasses import dataclass, replace

import numpy as np
import param

from symrect.dashboard.model.cut_settings import Settings
from symrect.readers.options import ReadOptions


@dataclass(frozen=True, eq=False)
class OwnOrder:
    """An order that has no name: the user's own, or one that an algorithm chose."""

    rows: np.ndarray
    cols: np.ndarray | None = None  # It is None if the columns follow the rows.


@dataclass(frozen=True)
class Step:
    """All that it takes to show a result again."""

    source: str
    options: ReadOptions | None
    settings: Settings
    own_order: OwnOrder | None
    page: str


class History(param.Parameterized):
    position = param.Integer(-1, doc="The step that is shown. The browser keeps one entry for each step.")

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Step] = []
        self._gesture: object = None

    def record(self, step: Step, gesture: object = None) -> None:
        """Add a step after the current one. The steps of one `gesture`, such as a drag, replace each other."""
        if self.steps and self.steps[self.position] == step:
            return
        kept = self.position + (gesture is None or gesture != self._gesture)
        self.steps[kept:], self._gesture = [step], gesture
        self.position = len(self.steps) - 1

    def move_to(self, position: int) -> Step:
        self.position, self._gesture = position, None
        return self.steps[position]

    def before(self, step: Step) -> int | None:
        """Return the position of the latest result that differs from the one in `step`, if there is any."""
        earlier = range(self.position, -1, -1)
        return next((k for k in earlier if replace(self.steps[k], page=step.page) != step), None)
