"""Compare's spy plots. Those of matrices with one shape zoom together, and are rasterised again for each zoom."""

from contextlib import suppress
from typing import Any

from bokeh.events import RangesUpdate
from bokeh.models import CustomJS, PanTool, Range1d, Spacer, WheelZoomTool

from symrect.assets import asset
from symrect.core.partition import Partition
from symrect.dashboard.model.comparison import place_of
from symrect.dashboard.model.look import THEME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.charts import box, card_title
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.result_panels import PlotInputs, ResultPanel, ResultPanels, batched_updates, row_title
from symrect.errors import SymrectError
from symrect.figures.raster import clipped, rasterise
from symrect.runtime.progress import checkpoint

_USUAL_SIDE = 240  # pixels, until the browser reports the real one

Shape = tuple[int, int]


class LinkedSpies:
    """Results that share a matrix share a plot, which has the cuts of the last of them."""

    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._batch = state, state.comparison
        self._panels = ResultPanels(state, controls)
        self._results: dict[ResultPanel, Partition] = {}
        self._ranges: dict[Shape, tuple[Range1d, Range1d]] = {}
        self._side = _USUAL_SIDE
        self._grid, self._remark, self._moves = box("squares"), markup(), Spacer(visible=False)
        show_all = controls.button("Show all", self._show_all, "quiet")
        title = row("line title", card_title("Entries", "scroll to zoom them together"), show_all)
        self.model = column("card", title, self._grid, self._remark, self._moves, self._panels.clicks)
        controls.wire.listen(self._moves, "tags", self._moved)
        follow(self._batch, ["runs", "running"], self._lay_out)
        watch(state, [*THEME, "pixel_ratio"], self._draw)

    def _show_all(self) -> None:
        for x, y in self._ranges.values():
            # Python never learns of a zoom through the ranges, so it has to ask the browser to undo it.
            x.tags = y.tags = [len(x.tags) and x.tags[0] + 1]
        self._state.look.regions = {}
        self._draw()

    def _lay_out(self) -> None:
        """While runs are under way, plots only go, because the next result may take a new one's place."""
        runs = list(self._batch.runs.made) if self._batch.runs else []
        if self._batch.running:
            shown = {id(result) for result in self._results.values()}
            runs = [run for run in runs if id(run.result) in shown]
        last = {run.result.matrix: run for run in runs if run.result}
        results = {place_of(run): run.result for run in last.values() if run.result}
        self._panels.keep(list(results))
        self._results = {self._panels.at[place]: result for place, result in results.items()}
        for panel in self._results:
            panel.describe(f"<span>{row_title(panel.place)}</span>", can_open=True)
        set_shown(self.model, results)
        self._grid.children = [panel.model for panel in self._results]
        self._draw()

    def _moved(self, move: list[Any]) -> None:
        shape, self._side = (move[1], move[2]), min(max(int(move[3]), 50), 600)
        with suppress(SymrectError):
            region = clipped([round(side, 6) for side in move[4:]], shape)
            self._state.look.regions = self._state.look.regions | {shape: region}
        self._draw()

    def _draw(self) -> None:
        theme, side, dots = (
            self._state.look.plot_theme,
            self._side,
            int(self._side * min(self._state.look.pixel_ratio, 3)),
        )
        results, drawn = self._results, {panel: panel.drawn for panel in self._results}
        shapes = {result.matrix.shape for result in results.values()}
        regions = {shape: self._state.look.regions.get(shape) or clipped(None, shape) for shape in shapes}

        def work(_: Any) -> list[tuple[ResultPanel, Any, Any, PlotInputs]]:
            from symrect.figures.interactive.spy_plots import spy_columns, spy_plot

            changes = []
            for panel, result in results.items():
                checkpoint()
                region, before = regions[result.matrix.shape], drawn[panel]
                if not (wanted := PlotInputs(result.loads, (theme, region, dots))).equals(before):
                    keeps = before and before.loads is result.loads and before.look[0] is theme
                    plot = None if keeps else spy_plot(clipped(None, result.matrix.shape), theme)
                    raster = rasterise(result.matrix, region, dots, wait=False)
                    changes.append((panel, plot, spy_columns(result, raster, side), wanted))
            return changes

        def done(changes: list[tuple[ResultPanel, Any, Any, PlotInputs]]) -> None:
            # A range that no plot shows any more has lost its zoom, so a new one starts from the region.
            self._ranges = {shape: both for shape, both in self._ranges.items() if both[0].document is not None}
            with batched_updates(self.model):
                for change in changes:
                    self._fill(*change)

        zoomed = [region for shape, region in regions.items() if region != clipped(None, shape)]
        words = (
            f"Rows {top:,} to {bottom - 1:,}, columns {left:,} to {right - 1:,}." for top, bottom, left, right in zoomed
        )
        self._remark.text = help_line(" ".join(words) or "Results that keep the order share one plot.")
        self._state.jobs.cancel("linked spies")
        if results:
            self._state.jobs.start("linked spies", "Drawing", work, done)

    def _fill(self, panel: ResultPanel, new: Any, data: list[dict[str, Any]], drawn: PlotInputs) -> None:
        plot, panel.drawn = new or panel.frame.children[0], drawn
        for renderer, columns in zip(plot.renderers[:2], data, strict=True):
            renderer.data_source.data = columns
        if new:
            plot.name = " ".join(["spy", *panel.place])
            self._link(self._panels.opens(plot, panel), self._results[panel].matrix.shape)
            panel.frame.children = [plot]

    def _link(self, plot: Any, shape: Shape) -> None:
        if shape not in self._ranges:
            top, bottom, left, right = self._state.look.regions.get(shape) or clipped(None, shape)
            self._ranges[shape] = _range(left, right, 0, shape[1]), _range(bottom, top, shape[0], 0)
        plot.x_range, plot.y_range = self._ranges[shape]
        wheel = WheelZoomTool(maintain_focus=False, zoom_on_axis=False, speed=1 / 400, syncable=False)
        plot.add_tools(PanTool(syncable=False), wheel)
        plot.toolbar.update(active_scroll=wheel, active_drag="auto")
        report = CustomJS(args={"moves": self._moves, "shape": list(shape)}, code=asset("report_zoom.js"))
        plot.js_on_event(RangesUpdate, report)
        plot.js_on_change("inner_width", report)


def _range(start: int, end: int, first: int, last: int) -> Range1d:
    """`first` and `last` are its ends when all is shown."""
    size = max(first, last)
    limits = {"reset_start": first, "reset_end": last, "bounds": (0, size), "min_interval": min(4, size)}
    found = Range1d(start=start, end=end, syncable=False, **limits)
    found.js_on_change("end", CustomJS(code=asset("zoom_floor.js")))
    found.js_on_change("tags", CustomJS(code="cb_obj.reset()"))
    return found
