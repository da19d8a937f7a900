"""What each of the four main algorithms would give for the shown matrix and goal, worked out in the background."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import param

from symrect.algorithms import DEFAULT_TIME_LIMIT
from symrect.core.graph import Graph
from symrect.core.partition import Partition, minimised
from symrect.dashboard.model.adapting import obstacle
from symrect.dashboard.model.answer import Answer
from symrect.dashboard.model.request import Request
from symrect.dashboard.model.solver import Solver
from symrect.dashboard.model.volumes import MANY_ENTRIES, volume_delay
from symrect.dashboard.runtime import compile_ahead
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.errors import SymrectError
from symrect.figures.style import Style
from symrect.figures.tiles import TileMap
from symrect.messages import Message
from symrect.runtime.progress import without_progress

CARDS = {"uni": "Uniform cuts", "opt": "Best cuts", "bal": "Move vertices", "chk": "Checkerboard"}
_MANY_TILES = 2**14  # Above this, as above `MANY_ENTRIES`, a card waits to be asked.
_DELAY = 0.5  # seconds, so that a run of quick changes starts the work only once
_THUMBNAIL_CELLS = 16
_MOST_REMEMBERED = 256


@dataclass(frozen=True)
class CardSummary:
    """The little that a card shows of a result."""

    relative: np.ndarray  # Each cell's load over the average. It is NaN below the diagonal of the upper view.
    heaviest: float  # This is over the average too.
    minimised: float
    grid: tuple[int, int]
    volume: int | None

    @classmethod
    def of(cls, result: Partition) -> "CardSummary":
        tiles = TileMap(result, Style("relative"), _THUMBNAIL_CELLS)
        return cls(
            tiles.on_grid(tiles.value), 1 + result.imbalance, minimised(result), (result.p, result.q), result.volume
        )


class Cards(param.Parameterized):
    """Each summary is stored under the inputs that it came from, so a card never shows one for other inputs."""

    summaries = param.Dict({}, doc="For each algorithm that has been tried: its `CardSummary`, or why it failed.")
    counted = param.Event(doc="The volume of the shown result has been counted.")
    filling = param.Boolean(doc="Whether the others are being worked out. If not, they wait to be asked.")

    def __init__(self, jobs: Jobs, solver: Solver) -> None:
        super().__init__()
        self._jobs, self._solver = jobs, solver
        self._known: WeakKeyDictionary[Graph, OrderedDict[Hashable, CardSummary | str]] = WeakKeyDictionary()
        self._own: OrderedDict[Hashable, CardSummary | str] = OrderedDict()  # These are for the shown graph.
        self._requests: dict[str, Request] = {}
        self._keys: dict[str, Hashable] = {}

    def follow(self, answer: Answer) -> None:
        """Switch to an answer's matrix and goal, and show what is known for them."""
        given, seconds = answer.given, min(answer.request.time_limit, DEFAULT_TIME_LIMIT)
        possible = (name for name in CARDS if not obstacle(answer.request, name, given.graph))
        self._requests = {name: answer.request.changed(algorithm=name, time_limit=seconds) for name in possible}
        keys: dict[str, Hashable] = {
            name: (given._data.identity, own.method_key) for name, own in self._requests.items()
        }
        own = self._known.setdefault(given.graph, OrderedDict())
        if keys != self._keys or own is not self._own:
            self.pause()
            self._keys, self._own = keys, own
        small = given._data.counts.in_memory and given.nnz <= MANY_ENTRIES and answer.result.loads.size <= _MANY_TILES
        self._show(filling=small and self._jobs.in_background)

    def fill(self, answer: Answer, drawn: Partition) -> None:
        """Work out the missing cards. `opt` is left to the search, which reports through `offer`."""
        chosen = "" if answer.request.is_own else answer.request.algorithm
        self._count_later("volume", drawn, None if chosen == "opt" else self._keys.get(chosen))
        missing = {name: own for name, own in self._requests.items() if name not in ("opt", chosen, *self.summaries)}
        keys = self._keys

        def work(job: Job) -> None:
            for name, request in missing.items():
                compile_ahead.wait_for("the volume" if name == "uni" else name)
                try:
                    with without_progress():
                        summary: CardSummary | str = CardSummary.of(self._solver.result(request, answer.given))
                except SymrectError as error:
                    summary = Message(error)
                job.post(partial(self._keep, keys[name], summary))

        if self.filling:
            self._jobs.start("cards", None, work, lambda _: None, delay=_DELAY)

    def offer(self, result: Partition) -> None:
        """Take a result of `opt` for the current matrix and goal."""
        if key := self._keys.get("opt"):
            known = self._own.get(key)
            if not isinstance(known, CardSummary) or known.minimised != minimised(result):
                self._count_later("best cuts", result, key)

    def _count_later(self, name: str, result: Partition, key: Hashable | None) -> None:
        """Count a volume, and fill the card of `key`, if any. This waits so that it delays no picture or compiling."""
        may_wait = self._jobs.in_background

        def work(_: Job) -> CardSummary | int | None:
            if may_wait:
                compile_ahead.wait_for("the volume")
            return CardSummary.of(result) if key else result.volume

        def done(outcome: CardSummary | int | None) -> None:
            self.counted = True
            if isinstance(outcome, CardSummary):
                self._keep(key, outcome)

        self._jobs.start(name, None, work, done, delay=volume_delay(result))

    def pause(self) -> None:
        for name in ("cards", "volume", "best cuts"):
            self._jobs.cancel(name)

    def _keep(self, key: Hashable, summary: CardSummary | str) -> None:
        self._own[key] = summary
        if len(self._own) > _MOST_REMEMBERED:
            self._own.popitem(last=False)
        self._show()

    def _show(self, **others: bool) -> None:
        summaries = {name: self._own[key] for name, key in self._keys.items() if key in self._own}
        self.param.update(summaries=summaries, **others)
