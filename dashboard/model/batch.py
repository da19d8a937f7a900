"""Many runs at once, for the Study page. `comparison.py` adds what the Compare page needs."""

import time
from collections.abc import Iterable
from functools import partial
from itertools import accumulate
from typing import Any

import param

from symrect.algorithms import ALGORITHMS
from symrect.analysis.kernels import KERNELS
from symrect.analysis.study import (
    DEFAULT_FOR_LOAD,
    DEFAULT_FOR_PARTS,
    DEFAULT_ORDERS,
    Study,
    StudyRun,
    as_frame,
    unused_name,
)
from symrect.core.choices import ORDERS, PAIRING_ORDERS
from symrect.core.graph import Graph
from symrect.core.partition import Partition
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.library import Library
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.figures.export_options import ExportOptions

# Columns always come in this order: first as in the paper's tables, and the searches last.
COLUMNS = list(dict.fromkeys([*DEFAULT_FOR_PARTS, *ALGORITHMS]))


def frame_of(cells: list[StudyRun]) -> Any:
    return as_frame([cell.record for cell in cells])


def named_frame(cells: list[StudyRun]) -> Any:
    """Return the runs with the names that figures and tables give the graphs."""
    from symrect.figures.contents import with_display_names

    return with_display_names(frame_of(cells), ExportOptions())


def results_of(cells: list[StudyRun]) -> list[Partition]:
    return [cell.result for cell in cells if cell.result]


class Batch(param.Parameterized):
    """A choice that cannot run at present is left out, and comes back once it can."""

    graphs = param.List(item_type=str, doc="Keys of the library. With none, the current graph.")
    orders = param.List(DEFAULT_ORDERS, item_type=str)
    algorithms = param.List(list(dict.fromkeys(DEFAULT_FOR_PARTS + DEFAULT_FOR_LOAD)), item_type=str)
    kernel = param.Selector(objects=["", *KERNELS], doc="What to time on each result, if anything.")
    usable_orders = param.List(list(ORDERS))
    usable_algorithms = param.List(COLUMNS)

    cells = param.List(doc="The runs that have finished.")
    failures = param.List(doc="A sentence for each cause of failed runs.")
    tables = param.Dict({}, doc="The tables for which there are results, by name.")
    note = param.String(doc="Which algorithms are not symmetric, and what follows from that.")
    total = param.Integer(0)
    running = param.Boolean()

    def __init__(self, jobs: Jobs, library: Library) -> None:
        super().__init__()
        self._jobs, self._library = jobs, library
        self.keys: dict[str, str] = {}  # the library's key for each graph name in the latest run
        self.weighted = False  # whether the latest run weighed the entries

    def fit(self, settings: Settings, graph: Graph | None, candidates: list[str]) -> None:
        """Work out which `candidates` can run. `graph` is the only one chosen; several are not read until they run."""
        algorithms = [name for name in COLUMNS if name in candidates and not settings.obstacle(name, graph)]
        orders = [name for name in ORDERS if not (graph and graph._data.read_as_bipartite and name in PAIRING_ORDERS)]
        orders = ["nat"] if graph and graph.shape[0] != graph.shape[1] else orders
        if (algorithms, orders) == (self.usable_algorithms, self.usable_orders):
            return
        fitted = {"usable_algorithms": algorithms, "usable_orders": orders}
        if len({*self.algorithms} & {*algorithms}) < min(len(self.algorithms), 2):  # Nothing would be left to compare.
            quick = {name for name in algorithms if not ALGORITHMS[name].has_time_limit}
            fitted["algorithms"] = [name for name in COLUMNS if name in quick or name in self.algorithms]
        if not {*self.orders} & {*orders}:
            fitted["orders"] = [orders[0], *self.orders]
        self.param.update(fitted)

    def plan(self, current: str, **goal: Any) -> Study:
        sources: dict[str, str] = {}
        for key in self.graphs or [current]:
            sources[unused_name(self._library.label(key), sources)] = key
        return Study(
            sources,
            **goal,
            algorithms=[name for name in self.usable_algorithms if name in self.algorithms],
            orders=[name for name in self.usable_orders if name in self.orders],
            loader=self._library.with_values if goal.get("weighted") else self._library.graph,
        )

    def run(self, study: Study) -> None:
        records = ([StudyRun(cell.record, None)] for cell in study)
        self._start(study, accumulate(records), cells=[])

    def cancel(self) -> None:
        self._jobs.cancel(self.name)
        self.running = False

    def _start(self, study: Study, stages: Iterable[list[StudyRun]], **first: Any) -> None:
        """`stages` does the work, and gives all finished runs after each step."""

        def work(job: Job) -> dict[str, Any]:
            # Tables are made here, between runs. On another thread they would distort the running times.
            due = 0.0
            for cells in stages:
                if (began := time.monotonic()) > due or cells[-1].record.get("seconds", 0) > 0.2:
                    job.report("tables", partial(self.param.update, _summary(cells)))
                    due = began + 5 * (time.monotonic() - began)  # so tables take at most a fifth of the time
                job.report("cells", partial(self.param.update, cells=cells))
            return {**_summary(cells), "cells": cells}

        def failed(error: str) -> None:
            self.running = False
            self._jobs.on_error(error)

        self.keys, self.weighted = study.sources, study.weighted
        self.param.update(**first, failures=[], tables={}, total=len(study), running=True)
        self._jobs.start(self.name, None, work, lambda found: self.param.update(found, running=False), failed)


def _summary(cells: list[StudyRun]) -> dict[str, Any]:
    from symrect.exports.study_tables import TABLES, available, failures, symmetry_note

    frame = named_frame(cells)
    return {
        "failures": failures(frame),
        "note": symmetry_note(frame),
        "tables": {name: TABLES[name](frame) for name in available(frame) if name in TABLES},
    }
