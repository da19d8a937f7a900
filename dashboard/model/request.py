"""All that decides a result, as one frozen value. What the user does is a function from one request to the next."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from symrect.algorithms import ALGORITHMS, DEFAULT_MAX_IMBALANCE, DEFAULT_TIME_LIMIT, algorithms_for, default_algorithm
from symrect.core.choices import CUSTOM, OBJECTIVES, ORDERS, VIEWS
from symrect.dashboard.model.typed_numbers import parsed_counts
from symrect.errors import SymrectError, check_choice, check_integer
from symrect.readers.options import ReadOptions
from symrect.readers.vertices.parts import Parts

GOALS = "parts", "load"
_LONGEST_TIME_LIMIT, _HIGHEST_IMBALANCE_LIMIT = 3600, 10**6
# These ask an algorithm for cuts, so a change to one of them sets the user's own cuts or parts aside.
_FOR_ALGORITHMS = {"goal", "p", "q", "max_load", "algorithm", "part_sizes", "max_imbalance", "objective"}


@dataclass(frozen=True)
class Source:
    """A graph's key in the library, and how its file is read. The options are None if it cannot be read again."""

    key: str
    options: ReadOptions | None = None

    def read_with(self, **options: Any) -> Self:
        return replace(self, options=replace(self.options, **options)) if self.options else self

    def with_values(self, wanted: bool = True) -> Self:
        return self.read_with(values=self.options.values or True) if self.options and wanted else self

    @property
    def pattern(self) -> Self:
        """The same source without its values. Two sources with one pattern have the same vertices and entries."""
        return self.read_with(values=False, decimal=None)


@dataclass(frozen=True, eq=False)
class PerVertex:
    """The user's own order or parts: one array for the rows, and one for the columns unless they follow the rows."""

    rows: np.ndarray
    cols: np.ndarray | None = None
    names: tuple[list[Any] | None, list[Any] | None] = None, None  # of the row parts and the column parts

    def as_parts(self) -> tuple[Parts, Parts | None]:
        return Parts(self.rows, self.names[0]), None if self.cols is None else Parts(self.cols, self.names[1])


