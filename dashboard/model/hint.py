"""The background trial of `bal`, which tells what moving vertices would gain."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import param

from symrect.analysis.reordering_gain import ReorderingGain, could_move, reordering_gain
from symrect.core.graph import Graph
from symrect.core.partition import Partition
from symrect.dashboard.runtime import compile_ahead
from symrect.dashboard.runtime.jobs import Job, Jobs

_MOST_TRIED_ENTRIES = 5_000_000  # A larger trial would slow the next redraw, so the hint then uses a lower bound.
_DELAY = 0.5  # seconds, so that a run of quick changes starts only one trial


class ReorderingHint(param.Parameterized):
    gain = param.Parameter(doc="What the shown result would gain. None until it is known, or if vertices cannot move.")

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._known: WeakKeyDictionary[Graph, dict[Hashable, ReorderingGain]] = WeakKeyDictionary()
        self._under_way: object = None

    def follow(self, result: Partition) -> None:
        known = self._known.setdefault(result.matrix.graph, {})
        key = result.matrix._data.identity, result.load_limit, None if result.load_limit else result.p
        self.gain = known.get(key) if could_move(result) else None
        if self.gain or not could_move(result):
            self.pause()
        elif self._jobs.in_background and self._under_way != (id(known), key):

            def done(found: ReorderingGain) -> None:
                self._under_way = None
                self.gain = known[key] = found

            def work(_: Job) -> ReorderingGain:
                compile_ahead.wait_for("bal")
                return reordering_gain(result, _MOST_TRIED_ENTRIES)

            self._under_way = id(known), key
            self._jobs.start("hint", None, work, done, lambda _: None, _DELAY)

    def pause(self) -> None:
        self._under_way = None
        self._jobs.cancel("hint")
