"""The Compare page: a grid of heatmaps on one colour scale, imbalance against volume, and linked spy plots."""

from typing import Any

from bokeh.models import Column

from symrect.algorithms import algorithms_for
from symrect.analysis.study import StudyRun
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.batch import BatchPage, headline
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown
from symrect.dashboard.views.charts import box, card_title
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.heatmap_grid import HeatmapGridView
from symrect.dashboard.views.linked_spies import LinkedSpies
from symrect.dashboard.views.menus import menu
from symrect.dashboard.views.style_controls import style_controls

_DECIDING_SETTINGS = ("view", "goal", "p", "max_load", "time_limit", "weighted")  # a change runs the comparison again
_CHOICES = ["graphs", "orders", "algorithms", "usable_orders", "usable_algorithms", "kernel"]
_ABOUT = "Imbalance is the heaviest tile over the average, less one. Volume is the words sent in a product y = Ax."


class ComparePage(BatchPage):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls, state.comparison)
        self._inputs: Any = None
        self._title = markup(headline("Compare the algorithms", _ABOUT))

    def build(self) -> Column:
        state, batch, controls = self._state, self._batch, self._controls
        batch.param.watch(lambda *_: self._follow_inputs(), _CHOICES)
        follow(state, ["page", "drawn", "time_limit", "workers"], self._follow_inputs)
        grid, spies = HeatmapGridView(state, controls, self._open), LinkedSpies(state, controls, self._open)
        style = menu(state, controls, "compare style", "Style", lambda: [style_controls(state, controls)], "quiet")
        title = row("line title", card_title("Tiles", "click one to explore it"), style)
        loading = self._loading(lambda: batch.total and not (batch.running and batch.kernel))
        tiles = column("card", title, loading, grid.model, self._note())
        follow(batch, ["places"], lambda: set_shown(tiles, batch.places))
        tradeoff, speedup = self._charts("compare", ("tradeoff", "speedup"))
        return column(
            "stack",
            self._heading(self._title, controls.button("Run again", self._run_again)),
            self._choices(),
            self._failures(),
            tiles,
            box("narrow-and-wide", tradeoff, spies.model),
            speedup,
            self._tables(lambda name: name == "kernel"),
        )

    def _follow_inputs(self) -> None:
        """While the page is in view, offer only the choices that apply, and compare again if an input changed."""
        state, batch = self._state, self._batch
        if state.page != "compare" or state.result is None:
            return
        self._fit(state.goal, algorithms_for(state.goal == "load"))
        graphs = [(key, state.library.options(key)) for key in batch.graphs or [state.loaded_source]]
        chosen = [getattr(batch, name) for name in _CHOICES] + [getattr(state, name) for name in _DECIDING_SETTINGS]
        if (inputs := (graphs, chosen, batch.kernel and state.workers)) != self._inputs:
            self._inputs = inputs
            self._run()

    def _run_again(self) -> None:
        """After a cancelled comparison, only the missing runs are made."""
        if len(self._batch.cells) == self._batch.total:
            self._state.comparison.forget()
        self._run()

    def _run(self) -> None:
        state = self._state
        state.message = ""
        state.run_comparison()
        if not state.message:
            names, runs = list(self._batch.keys), self._batch.total
            graphs = names[0] if len(names) == 1 else f"{len(names)} graphs"
            tiles = f"{state.p:,}\N{NBSP}×\N{NBSP}{state.p:,}"
            goal = f"into {tiles} tiles" if state.goal == "parts" else "within a load limit"
            ways = runs // len(names)
            self._title.text = headline(f"{ways} way{'s' * (ways > 1)} to cut {graphs} {goal}", _ABOUT)

    def _open(self, cell: StudyRun) -> None:
        if cell.result:
            self._state.open_result(cell.result, self._batch.keys.get(cell.record["graph"]))
