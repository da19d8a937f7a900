"""The Compare page: a grid of heatmaps on one colour scale, and spy plots side by side."""

from dataclasses import replace
from html import escape
from typing import Any

from bokeh.models import Column

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.analysis.study import StudyRun
from symrect.core.choices import ORDERS
from symrect.dashboard.model.batch import frame_of, results_of
from symrect.dashboard.model.observables import STYLE
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.batch import BatchPage, titled
from symrect.dashboard.views.blocks import SCREEN_DPI, column, follow, help_line, picture, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.dashboard.views.style_controls import style_controls
from symrect.exports import RESULT_LIST_EXPORTS, STUDY_EXPORTS
from symrect.exports.pictures import plot
from symrect.exports.report import section
from symrect.figures.export_options import ExportOptions

_DECIDING_SETTINGS = ("view", "goal", "p", "max_load", "time_limit", "weighted")  # a change runs the comparison again


class ComparePage(BatchPage):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(state, controls, state.comparison)
        self._inputs: Any = None
        self._overridden: tuple[list[str], list[str]] | None = None

    def build(self) -> Column:
        state, batch = self._state, self._batch
        self._algorithms = self._chips("algorithms", list(ALGORITHMS))
        self._orders = self._chips("orders", list(ORDERS))
        orders = titled("Orderings", self._orders, "One row each.")
        algorithms = titled("Algorithms", self._algorithms, "One column each.")
        card, draw = self._plots_card(self._render)
        state.param.watch(lambda *_: draw(), STYLE)
        batch.param.watch(lambda *_: self._rerun(), ["graphs", "orders", "algorithms", "kernel"])
        follow(state, ["page", "drawn", "time_limit", "workers"], self._rerun)
        self._action = f"panel {card.id}"
        self._controls.wire.on_markup(self._action, self._open)
        downloads = Downloads(state, self._controls, RESULT_LIST_EXPORTS, lambda: results_of(batch.cells) or None)
        timed = {name: STUDY_EXPORTS[name] for name in ("kernel", "speedup")}
        times = Downloads(state, self._controls, timed, lambda: frame_of(batch.cells), "Export the times")
        follow(batch, ["kernel"], lambda: set_shown(times.model, batch.kernel))
        choices = column(
            "card",
            self._graphs(),
            row("tools", orders, algorithms),
            style_controls(state, self._controls),
            self._timing(),
            self._progress("Compare", state.run_comparison),
        )
        return column("stack", choices, self._summary_card(), card, column("card", downloads.model, times.model))

    def _rerun(self) -> None:
        """While the page is in view, offer only the choices that apply, and compare again if an input changed."""
        state, batch = self._state, self._batch
        if state.page != "compare" or state.result is None:
            return
        usable, orders = algorithms_for(state.goal == "load"), list(ORDERS)
        if state.graph.shape[0] != state.graph.shape[1] and set(batch.graphs) <= {state.loaded_source}:
            usable, orders = [name for name in usable if ALGORITHMS[name].rectangular], ["nat"]
        self._algorithms.offer({name: name for name in usable})
        self._orders.offer({name: name for name in orders})
        requested_orders, requested = self._overridden or (batch.orders, batch.algorithms)
        kept = [name for name in requested if name in usable]
        if len(kept) < min(len(requested), 2):
            kept = [name for name in usable if not ALGORITHMS[name].has_time_limit]
        # What a matrix that is not square rules out comes back with the next one that is.
        self._overridden = (requested_orders, requested) if len(orders) == 1 else None
        if len(orders) == 1:
            kept = [name for name in batch.algorithms if name in usable] or usable
        chosen = {"algorithms": kept, "orders": orders if len(orders) == 1 else requested_orders}
        if any(getattr(batch, name) != value for name, value in chosen.items()):
            batch.param.update(chosen)  # which calls this method again
            return
        settings = [getattr(state, name) for name in _DECIDING_SETTINGS]
        timing = batch.kernel and (batch.kernel, state.workers)
        inputs = batch.graphs or id(state.graph), batch.orders, batch.algorithms, settings, timing
        if inputs != self._inputs:
            self._inputs = inputs
            state.message = ""
            state.run_comparison()

    def _open(self, number: str) -> None:
        cells = [cell for cell in self._batch.cells if cell.result]
        if number.isdigit() and int(number) < len(cells) and (result := cells[int(number)].result):
            self._state.open_result(result, self._batch.keys.get(cells[int(number)].record["graph"]))

    def _render(self, cells: list[StudyRun]) -> str:
        from symrect.figures.heatmaps import panel_boxes

        results, options = results_of(cells), ExportOptions(self._state.style, dpi=SCREEN_DPI)
        if not results:
            return ""
        names = (escape("{graph}, {order}, {algorithm}".format(**cell.record)) for cell in cells if cell.result)
        panels = zip(names, panel_boxes(results, options), strict=True)
        buttons = "".join(
            f'<button data-action="{self._action}" value="{k}" title="Open {name} in Explore" '
            f'style="left:{left:.2%};bottom:{bottom:.2%};width:{width:.2%};height:{height:.2%}"></button>'
            for k, (name, (left, bottom, width, height)) in enumerate(panels)
        )
        hint, sections = help_line("Click a panel to open it in Explore."), []
        if any("makespan" in cell.record for cell in cells):
            title, wide = STUDY_EXPORTS["speedup"].title, replace(options, size="two-column")
            sections += [section(title, picture(title, plot(frame_of(cells), "speedup", "png", wide)))]
        for what, lead, over in (("heatmap", hint, buttons), ("spy", "", "")):
            title, png = RESULT_LIST_EXPORTS[what].title, plot(results, what, "png", options)
            sections += [section(title, lead + picture(title, png, len(results) == 1, over))]
        return "".join(sections)
