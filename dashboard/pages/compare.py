"""The Compare page: a grid of heatmaps on one colour scale, imbalance against volume, and linked spy plots."""

from bokeh.models import Column

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.pages.batch import BatchPage, headline
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown
from symrect.dashboard.views.charts import box, card_title
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.heatmap_grid import HeatmapGridView
from symrect.dashboard.views.linked_spies import LinkedSpies
from symrect.dashboard.views.menus import menu
from symrect.dashboard.views.style_controls import style_controls

_ABOUT = "Imbalance is the heaviest tile over the average, less one. Volume is the words sent in a product y = Ax."


class ComparePage(BatchPage):
    def __init__(self, state: Tab, controls: Controls) -> None:
        super().__init__(state, controls, state.comparison)
        self._title = markup(headline("Compare the algorithms", _ABOUT))

    def build(self) -> Column:
        state, batch, controls = self._state, self._batch, self._controls
        grid, spies = HeatmapGridView(state, controls), LinkedSpies(state, controls)
        style = menu(state, controls, "compare style", "Style", lambda: [style_controls(state, controls)], "quiet")
        title = row("line title", card_title("Tiles", "click one to explore it"), style)
        loading = self._loading(lambda: batch.runs and not (batch.running and batch.runs.plan.kernel))
        tiles = column("card", title, loading, grid.model, self._note())
        follow(batch, ["runs"], lambda: set_shown(tiles, batch.runs))
        follow(batch, ["runs"], self._show_title)
        tradeoff, speedup = self._charts(("tradeoff", "speedup"))
        beside = box("narrow-and-wide", tradeoff, spies.model)
        return column(
            "stack",
            self._heading(self._title, controls.button("Run again", state.comparison.run_again)),
            self._choices(),
            self._results(self._failures(), tiles, beside, speedup, self._tables(lambda name: name == "kernel")),
        )

    def _show_title(self) -> None:
        if runs := self._batch.runs:
            plan, ways = runs.plan, runs.total // len(runs.plan.graphs)
            graphs = plan.graphs[0][0] if len(plan.graphs) == 1 else f"{len(plan.graphs)} graphs"
            goal = "".join(f"into {p:,}\N{NBSP}×\N{NBSP}{p:,} tiles" for p in plan.parts) or "within a load limit"
            goal += ", by weight" * plan.weighted
            self._title.text = headline(f"{ways} way{'s' * (ways > 1)} to cut {graphs} {goal}", _ABOUT)
