"""The settings that decide a result, and how they are adapted to what a graph allows."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from symrect.algorithms import ALGORITHMS, DEFAULT_MAX_IMBALANCE, algorithms_for, default_algorithm
from symrect.core.choices import PAIRING_ORDERS
from symrect.core.graph import Graph
from symrect.errors import SymrectError

GOALS = "parts", "load"


@dataclass(frozen=True)
class Settings:
    view: str = "stored"
    order: str = "nat"
    seed: int = 0  # of the random order
    weighted: bool = False
    goal: str = "parts"
    p: int = 8
    q: int = 0  # the number of column parts, for algorithms that take one. 0 stands for p
    max_load: float | None = None  # None stands for an eighth of the whole load
    algorithm: str = "ptc"
    part_sizes: str = ""  # for `bal`: nothing, "equal", or a list
    max_imbalance: float = DEFAULT_MAX_IMBALANCE  # for `chk`
    objective: str = "tile"  # for `opt`
    cuts: str = ""  # the user's own, which override the algorithm

    def with_usable_algorithm(self) -> "Settings":
        by_load = self.goal == "load"
        usable = self.algorithm in algorithms_for(by_load)
        return self if usable else replace(self, algorithm=default_algorithm(by_load))

    @property
    def sizes(self) -> str | list[int] | None:
        """The part sizes as `partition` takes them."""
        text = self.part_sizes.strip().lower() if ALGORITHMS[self.algorithm].takes_sizes else ""
        if text in ("", "equal"):
            return text or None
        words = text.replace(",", " ").split()
        if not all(word.isascii() and word.isdigit() and len(word) < 19 for word in words):
            raise SymrectError("Write part sizes like 40, 60, 50.")
        return list(map(int, words))

    @property
    def partition_options(self) -> dict[str, Any]:
        """The arguments of `partition` that only some algorithms and goals take."""
        row, by_parts = ALGORITHMS[self.algorithm], self.goal == "parts"
        return {
            "part_sizes": self.sizes,
            "q": (self.q or None) if row.rectangular and by_parts else None,
            "objective": self.objective if row.for_tasks and by_parts else "tile",
            "max_imbalance": self.max_imbalance if row.takes_imbalance else None,
        }

    @property
    def search_key(self) -> Hashable:
        """What decides the algorithm's result, besides the matrix and the time limit."""
        goal = self.p if self.goal == "parts" else self.max_load
        return self.algorithm, self.goal, goal, repr(self.partition_options)

    def choosing(self, algorithm: str) -> "Settings":
        """Return the settings after a switch to an algorithm."""
        return replace(self, algorithm=algorithm, cuts="")

    def obstacle(self, algorithm: str, graph: Graph | None) -> str:
        """Say in a few words why an algorithm cannot run with these settings, or return an empty string."""
        row = ALGORITHMS[algorithm]
        obstacles = {
            "Needs a square matrix": graph and graph.shape[0] != graph.shape[1] and not row.rectangular,
            "Not on Dask": row.unsupported_on_dask and graph and not graph._data.in_memory,
            "Not in the upper view": not row.takes_view(self.view),
            "Not for a load limit": self.goal == "load" and not row.for_load,
        }
        return next((text for text, holds in obstacles.items() if holds), "")

    def adapted_to(self, graph: Graph) -> tuple["Settings", str]:
        """Return settings that a newly loaded graph can take, and what had to change."""
        fitted, remarks = self.with_usable_algorithm(), []
        if graph.shape[0] != graph.shape[1]:
            any_shape = "uni" if self.goal == "load" else "nic"
            algorithm = self.algorithm if ALGORITHMS[self.algorithm].rectangular else any_shape
            fitted = replace(fitted, view="stored", order="nat", algorithm=algorithm)
            if fitted != self:
                remarks.append(f"This matrix is not square, so it is shown as stored, and cut by {algorithm}.")
        elif graph._data.read_as_bipartite and (self.view != "stored" or self.order in PAIRING_ORDERS):
            fitted = replace(fitted, view="stored", order="nat")
            remarks.append("Rows and columns are separate sets here, so the matrix is shown as stored.")
        if not ALGORITHMS[name := fitted.algorithm].takes_view(fitted.view):
            fitted = replace(fitted, algorithm=Settings.algorithm)
            remarks.append(f"{name} does not take the {fitted.view} view, so the matrix is cut by {fitted.algorithm}.")
        if self.weighted and not graph._data.has_values:
            fitted = replace(fitted, weighted=False)
            remarks.append("This graph was read without values, so a load counts its entries.")
        if self.q > graph.shape[1]:
            fitted = replace(fitted, q=0)
        has_own_q = fitted.q and ALGORITHMS[fitted.algorithm].rectangular
        if self.p > (most := graph.shape[0] if has_own_q else min(graph.shape)):
            fitted = replace(fitted, p=most)
            remarks.append(f"This graph is too small for p = {self.p:,}, so p is now {fitted.p}.")
        return fitted, " ".join(remarks)
