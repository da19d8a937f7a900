"""The controls for view, order, goal and algorithm, each with its line of help."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import Column

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.core.choices import CUSTOM, OBJECTIVES, ORDER_TITLES, ORDERS, VIEW_TITLES, VIEWS
from symrect.core.graph import Graph
from symrect.dashboard.model.cut_settings import GOALS
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.own_input import own_input
from symrect.dashboard.views.source_picker import download_fold, reading_fold, source_picker

_SLIDER_END = 64
_OWN_ORDER_HELP = "The order that came with your file, or with the result whose cuts you changed."


class Sidebar:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls = state, controls
        view = self._choice("view", "View", VIEW_TITLES, VIEWS)
        order = self._choice(
            "order", "Ordering", {**ORDER_TITLES, CUSTOM: "Your own"}, {**ORDERS, CUSTOM: _OWN_ORDER_HELP}
        )
        algorithm, goal = self._algorithm(), self._goal()
        own = controls.fold("Your own cuts or parts", lambda: own_input(state, controls)).model
        seconds = controls.number("Time limit (s)", mode="float", low=0, high=3600, name="time_limit")
        seconds.bind(state, "time_limit")

        def show_what_applies() -> None:
            for only_here in (order, algorithm, own):
                set_shown(only_here, state.page == "explore")
            set_shown(goal, state.page != "study")
            batch = {"compare": state.comparison, "study": state.study}.get(state.page)
            chosen = batch.algorithms if batch else [state.algorithm]
            set_shown(seconds.model, any(ALGORITHMS[name].has_time_limit for name in chosen))

        follow(state, ["page", "algorithm"], show_what_applies)
        for batch in (state.comparison, state.study):
            follow(batch, ["algorithms"], show_what_applies)
        seed = controls.number("Seed", low=0, name="seed").bind(state, "seed")
        order.children = [*order.children, seed.model]
        follow(state, ["order"], lambda: set_shown(seed.model, state.order == "random"))
        folds = column("folds", own, reading_fold(state, controls), download_fold(state, controls))
        chosen = source_picker(state, controls), view, self._weights(), order, goal, algorithm, seconds.model
        settings = column("settings", *chosen, folds)

        def toggle() -> None:
            settings.css_classes = ["settings"] if "open" in settings.css_classes else ["settings", "open"]

        self.model = column("sidebar", row("narrow-only", controls.button("Graph and settings", toggle)), settings)

    def _choice(self, name: str, label: str, titles: Mapping[str, str], helps: Mapping[str, str]) -> Column:
        state, line = self._state, markup()
        select = self._controls.select(label, {}, name=name).bind(state, name)

        def update() -> None:
            select.offer({key: f"{title} ({key})" for key, title in titles.items() if key != CUSTOM or state.own_order})
            line.text = help_line(helps[getattr(state, name)])

        follow(state, [name, "drawn"], update)
        return column("field", select.model, line)

    def _weights(self) -> Column:
        """These show only for a graph that has values, or a table in which some entries repeat."""
        state, controls = self._state, self._controls
        switch, select = controls.checkbox("Weigh entries by their values"), controls.select("Values", {})
        found = column("field", switch.model, select.model)

        def update() -> None:
            graph, options = state.graph, state.library.options(state.loaded_source)
            names = graph._data.value_names if graph else []
            select.offer({name: name if not name.isdigit() else f"Column {name}" for name in names})
            select.show(options.values if options and options.values in names else next(iter(names), ""))
            switch.show(state.weighted)
            by_repeats = options and not names
            switch.model.labels = [f"Weigh entries by their {'repeats' if by_repeats else 'values'}"]
            usable = graph and (_has_repeats(graph) if by_repeats else graph._data.has_values or options)
            set_shown(found, graph and (usable or state.weighted))
            set_shown(select.model, state.weighted and options and len(names) > 1)

        switch.on_input(state.set_weighted)
        select.on_input(lambda name: state.set_weighted(True, name))
        follow(state, ["graph", "weighted", "tried_source"], update)
        return found

    def _algorithm(self) -> Column:
        state, line = self._state, markup()
        select = self._controls.select("Algorithm", {}, name="algorithm")
        select.on_input(lambda name: name == CUSTOM or state.choose(name))

        def update() -> None:
            usable = dict.fromkeys([*algorithms_for(state.goal == "load"), state.algorithm])
            titles = {key: f"{ALGORITHMS[key].title} ({key})" for key in usable}
            own = state.cuts and (state.result is None or state.result.algorithm == CUSTOM)
            select.offer({CUSTOM: "Your own cuts or parts", **titles} if own else titles)
            select.show(CUSTOM if own else state.algorithm)
            line.text = help_line("What you typed, dragged or uploaded." if own else ALGORITHMS[state.algorithm].help)

        follow(state, ["algorithm", "goal", "cuts", "result"], update)
        return column("field", select.model, line, self._part_sizes(), *self._extras())

    def _extras(self) -> list[Any]:
        state, controls = self._state, self._controls
        q = controls.number("Column parts, q", low=1, placeholder="As many as p", name="q")
        q.on_input(lambda value: setattr(state, "q", max(int(value or 0), 0)))
        objective = controls.select("Minimise", OBJECTIVES, name="objective").bind(state, "objective")

        imbalance = controls.number("Imbalance limit", mode="float", low=0, step=0.01, name="max_imbalance")
        imbalance.bind(state, "max_imbalance")

        def update() -> None:
            row, applies = ALGORITHMS[state.algorithm], state.goal == "parts" and not state.cuts
            q.show(state.q or None)
            set_shown(q.model, applies and row.rectangular)
            set_shown(imbalance.model, applies and row.takes_imbalance)
            set_shown(objective.model, applies and row.for_tasks)

        follow(state, ["algorithm", "goal", "cuts", "q"], update)
        return [q.model, imbalance.model, objective.model]

    def _part_sizes(self) -> Column:
        state, controls = self._state, self._controls
        kind = controls.select("Part sizes", {"": "Any", "equal": "Equal", "list": "As listed"})
        box = controls.text("Vertices in each part", placeholder="40, 60, 50").on_input(state.set_part_sizes)
        found = column("field", kind.model, box.model)

        def chosen(value: str) -> None:
            if value == "list" and state.result is not None:
                value = ", ".join(map(str, np.diff(state.result.row_cuts)))
            state.set_part_sizes(value)

        def update() -> None:
            listed = state.part_sizes not in ("", "equal")
            kind.show("list" if listed else state.part_sizes)
            box.show(state.part_sizes if listed else "")
            set_shown(box.model, listed)
            set_shown(found, ALGORITHMS[state.algorithm].takes_sizes and not state.cuts)

        kind.on_input(chosen)
        follow(state, ["algorithm", "part_sizes", "cuts"], update)
        return found

    def _goal(self) -> Column:
        state, controls, line = self._state, self._controls, markup()
        switch = controls.action(lambda goal: goal in GOALS and setattr(state, "goal", goal))
        slider = controls.slider("Parts", _SLIDER_END).bind(state, "p")
        slider.model.name = "slider"
        box = controls.number("Number of parts", kind="untitled", low=1, width=58, name="p").bind(state, "p")
        parts = row("line parts", slider.model, box.model)
        limit = controls.number("Most entries in a tile", mode="float", low=0, step=1, name="max_load")
        limit.bind(state, "max_load")

        def update() -> None:
            set_shown(parts, by_parts := state.goal == "parts")
            set_shown(limit.model, not by_parts)
            limit.model.title = "Most weight in a tile" if state.weighted else "Most entries in a tile"
            other, words = ("load", "Set a load limit instead") if by_parts else ("parts", "Set the parts instead")
            line.text = f'<p class="caption"><button data-action="{switch}" value="{other}">{words}</button></p>'
            slider.model.end = max(min(_SLIDER_END, *state.graph.shape) if state.graph else _SLIDER_END, state.p, 2)

        follow(state, ["goal", "graph", "p", "weighted"], update)
        return column("field", parts, limit.model, line)


def _has_repeats(graph: Graph) -> bool:
    """Tell whether a table listed some entry more than once."""
    return graph._data.preview is not None and graph._data.has_repeats
