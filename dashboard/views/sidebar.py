"""The controls for view, order, goal and algorithm, each with its line of help. They show the wanted request."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import Column

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.core.choices import CUSTOM, OBJECTIVES, ORDER_TITLES, ORDERS, VIEW_TITLES, VIEWS
from symrect.core.graph import Graph
from symrect.dashboard.model.request import GOALS
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls, refusals, with_refusal
from symrect.dashboard.views.failure import error_line
from symrect.dashboard.views.own_input import OWN_INPUT, own_input
from symrect.dashboard.views.source_picker import download_fold, reading_fold, source_picker
from symrect.figures.wording import RATIO

_SLIDER_END = 64
_OWN_ORDER_HELP = "The order that came with your file, or with the result whose cuts you changed."


class Sidebar:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._controls, look = state, controls, state.look
        order, algorithm, goal = self._order(), self._algorithm(), self._goal()
        own = controls.fold(OWN_INPUT, lambda: own_input(state, controls))
        seconds = controls.number("Time limit (s)", 0, 3600, whole=False, name="time_limit")
        time_limit = with_refusal(seconds.bind_setting(state, "time_limit"))
        groups = {
            source_picker(state, controls): ["source"],
            self._choice("view", "View", VIEW_TITLES, VIEWS): ["view"],
            self._weights(): ["weighted"],
            order: ["order", "own_order", "seed"],
            goal: ["goal", "p", "max_load"],
            algorithm: ["algorithm", "q", "part_sizes", "max_imbalance", "objective", "cuts", "parts"],
            time_limit: ["time_limit"],
            column("folds", own.model, reading_fold(state, controls), download_fold(state, controls)): [],
        }
        settings = column("settings", *groups, error_line(state, controls, groups))

        def show_what_applies() -> None:
            for only_here in (order, algorithm, own.model):
                set_shown(only_here, look.page == "explore")
            set_shown(goal, look.page != "study")
            chosen = state.batch.plan.algorithms if state.batch else [state.request.algorithm]
            set_shown(time_limit, any(ALGORITHMS[name].has_time_limit for name in chosen))

        def unfold(shown: object = True) -> None:
            settings.css_classes = ["settings", *["open"] * bool(shown)]

        follow(state, ["page", "request"], show_what_applies)
        for batch in (state.comparison, state.study):
            watch(batch, ["plan"], show_what_applies)
        watch(state, ["pointed_at"], unfold)
        watch(state, ["failure"], lambda: state.failure and unfold())  # In a narrow window, its error would be hidden.
        toggle = controls.button("Graph and settings", lambda: unfold("open" not in settings.css_classes))
        self.model = column("sidebar", row("narrow-only", toggle), settings)

    def _choice(self, name: str, label: str, titles: Mapping[str, str], helps: Mapping[str, str]) -> Column:
        state, line = self._state, markup()
        select = self._controls.select(label, {}, name=name).bind_setting(state, name)

        def update() -> None:
            offered = (key for key in titles if key != CUSTOM or state.request.own_order)
            select.offer({key: f"{titles[key]} ({key})" for key in offered})
            line.text = help_line(helps[getattr(state.request, name)])

        follow(state, ["request"], update)
        return column("field", select.model, line)

    def _order(self) -> Column:
        state, titles = self._state, {**ORDER_TITLES, CUSTOM: "Your own"}
        group = self._choice("order", "Ordering", titles, {**ORDERS, CUSTOM: _OWN_ORDER_HELP})
        seed = with_refusal(self._controls.number("Seed", 0, name="seed").bind_setting(state, "seed"))
        group.children = [*group.children, seed]
        follow(state, ["request"], lambda: set_shown(seed, state.request.order == "random"))
        return group

    def _weights(self) -> Column:
        """These show only for a graph that has values, or a table in which some entries repeat."""
        state, controls = self._state, self._controls
        switch, select = controls.checkbox("Weigh entries by their values"), controls.select("Values", {})
        group = column("field", switch.model, select.model)

        def update() -> None:
            graph, request = state.graph, state.request
            options, names = request.source.options, graph._data.value_names if graph else []
            named = [str(options.values)] if options and not isinstance(options.values, bool) else []
            select.offer({name: f"Column {name}" if name.isdigit() else name for name in names + named})
            select.show(next(iter(named + names), ""))
            switch.show(request.weighted)
            by_repeats = options and not names + named
            switch.model.labels = [f"Weigh entries by their {'repeats' if by_repeats else 'values'}"]
            usable = graph and (_has_repeats(graph) if by_repeats else graph._data.has_values or options)
            set_shown(group, usable or request.weighted)
            set_shown(select.model, request.weighted and options and len({*names, *named}) > 1)

        switch.on_input(state.set_weighted)
        select.on_input(lambda name: state.files.read_again(state.request.source.read_with(values=name)))
        follow(state, ["request", "drawn"], update)
        return group

    def _algorithm(self) -> Column:
        state, line = self._state, markup()
        select = self._controls.select("Algorithm", {}, name="algorithm")
        select.on_input(lambda name: name == CUSTOM or state.change(algorithm=name))

        def update() -> None:
            request, own = state.request, state.request.is_own
            titles = {key: f"{ALGORITHMS[key].title} ({key})" for key in algorithms_for(request.goal == "load")}
            select.offer({CUSTOM: OWN_INPUT, **titles} if own else titles)
            select.show(CUSTOM if own else request.algorithm)
            line.text = help_line("What you typed, dragged or uploaded." if own else ALGORITHMS[request.algorithm].help)

        follow(state, ["request"], update)
        return column("field", select.model, line, self._part_sizes(), *self._extras())

    def _extras(self) -> list[Any]:
        state, controls = self._state, self._controls
        q = controls.number("Column parts, q", 1, placeholder="As many as p", name="q")
        q.on_input(lambda value: state.change(q=value or 0))
        objective = controls.select("Minimise", OBJECTIVES, name="objective").bind_setting(state, "objective")
        ratio = controls.number(f"{RATIO}, at most", 1, 10**6, whole=False, name="max_imbalance")
        ratio.on_input(lambda value: state.change(max_imbalance=round(value - 1, 12)))

        def update() -> None:
            request = state.request
            row, applies = ALGORITHMS[request.algorithm], request.goal == "parts" and not request.is_own
            q.show(request.q or None)
            ratio.show(1.0 + request.max_imbalance)
            set_shown(q.model, applies and row.rectangular)
            set_shown(ratio.model, applies and row.takes_imbalance)
            set_shown(objective.model, applies and row.for_tasks)

        follow(state, ["request"], update)
        return [q.model, ratio.model, refusals(q, ratio), objective.model]

    def _part_sizes(self) -> Column:
        state, controls = self._state, self._controls
        kind = controls.select("Part sizes", {"": "Any", "equal": "Equal", "list": "As listed"})
        box = controls.text("Vertices in each part", placeholder="40, 60, 50").on_input(state.set_part_sizes)
        group = column("field", kind.model, box.model, refusals(box))

        def chosen(value: str) -> None:
            if value == "list":
                value = ", ".join(map(str, np.diff(state.result.row_cuts))) if state.result else ""
            state.set_part_sizes(value)

        def update() -> None:
            request = state.request
            listed = request.part_sizes not in ("", "equal")
            kind.show("list" if listed else request.part_sizes)
            box.show(request.part_sizes if listed else "")
            set_shown(box.model, listed)
            set_shown(group, ALGORITHMS[request.algorithm].takes_sizes and not request.is_own)

        kind.on_input(chosen)
        follow(state, ["request"], update)
        return group

    def _goal(self) -> Column:
        state, controls, line = self._state, self._controls, markup()
        switch = controls.action(lambda goal: goal in GOALS and state.change(goal=goal))
        slider = controls.slider("Parts", _SLIDER_END).bind_setting(state, "p")
        slider.model.name = "slider"
        box = controls.number("Number of parts", 1, kind="untitled", width=58, name="p").bind_setting(state, "p")
        parts = row("line parts", slider.model, box.model)
        limit = controls.number("Most entries in a tile", 0, whole=False, placeholder="Automatic", name="max_load")
        limit.bind_setting(state, "max_load")

        def update() -> None:
            request, graph = state.request, state.graph
            set_shown(parts, by_parts := request.goal == "parts")
            set_shown(limit.model, not by_parts)
            limit.model.title = "Most weight in a tile" if request.weighted else "Most entries in a tile"
            other, words = ("load", "Set a load limit instead") if by_parts else ("parts", "Set the parts instead")
            line.text = f'<p class="caption"><button data-action="{switch}" value="{other}">{words}</button></p>'
            slider.model.end = max(min(_SLIDER_END, *graph.shape) if graph else _SLIDER_END, request.p, 2)

        follow(state, ["request", "drawn"], update)
        return column("field", parts, limit.model, refusals(box, limit), line)


def _has_repeats(graph: Graph) -> bool:
    """Tell whether a table listed some entry more than once."""
    return graph._data.preview is not None and graph._data.has_repeats
