"""The plan of a comparison or a study, and the runs that were made for it. Both are frozen."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import Study, as_frame
from symrect.core.graph import Graph
from symrect.core.partition import Partition
from symrect.dashboard.model.answer import Kept, with_settings_of
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.request import Request, Source
from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions
from symrect.messages import Message, Option


@dataclass(frozen=True)
class Plan:
    graphs: tuple[tuple[str, Source], ...]  # Each has the name that the tables give it.
    orders: tuple[str, ...]
    algorithms: tuple[str, ...]
    view: str
    weighted: bool
    parts: tuple[int, ...]
    max_load: float | str | None
    time_limit: float  # This and `workers` are 0 and 1 where they would change nothing.
    kernel: str
    workers: int

    def study(self, library: Library) -> Study:
        """Check the plan, and return what carries it out."""

        def load(source: Source) -> Graph:
            graph = library.graph(source.with_values(self.weighted))
            if self.weighted and not graph._data.has_values:
                raise SymrectError(
                    Message("It has no values to weigh. Leave it out, or use ", Option("weighted", False), ".")
                )
            return graph

        return Study(
            dict(self.graphs),
            self.parts or None,
            self.max_load,
            self.algorithms,
            self.orders,
            self.view,
            self.time_limit,
            load,
            self.weighted,
            self.kernel or None,
            self.workers,
        )


class Run(NamedTuple):
    record: dict[str, Any]  # This is its row in the table.
    kept: Kept | None  # It is None if the run failed.
    result: Partition | None = None  # Only Compare holds on to whole results.


class Summary(NamedTuple):
    tables: dict[str, Any]
    failures: list[tuple[str, Source]]  # There is a sentence for each graph and each cause of its failed runs.
    note: str  # This says which algorithms are not symmetric, and what follows from that.


@dataclass(frozen=True, eq=False)
class Runs:
    """Every table, chart and export of a page is made from one of these, so they cannot disagree."""

    plan: Plan
    total: int
    made: tuple[Run, ...] = ()

    @property
    def results(self) -> list[Partition]:
        return [run.result for run in self.made if run.result]

    @cached_property
    def frame(self) -> Any:
        frame = as_frame([run.record for run in self.made])
        frame.attrs["runs"] = len(self.made), self.total
        return frame

    @cached_property
    def named_frame(self) -> Any:
        """The frame with the names that figures and tables give the graphs."""
        from symrect.figures.contents import with_display_names

        return with_display_names(self.frame, ExportOptions())

    @cached_property
    def summary(self) -> Summary:
        if not self.made:
            return Summary({}, [], "")
        from symrect.exports.study_tables import TABLES, available, failures, symmetry_note, table_of

        frame = self.named_frame
        tables = {name: table_of(name, frame, {}) for name in available(frame) if name in TABLES}
        failed = [
            (text, source) for name, source in self.plan.graphs for text in failures(frame[self.frame["graph"] == name])
        ]
        return Summary(tables, failed, symmetry_note(frame))

    def request_for(self, run: Run, now: Request) -> Request:
        """Return the request that a run answers. What had no bearing on it stays as it is `now`."""
        assert run.kept is not None
        plan, source = self.plan, dict(self.plan.graphs)[run.record["graph"]]
        seconds = plan.time_limit if ALGORITHMS[run.record["algorithm"]].has_time_limit else now.time_limit
        matrix = {"view": plan.view, "order": run.record["order"], "seed": 0, "weighted": plan.weighted}
        return with_settings_of(replace(now.on(source), time_limit=seconds).changed(**matrix), run.kept.bare)
