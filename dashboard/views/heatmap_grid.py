"""Compare's heatmaps: a row for each graph and order, a column for each algorithm, and one colour scale."""

from functools import partial
from itertools import groupby
from typing import Any

from bokeh.models import Column

from symrect.core.partition import Partition
from symrect.dashboard.model.comparison import place_of, places_of
from symrect.dashboard.model.look import STYLE
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime.jobs import Job
from symrect.dashboard.views.blocks import follow, markup, watch
from symrect.dashboard.views.charts import box
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.result_panels import (
    PlotInputs,
    ResultPanel,
    ResultPanels,
    batched_updates,
    result_text,
    row_title,
)
from symrect.figures.color_bar import color_bar
from symrect.figures.style import Style
from symrect.figures.tiles import ColorScale, TileMap, labels_of_one_size
from symrect.figures.wording import load_noun, short_count
from symrect.runtime.progress import checkpoint

_AT_ONCE = 6  # The browser paints every plot again when some are added, so they are sent in groups.
_USUAL_SIDE = 180  # pixels. The labels are laid out for this, and the browser scales them.
_MOST_CELLS = 48  # along a side. Beyond that, a cell stands for the heaviest of a block of tiles.


class HeatmapGridView:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._batch = state, state.comparison
        self._panels = ResultPanels(state, controls)
        self._rows: dict[tuple[str, str], Column] = {}
        self._built: dict[
            ResultPanel, tuple[PlotInputs, Any]
        ] = {}  # Plots wait here, so that a new job need not repeat them.
        self._grid, self._legend = box("rows"), markup()
        self.model = box("rows", self._grid, self._legend, self._panels.clicks)
        follow(self._batch, ["runs", "running"], self._update)
        watch(state, STYLE, self._update)

    def _lay_out(self) -> None:
        self._panels.keep(all_places := places_of(self._batch.runs.plan))
        earlier, self._rows = self._rows, {}
        for key, group in groupby(all_places, lambda place: place[:2]):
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
        if self._batch.runs is None:
            return
        with batched_updates(self.model):
            self._lay_out()
            self._draw(self._describe())

    def _describe(self) -> dict[ResultPanel, Partition]:
        """Write the captions, take away the plots of earlier results, and return the present ones."""
        batch = self._batch
        runs = {place_of(run): run for run in batch.runs.made}
        results: dict[ResultPanel, Partition] = {}
        for place, panel in self._panels.at.items():
            result = runs[place].result if place in runs else None
            waiting = "Failed" if place in runs else "Working…" if batch.running else "Cancelled"
            panel.describe(_figures(result) if result else f"<span>{waiting}</span>", can_open=bool(result))
            if panel.drawn and panel.drawn.loads is not (result and result.loads):
                panel.frame.children, panel.drawn = [], None
            results |= {panel: result} if result else {}
        return results

    def _draw(self, results: dict[ResultPanel, Partition]) -> None:
        style, drawn = self._state.look.style, {panel: panel.drawn for panel in results}

        def fill(plots: dict[ResultPanel, tuple[PlotInputs, Any]], legend: str) -> None:
            with batched_updates(self.model):
                for panel, (decided, plot) in plots.items():
                    panel.frame.children, panel.drawn = [plot], decided
            self._legend.text = legend

        def work(job: Job) -> None:
            from symrect.figures.interactive.heatmaps import heatmap_plot

            self._built = built = {panel: found for panel, found in self._built.items() if panel in results}
            if not results:  # This job has then only imported HoloViews, while the first run is under way.
                return
            maps = [TileMap(result, style, _MOST_CELLS) for result in results.values()]
            scale, plots = ColorScale.covering(maps, style), {}
            legend = _legend(style, scale, maps, load_noun(next(iter(results.values())).matrix))
            all_labels = labels_of_one_size(maps, scale, _USUAL_SIDE, smallest=7.5, largest=9.5)
            for (panel, result), tiles, labels in zip(results.items(), maps, all_labels, strict=True):
                checkpoint()
                wanted = PlotInputs(result.loads, (style, scale, labels.size))
                if not wanted.equals(drawn[panel]):
                    if panel not in built or not wanted.equals(built[panel][0]):
                        plot = heatmap_plot(result, tiles, scale, labels, _USUAL_SIDE, style.theme)
                        self._panels.opens(plot, panel)
                        plot.name = " ".join(["tiles", *panel.place])
                        built[panel] = wanted, plot
                    plots[panel] = built[panel]
                if len(plots) == _AT_ONCE:
                    job.post(partial(fill, plots, legend))
                    plots = {}
            job.post(partial(fill, plots, legend))

        self._state.jobs.cancel("heatmap grid")
        if not (self._batch.running and self._batch.runs.plan.kernel):  # Drawing would distort the kernel's times.
            self._state.jobs.start("heatmap grid", "Drawing", work, lambda _: None)


def _legend(style: Style, scale: ColorScale, maps: list[TileMap], noun: str) -> str:
    title = maps[0].title
    labels = "words" if style.color == "volume" else f"shares of the {noun}, in %"
    key = f'<p class="caption" style="text-align:center">Colour: {title.lower()}. Labels: {labels}.</p>'
    return color_bar(style.colors, scale.ticks(maps), title) + key


def _figures(result: Partition) -> str:
    figures = {
        "Parts": f"{result.p:,}" if result.load_limit else "",
        "Imbalance": f"{result.imbalance:z.2f}",
        "Volume": "" if result.volume is None else short_count(result.volume),
    }
    return "".join(f"<span>{name} <b>{value}</b></span>" for name, value in figures.items() if value)
