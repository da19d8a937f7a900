"""What the Compare and Study pages share: the choice of runs, today's plan, and the job that carries one out."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import param

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.analysis.kernels import KERNELS
from symrect.analysis.study import DEFAULT_FOR_LOAD, DEFAULT_FOR_PARTS, DEFAULT_ORDERS, Study, unused_name
from symrect.core.choices import ORDERS, PAIRING_ORDERS
from symrect.dashboard.model.adapting import obstacle
from symrect.dashboard.model.runs import Plan, Runs
from symrect.dashboard.model.state import TabState
from symrect.dashboard.model.timer import KernelTimer
from symrect.dashboard.runtime.jobs import Job
from symrect.errors import SymrectError
from symrect.messages import Message

# Columns always come in this order: first as in the paper's tables, and the searches last.
COLUMNS = list(dict.fromkeys([*DEFAULT_FOR_PARTS, *ALGORITHMS]))


class Batch(param.Parameterized):
    """A choice that cannot run at present is left out of the plan, and comes back once it can."""

    page, runs_by_itself = "", False

    graphs = param.List(item_type=str, doc="Keys of the library. With none, the graph in the sidebar.")
    orders = param.List(DEFAULT_ORDERS, item_type=str)
    algorithms = param.List(list(dict.fromkeys(DEFAULT_FOR_PARTS + DEFAULT_FOR_LOAD)), item_type=str)
    kernel = param.Selector(objects=["", *KERNELS], doc="What to time on each result, if anything.")

    usable = param.Dict({}, doc="The `orders` and the `algorithms` that can run.")
    plan = param.Parameter(doc="The `Plan` that the controls describe now.")
    refusal = param.String(doc="Why that plan could not be started, if that has been tried.")
    runs = param.Parameter(doc="The `Runs` of the plan that was last started, or None.")
    summed_up = param.Parameter(doc="The `Runs` that the tables show. They lag behind `runs` only while running.")
    running = param.Boolean()

    def __init__(self, state: TabState, timer: KernelTimer) -> None:
        super().__init__()
        self._state, self._timer = state, timer
        self._latest: list[Runs] = []  # The job puts its runs here at once, so that Cancel loses none.
        self.param.watch(lambda *_: self._update_plan(), ["graphs", "orders", "algorithms", "kernel"])
        state.param.watch(self._add_new_graph, "request")
        state.param.watch(lambda *_: self._update_plan(), ["request", "answer", "failure"])
        state.param.watch(lambda _: self.cancel(), "cancelled")
        timer.param.watch(lambda _: self._update_plan(), "workers")
        self._update_plan()

    @property
    def is_out_of_date(self) -> bool:
        return self.runs is not None and self.runs.plan != self.plan

    def pick(self, kind: str, names: list[str]) -> None:
        """Choose among the usable `orders` or `algorithms`. The others keep their state, if enough are chosen."""
        hidden = [name for name in getattr(self, kind) if name not in self.usable[kind] and len(names) > 1]
        setattr(self, kind, [name for name in (ORDERS if kind == "orders" else COLUMNS) if name in names + hidden])

    def run(self) -> None:
        plan, state = self.plan, self._state
        try:
            study = self._checked(plan)
        except SymrectError as error:
            self.refusal = Message(error)
            return
        state.search.make_way()
        stages = self._stages(study, Runs(plan, len(study)))
        first = next(stages)
        self._latest = latest = [first]

        def work(job: Job) -> None:
            # Tables are made here, between runs. On another thread they would distort the running times.
            due = 0.0
            for runs in stages:
                latest[0] = runs
                if (began := time.monotonic()) > due or runs.made[-1].record.get("seconds", 0) > 0.2:
                    _ = runs.summary
                    job.report("tables", partial(setattr, self, "summed_up", runs))
                    due = began + 5 * (time.monotonic() - began)  # so tables take at most a fifth of the time
                job.report("runs", partial(setattr, self, "runs", runs))
            _ = latest[0].summary

        def failed(error: str) -> None:
            self.cancel()
            state.tell(error)

        self.param.update(runs=first, summed_up=replace(first, made=()), refusal="", running=True)
        state.jobs.start(self.page, None, work, lambda _: self.cancel(), failed)

    def cancel(self) -> None:
        """End the runs, and show all that have been made."""
        self._state.jobs.cancel(self.page)
        if self.running:
            runs, self._latest = self._latest[0], []
            self.param.update(runs=runs, summed_up=runs, running=False)

    def _goal(self) -> tuple[tuple[int, ...], float | str | None]:
        """Return the numbers of parts, and the load limit."""
        raise NotImplementedError

    def _stages(self, study: Study, runs: Runs) -> Iterator[Runs]:
        """Give the runs that are known at the start, and then do the work, and give all that are made after each."""
        raise NotImplementedError

    def _checked(self, plan: Plan) -> Study:
        if not plan.parts and plan.max_load is None:
            raise SymrectError("Give some numbers of parts, or a load limit.")
        return plan.study(self._state.library)

    def _add_new_graph(self, event: Any) -> None:
        """A graph that is chosen in the sidebar while this page is in view joins the others."""
        key = event.new.source.key
        if self._state.look.page == self.page and self.graphs and key not in (event.old.source.key, *self.graphs):
            self.graphs = [*self.graphs, key]

    def _update_plan(self) -> None:
        state, library, request = self._state, self._state.library, self._state.request
        sources = {}
        for key in [key for key in self.graphs if key in library] or [request.source.key]:
            source = request.source if key == request.source.key else library.source(key)
            sources[unused_name(library.label(key), sources)] = source
        # Several graphs are not read until they run, so only a single one can rule out a choice.
        graph = state.graph if state.answer and [*sources.values()] == [state.answer.request.source] else None
        parts, max_load = self._goal()
        goals = [replace(request, goal=goal) for goal, asked in (("parts", parts), ("load", max_load)) if asked]
        algorithms = [
            name
            for name in COLUMNS
            if any(name in algorithms_for(own.goal == "load") and not obstacle(own, name, graph) for own in goals)
        ]
        orders = [name for name in ORDERS if not (graph and graph._data.read_as_bipartite and name in PAIRING_ORDERS)]
        orders = ["nat"] if graph and graph.shape[0] != graph.shape[1] else orders
        chosen = [name for name in algorithms if name in self.algorithms]
        if len(chosen) < min(len(self.algorithms), 2):  # Nothing would be left to compare.
            chosen = [name for name in algorithms if name in chosen or not ALGORITHMS[name].has_time_limit]
        chosen_orders = [name for name in orders if name in self.orders] or orders[: bool(self.orders)]
        seconds = request.time_limit if any(ALGORITHMS[name].has_time_limit for name in chosen) else 0
        settings = request.view, request.weighted, parts, max_load, seconds
        timing = self.kernel, self._timer.workers if self.kernel else 1
        plan = Plan(tuple(sources.items()), tuple(chosen_orders), tuple(chosen), *settings, *timing)
        changes = {"usable": {"orders": orders, "algorithms": algorithms}}
        self.param.update(changes if plan == self.plan else changes | {"plan": plan, "refusal": ""})
