"""Many runs at once, for the Compare and Study pages."""

import time
from functools import partial
from typing import Any

import param

from symrect.analysis.kernels import KERNELS
from symrect.analysis.study import Study, StudyRun, as_frame, unused_name
from symrect.core.partition import Partition
from symrect.dashboard.model.library import Library
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.exports.report import study_summary


def frame_of(cells: list[StudyRun]) -> Any:
    return as_frame([cell.record for cell in cells])


def results_of(cells: list[StudyRun]) -> list[Partition]:
    return [cell.result for cell in cells if cell.result]


class Batch(param.Parameterized):
    graphs = param.List(item_type=str, doc="Keys of the library. With none, the current graph.")
    orders = param.List(item_type=str)
    algorithms = param.List(item_type=str)
    kernel = param.Selector(objects=["", *KERNELS], doc="What to time on each result, if anything.")

    cells = param.List(doc="The runs that have finished.")
    summary = param.String(doc="Their failures and, in a study, their tables, as HTML.")
    total = param.Integer(0)
    running = param.Boolean()

    def __init__(self, job_name: str, jobs: Jobs, library: Library, keeps_results: bool, **settings: Any) -> None:
        super().__init__(**settings)
        self._job_name, self._jobs, self._library, self._keeps_results = job_name, jobs, library, keeps_results
        self.keys: dict[str, str] = {}  # the library's key for each graph name in the latest plan

    def plan(self, current: str, **goal: Any) -> Study:
        sources: dict[str, str] = {}
        for key in self.graphs or [current]:
            sources[unused_name(self._library.label(key), sources)] = key
        self.keys = sources
        loader = self._library.with_values if goal.get("weighted") else self._library.graph
        return Study(sources, **goal, algorithms=self.algorithms, orders=self.orders, loader=loader)

    def run(self, study: Study) -> None:
        def progress(cells: list[StudyRun]) -> dict[str, Any]:
            return {"summary": study_summary(frame_of(cells), with_tables=not self._keeps_results)}

        def work(job: Job) -> dict[str, Any]:
            # Tables are made here, between runs. On another thread they would distort the running times.
            cells: list[StudyRun] = []
            due = 0.0
            for cell in study:
                cells.append(cell if self._keeps_results else StudyRun(cell.record, None))
                if (began := time.monotonic()) > due or (cell.result and cell.result.seconds > 0.2):
                    job.report("progress", partial(self.param.update, progress(cells)))
                    due = began + 5 * (time.monotonic() - began)  # so tables take at most a fifth of the time
                job.report("cells", partial(self.param.update, cells=list(cells)))
            return {**progress(cells), "cells": cells}

        def failed(error: str) -> None:
            self.running = False
            self._jobs.on_error(error)

        self.param.update(cells=[], summary="", total=len(study), running=True)
        self._jobs.start(self._job_name, None, work, lambda found: self.param.update(found, running=False), failed)

    def cancel(self) -> None:
        self._jobs.cancel(self._job_name)
        self.running = False
