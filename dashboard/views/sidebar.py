"""The controls for view, order, goal and algorithm, each with its line of help."""

from collections.abc import Mapping
from typing import Any

import panel as pn

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.assets import asset
from symrect.choices import CUSTOM, ORDERS, VIEWS
from symrect.dashboard.model.cut_settings import GOALS
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import bound, column, control, follow, help_line, markup, on_input, reveal, row
from symrect.dashboard.views.source_picker import SourcePicker

_SLIDER_END = 64
_GOAL_HELP = {
    "parts": "The lightest heaviest tile for p × p tiles.",
    "load": "The fewest parts with no tile above the limit.",
}


class Sidebar(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state

    def __panel__(self) -> pn.Column:
        state = self._state
        view = self._choice("view", "View", VIEWS)
        order = self._choice("order", "Ordering", {**ORDERS, CUSTOM: "The permutation that came with the result."})
        algorithm = self._choice("algorithm", "Algorithm", {name: found.help for name, found in ALGORITHMS.items()})
        goal = self._goal()
        seconds = bound(pn.widgets.FloatInput, state, "time_limit", label="Time limit of opt (s)", start=0, end=3600)

        def show_what_applies() -> None:
            order.visible = algorithm.visible = state.page == "explore"
            goal.visible = state.page != "study"
            batch = {"compare": state.comparison, "study": state.study}.get(state.page)
            reveal(seconds, "opt" in (batch.algorithms if batch else [state.algorithm]))

        for owner, names in (
            (state, ["page", "algorithm"]),
            (state.comparison, ["algorithms"]),
            (state.study, ["algorithms"]),
        ):
            follow(owner, names, show_what_applies)
        return column("sidebar", SourcePicker(state), view, order, goal, algorithm, seconds)

    def _options(self, name: str) -> dict[str, str]:
        state = self._state
        if name == "algorithm":
            usable = dict.fromkeys([*algorithms_for(state.goal == "load"), state.algorithm])
            return {f"{key} · {ALGORITHMS[key].title}": key for key in usable}
        keys = VIEWS if name == "view" else [*ORDERS, *([] if state.permutation is None else [CUSTOM])]
        return {key: key for key in keys}

    def _choice(self, name: str, label: str, helps: Mapping[str, str]) -> pn.Column:
        state, line = self._state, markup()
        select = control(pn.widgets.Select, label=label, options=self._options(name), value=getattr(state, name))
        on_input(select, lambda value: setattr(state, name, value))

        def update() -> None:
            select.param.update(options=self._options(name), value=getattr(state, name))
            line.value = help_line(helps[getattr(state, name)])

        follow(state, [name, "goal", "graph"], update)
        return column("field", select, line)

    def _goal(self) -> pn.Column:
        state, line = self._state, markup()
        options: dict[str, Any] = {title: name for name, title in GOALS.items()}
        kind = bound(pn.widgets.Select, state, "goal", label="Goal", options=options)
        sheets = [asset("controls.css"), asset("slider.css")]
        slider = bound(pn.widgets.IntSlider, state, "p", label="Parts", start=1, end=_SLIDER_END, stylesheets=sheets)
        parts = row("line parts", slider, bound(pn.widgets.IntInput, state, "p", label="", start=1, width=58))
        limit = bound(pn.widgets.IntInput, state, "max_load", label="Most entries in a tile", start=1)

        def update() -> None:
            parts.visible, limit.visible = state.goal == "parts", state.goal == "load"
            line.value = help_line(_GOAL_HELP[state.goal])
            slider.end = max(min(_SLIDER_END, *state.graph.shape) if state.graph else _SLIDER_END, state.p, 2)

        follow(state, ["goal", "graph", "p"], update)
        return column("field", kind, line, parts, limit)
