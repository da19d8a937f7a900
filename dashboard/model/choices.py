"""What each of the four main algorithms would give for the current matrix and goal, worked out in the background."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import param

from symrect.algorithms import DEFAULT_TIME_LIMIT
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition, minimised
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.runtime import compile_ahead
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.errors import SymrectError
from symrect.figures.style import Style
from symrect.figures.tiles import TileMap
from symrect.runtime.progress import without_progress

CHOICES = {"uni": "Uniform cuts", "opt": "Best cuts", "bal": "Move vertices", "chk": "Checkerboard"}
MANY_ENTRIES = 5_000_000  # Above this, background work would slow the next redraw, so a choice waits to be asked.
_MANY_TILES = 2**14  # The same holds above this.
_DELAY = 0.5  # seconds, so that a run of quick changes starts the work only once
_THUMBNAIL_CELLS = 16
_MOST_REMEMBERED = 256

Compute = Callable[[Matrix, Settings, float], Partition]


def volume_delay(result: Partition) -> float:
    """Return the seconds to wait before a volume is counted. On a large matrix, that would slow the next change."""
    return 0 if result.matrix.nnz <= MANY_ENTRIES // 5 else 3 * _DELAY


@dataclass(frozen=True)
class Outline:
    """The little that a card shows of a result."""

    relative: np.ndarray  # Each cell's load over the average. It is NaN below the diagonal of the upper view.
    heaviest: float  # This is over the average too.
    minimised: float
    parts: int
    volume: int | None

    @classmethod
    def of(cls, result: Partition) -> "Outline":
        tiles = TileMap(result, Style("relative"), _THUMBNAIL_CELLS)
        return cls(tiles.on_grid(tiles.value), 1 + result.imbalance, minimised(result), result.p, result.volume)


class Choices(param.Parameterized):
    outlines = param.Dict({}, doc="For each algorithm that has been tried: its `Outline`, or why it failed.")
    counted = param.Event(doc="A volume has been added to `volumes`.")
    filling = param.Boolean(doc="Whether the others are being worked out. If not, they wait to be asked.")

    def __init__(self, jobs: Jobs, compute: Compute) -> None:
        super().__init__()
        self._jobs, self._compute = jobs, compute
        self._known: WeakKeyDictionary[Graph, OrderedDict[Hashable, Outline | str]] = WeakKeyDictionary()
        self.volumes: WeakKeyDictionary[Partition, int | None] = WeakKeyDictionary()  # These have been counted.
        self._wanted: dict[str, Settings] = {}
        self._keys: dict[str, Hashable] = {}
        self._own: OrderedDict[Hashable, Outline | str] = OrderedDict()

    def follow(self, given: Matrix, settings: Settings, tiles: int) -> None:
        """Switch to a matrix and goal, and show what is known for them."""
        self._wanted = {name: settings.choosing(name) for name in CHOICES if not settings.obstacle(name, given.graph)}
        keys: dict[str, Hashable] = {name: (given._data.identity, own.search_key) for name, own in self._wanted.items()}
        own = self._known.setdefault(given.graph, OrderedDict())
        if keys != self._keys or own is not self._own:
            self.pause()
            self._keys, self._own = keys, own
        small = given._data.counts.in_memory and given.nnz <= MANY_ENTRIES and tiles <= _MANY_TILES
        self._show(filling=small and self._jobs.in_background)

    def fill(self, given: Matrix, time_limit: float, shown: Partition) -> None:
        """Work out the missing choices. `opt` is left to the background search, which reports through `offer`."""
        self._count_later("volume", shown, None if shown.algorithm == "opt" else self._keys.get(shown.algorithm))
        others = (name for name in self._wanted if name not in ("opt", shown.algorithm, *self.outlines))
        missing, keys = {name: self._wanted[name] for name in others}, self._keys

        def work(job: Job) -> None:
            for name, own in missing.items():
                compile_ahead.wait_for("the volume" if name == "uni" else name)
                try:
                    with without_progress():
                        found: Outline | str = Outline.of(
                            self._compute(given, own, min(time_limit, DEFAULT_TIME_LIMIT))
                        )
                except SymrectError as error:
                    found = str(error)
                job.post(partial(self._keep, keys[name], found))

        if self.filling:
            self._jobs.start("choices", None, work, lambda _: None, delay=_DELAY)

    def offer(self, result: Partition) -> None:
        """Take a result of `opt` for the current matrix and goal."""
        if key := self._keys.get("opt"):
            known = self._own.get(key)
            if not isinstance(known, Outline) or known.minimised != minimised(result):
                self._count_later("best cuts", result, key)

    def count(self, result: Partition) -> None:
        """Count a result's volume now. This takes a pass over the entries, so only a job may call it."""
        self.volumes[result] = result.volume

    def _count_later(self, name: str, result: Partition, key: Hashable | None) -> None:
        """Count a volume, and fill the card of `key`, if any. This waits so that it delays no picture or compiling."""
        may_wait = self._jobs.in_background

        def work(_: Job) -> Outline | None:
            if may_wait:
                compile_ahead.wait_for("the volume")
            self.count(result)
            return Outline.of(result) if key else None

        def done(outline: Outline | None) -> None:
            self.counted = True
            if outline:
                self._keep(key, outline)

        self._jobs.start(name, None, work, done, delay=volume_delay(result))

    def pause(self) -> None:
        for name in ("choices", "volume", "best cuts"):
            self._jobs.cancel(name)

    def _keep(self, key: Hashable, outline: Outline | str) -> None:
        self._own[key] = outline
        if len(self._own) > _MOST_REMEMBERED:
            self._own.popitem(last=False)
        self._show()

    def _show(self, **others: bool) -> None:
        outlines = {name: self._own[key] for name, key in self._keys.items() if key in self._own}
        self.param.update(outlines=outlines, **others)
