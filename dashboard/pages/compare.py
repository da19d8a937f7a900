"""The Compare page: a grid of heatmaps on one colour scale, and spy plots side by side."""

from typing import Any

from bokeh.models import Column

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.choices import ORDERS
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.batch import SCREEN_DPI, BatchPage, picture, titled
from symrect.dashboard.pages.explore import style_controls
from symrect.dashboard.views.blocks import column, follow, row
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.exports import OF_SEVERAL
from symrect.exports.pictures import Look, plot_results
from symrect.study import Cell


class ComparePage(BatchPage):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls, state.comparison)
        self._inputs: Any = None

    def build(self) -> Column:
        state, batch = self._state, self._batch
        self._algorithms = self._chips("algorithms", list(ALGORITHMS))
        orders = titled("Orderings", self._chips("orders", list(ORDERS)), "One row each.")
        algorithms = titled("Algorithms", self._algorithms, "One column each.")
        card, draw = self._plots_card(self._render)
        state.param.watch(lambda *_: draw(), ["color", "scale", "true_size"])
        batch.param.watch(lambda *_: self._rerun(), ["graphs", "orders", "algorithms"])
        follow(state, ["page", "drawn", "time_limit"], self._rerun)
        downloads = Downloads(
            state, self._controls, OF_SEVERAL, lambda: [cell.result for cell in batch.cells if cell.result] or None
        )
        choices = column(
            "card",
            self._graphs(),
            row("tools", orders, algorithms),
            style_controls(state, self._controls),
            self._progress("Compare", state.run_comparison),
        )
        return column("stack", choices, self._summary_card(), card, column("card", downloads.model))

    def _rerun(self) -> None:
        """Follow the settings while the page is in view."""
        state, batch = self._state, self._batch
        if state.page != "compare" or state.result is None:
            return
        usable = algorithms_for(state.goal == "load")
        if unusable := set(batch.algorithms) - set(usable):
            kept = [name for name in batch.algorithms if name not in unusable]
            batch.algorithms = kept if len(kept) > 1 else [name for name in usable if not ALGORITHMS[name].timed]
        self._algorithms.offer({name: name for name in usable})
        inputs = (
            batch.graphs or id(state.graph),
            batch.orders,
            batch.algorithms,
            state.view,
            state.goal,
            state.p,
            state.max_load,
            state.time_limit,
        )
        if inputs != self._inputs:
            self._inputs = inputs
            state.message = ""
            state.run_comparison()

    def _render(self, cells: list[Cell]) -> str:
        results, look = [cell.result for cell in cells if cell.result], Look(self._state.style, dpi=SCREEN_DPI)
        shown = ("heatmap", "spy") if results else ()
        pictures = (
            picture(OF_SEVERAL[what].title, plot_results(results, what, "png", look), len(results) == 1)
            for what in shown
        )
        return "".join(pictures)
