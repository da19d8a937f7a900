"""Compare's heatmaps: a row for each graph and order, a column for each algorithm, and one colour scale."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

from bokeh.models import Column

from symrect.analysis.study import StudyRun
from symrect.core.partition import Partition
from symrect.dashboard.model.comparison import place_of
from symrect.dashboard.model.observables import STYLE
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.jobs import Job
from symrect.dashboard.views.blocks import color_bar, follow, markup
from symrect.dashboard.views.charts import box
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.result_panels import ResultPanel, ResultPanels, result_text, row_title
from symrect.figures.tiles import ColorScale, TileMap
from symrect.figures.wording import load_noun, short_count
from symrect.runtime.progress import checkpoint

_MOST_CELLS = 48  # along a side. Beyond that, a cell stands for the heaviest of a block of tiles.


class HeatmapGrid:
    def __init__(self, state: State, controls: Controls, on_open: Callable[[StudyRun], None]) -> None:
        self._state, self._batch = state, state.comparison
        self._panels = ResultPanels(self._batch, controls, on_open)
        self._rows: dict[tuple[str, str], Column] = {}
        self._grid, self._legend = box("rows"), markup()
        self.model = box("rows", self._grid, self._legend, self._panels.clicks)
        follow(self._batch, ["places", "cells", "running"], self._update)
        state.param.watch(lambda *_: self._update(), STYLE)

    def _lay_out(self) -> None:
        self._panels.keep(self._batch.places)
        earlier, self._rows = self._rows, {}
        for key, group in groupby(self._batch.places, lambda place: place[:2]):
            places = list(group)
            title = f'<p class="row-title">{row_title(places[0])}</p>'
            found = self._rows[key] = earlier.get(key) or box("panel", result_text(title), box("columns"))
            count = len(places)
            half = count if count <= 4 else -(-count // 2)
            found.children[1].update(
                children=[self._panels.at[place].model for place in places],
                styles={"--all": str(count if count <= 7 else half), "--half": str(half)},
            )
        self._grid.children = list(self._rows.values())

    def _update(self) -> None:
        batch, style = self._batch, self._state.style
        self._lay_out()
        cells = {place_of(cell): cell for cell in batch.cells}
        results: dict[ResultPanel, Partition] = {}
        for place, panel in self._panels.at.items():
            result = cells[place].result if place in cells else None
            waiting = "Failed" if place in cells else "Working…" if batch.running else "Cancelled"
            panel.describe(_figures(result) if result else f"<span>{waiting}</span>", can_open=bool(result))
            if panel.drawn and panel.drawn[0] is not (result and result.loads):
                panel.frame.children, panel.drawn = [], None
            results |= {panel: result} if result else {}
        drawn = {panel: panel.drawn for panel in results}

        def work(job: Job) -> str:
            from symrect.dashboard.views.holoviews_panels import heatmap_plot

            if not results:  # This job has then only imported HoloViews, while the first run is under way.
                return ""
            maps = [TileMap(result, style, _MOST_CELLS) for result in results.values()]
            scale = ColorScale.covering(maps, style)
            for (panel, result), tiles in zip(results.items(), maps, strict=True):
                checkpoint()
                if not drawn[panel] or drawn[panel][1:] != (style, scale):
                    plot = self._panels.opens(heatmap_plot(result, tiles, scale, style.theme), panel)
                    plot.name = " ".join(["tiles", *panel.place])
                    job.post(partial(_fill, panel, plot, (result.loads, style, scale)))
            labels = "words" if style.color == "volume" else f"shares of the {load_noun(result.matrix)}, in %"
            key = f'<p class="caption" style="text-align:center">Colour: {maps[0].title.lower()}. Labels: {labels}.</p>'
            return color_bar(style.colors, scale.ticks(), maps[0].title) + key

        self._state.jobs.cancel("heatmap grid")
        if batch.may_draw:
            self._state.jobs.start("heatmap grid", "Drawing", work, partial(setattr, self._legend, "text"))


def _fill(panel: ResultPanel, plot: Any, drawn: Any) -> None:
    panel.frame.children, panel.drawn = [plot], drawn


def _figures(result: Partition) -> str:
    figures = {
        "Parts": f"{result.p:,}" if result.load_limit else "",
        "Imbalance": f"{result.imbalance:z.2f}",
        "Volume": "" if result.volume is None else short_count(result.volume),
    }
    return "".join(f"<span>{name} <b>{value}</b></span>" for name, value in figures.items() if value)