@dataclass(frozen=True)
class Request:
    source: Source
    view: str = "stored"
    order: str = "nat"
    own_order: PerVertex | None = None  # This is what the order `custom` stands for.
    seed: int = 0  # of the random order
    weighted: bool = False
    goal: str = "parts"
    p: int = 8
    q: int = 0  # This is the number of column parts, for algorithms that take one. 0 stands for p.
    max_load: float | None = None  # None asks for a default that suits the matrix.
    algorithm: str = "ptc"
    part_sizes: str = ""  # For `bal`, this is nothing, "equal", or a list.
    max_imbalance: float = DEFAULT_MAX_IMBALANCE  # for `chk`
    objective: str = "tile"  # for `opt`
    time_limit: float = DEFAULT_TIME_LIMIT
    cuts: str = ""  # The user's own cuts, or else `parts`, take the place of the algorithm.
    parts: PerVertex | None = None
    adapts: bool = False  # The settings were chosen before this graph was read, so they give way to it.
    set_aside: tuple[tuple[str, Any], ...] = ()  # These settings gave way, and come back with the next graph.

    def __post_init__(self) -> None:
        """Refuse what no graph could take. The rest is left to the solver."""
        choices = {"view": VIEWS, "goal": GOALS, "algorithm": ALGORITHMS, "objective": OBJECTIVES}
        for name, allowed in (choices | {"order": [*ORDERS, *[CUSTOM] * bool(self.own_order)]}).items():
            check_choice(getattr(self, name), allowed, name)
        for value, what, least in ((self.p, "The number of parts", 1), (self.q, "q", 0), (self.seed, "The seed", 0)):
            check_integer(value, what, least)
        if self.max_load is not None and not 0 < self.max_load < np.inf:
            raise SymrectError("The load limit must be above 0.")
        if not 0 <= self.time_limit <= _LONGEST_TIME_LIMIT:
            raise SymrectError(f"The time limit must lie between 0 and {_LONGEST_TIME_LIMIT:,} seconds.")
        if not 0 <= self.max_imbalance <= _HIGHEST_IMBALANCE_LIMIT:
            raise SymrectError(f"Heaviest / average lies between 1 and {_HIGHEST_IMBALANCE_LIMIT:,}.")

    # From one request to the next.

    def changed(self, **changes: Any) -> Self:
        """Change some settings, and with them only those that would lose their meaning."""
        implied: dict[str, Any] = {"set_aside": tuple(own for own in self.set_aside if own[0] not in changes)}
        if changes.keys() & _FOR_ALGORITHMS:
            implied |= {"cuts": "", "parts": None}
        if "weighted" in changes:
            implied["max_load"] = None  # It was in another unit.
        if changes.keys() & {"goal", "p"} and self.part_sizes != "equal":
            implied["part_sizes"] = ""  # A list holds for one number of parts.
        if "goal" in changes:
            implied["adapts"] = True  # The default algorithm for that goal may not suit the graph.
        return replace(self, **implied | changes).with_usable_algorithm()

    def with_usable_algorithm(self) -> Self:
        by_load = self.goal == "load"
        usable = self.algorithm in algorithms_for(by_load)
        return self if usable else replace(self, algorithm=default_algorithm(by_load))

    def on(self, source: Source) -> Self:
        """Switch to another graph, or to another reading of this one. What belongs to its vertices stays with them."""
        if source.pattern == self.source.pattern:
            other_unit = self.weighted and source.with_values() != self.reading
            return replace(self, source=source, max_load=None if other_unit else self.max_load)
        settings = dict(self.set_aside) | {"own_order": None, "cuts": "", "parts": None, "max_load": None}
        settings |= {"order": "nat"} if self.order == CUSTOM else {}
        settings |= {} if self.part_sizes == "equal" else {"part_sizes": ""}
        return replace(self, source=source, adapts=True, set_aside=(), **settings).with_usable_algorithm()

    def with_cuts(self, cuts: str) -> Self:
        return self.changed(goal="parts", cuts=cuts, adapts=self.adapts)

    def with_parts(self, parts: PerVertex) -> Self:
        return self.changed(goal="parts", parts=parts, adapts=self.adapts)

    def with_order(self, order: PerVertex) -> Self:
        return self.changed(order=CUSTOM, own_order=order, cuts="", parts=None)

    # What follows from a request.

    @property
    def reading(self) -> Source:
        """The source as it has to be read. Weights need its values."""
        return self.source.with_values(self.weighted)

    @property
    def is_own(self) -> bool:
        """Whether the cuts or parts are the user's, and no algorithm runs."""
        return bool(self.cuts or self.parts)

    @property
    def entries_key(self) -> Source:
        """What decides the entries and their weights."""
        return self.reading if self.weighted else self.source.pattern

    @property
    def matrix_key(self) -> Hashable:
        """What decides the matrix, besides the graph."""
        order = self.own_order if self.order == CUSTOM else (self.order, self.seed * (self.order == "random"))
        return self.view, order, self.weighted

    @property
    def method_key(self) -> Hashable:
        """What decides the result, besides the matrix."""
        if self.is_own:
            return self.cuts, self.parts
        row, goal = ALGORITHMS[self.algorithm], self.p if self.goal == "parts" else self.max_load
        return self.algorithm, self.goal, goal, *self._options.values(), row.has_time_limit and self.time_limit

    @property
    def key(self) -> Hashable:
        """Two requests with one key ask for the same result."""
        return self.entries_key, self.matrix_key, self.method_key

    @property
    def partition_options(self) -> dict[str, Any]:
        """The arguments of `partition` that only some algorithms and goals take."""
        return self._options | {"part_sizes": parsed_sizes(self._options["part_sizes"])}

    @property
    def _options(self) -> dict[str, Any]:
        row, by_parts = ALGORITHMS[self.algorithm], self.goal == "parts"
        return {
            "part_sizes": self.part_sizes if row.takes_sizes else "",
            "q": (self.q or None) if row.rectangular and by_parts else None,
            "objective": self.objective if row.for_tasks and by_parts else "tile",
            "max_imbalance": self.max_imbalance if row.takes_imbalance else None,
        }


def parsed_sizes(text: str) -> str | list[int] | None:
    """Read part sizes into the form that `partition` takes."""
    if (text := text.strip().lower()) in ("", "equal"):
        return text or None
    return parsed_counts(text, "Write part sizes like 40, 60, 50.")
