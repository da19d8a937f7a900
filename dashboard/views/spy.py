"""The spy plot on screen: rasterised for the region in view, with cuts that can be dragged."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from bokeh.events import MouseLeave, RangesUpdate
from bokeh.models import (
    BasicTicker,
    CustomJS,
    CustomJSHover,
    CustomJSTickFormatter,
    HoverTool,
    LinearColorMapper,
    Spacer,
    Span,
    WheelZoomTool,
)

from symrect.assets import asset
from symrect.core.graph import Matrix
from symrect.dashboard.model.look import THEME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime import compile_ahead
from symrect.dashboard.runtime.jobs import later
from symrect.dashboard.views.blocks import data_source, follow
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.overview import Overview
from symrect.dashboard.views.plot import PlotView
from symrect.errors import SymrectError
from symrect.figures.color_bar import gradient
from symrect.figures.raster import (
    LONE_PIXELS,
    PIXELS_PER_CUT,
    Raster,
    Region,
    clipped,
    cut_look,
    cuts_to_draw,
    entry_colors,
    is_for_datashader,
    rasterise,
    warm_up,
)
from symrect.figures.style import ACCENT, RAISED_TOOLBAR, SELECTED

_MOST_DOTS = 2048
_MOST_NAMED = 50_000  # With no more entries than this in view, hovering over one names its vertices.
_TICK = """
const step = Math.abs(ticks[1] - ticks[0])
const [unit, letter] = step >= 1e5 && ticks.at(-1) >= 1e6 ? [1e6, "M"] : step >= 1e3 ? [1e3, "k"] : [1, ""]
return tick == 0 ? "0" : `${tick / unit}${letter}`
"""


@cache
def _start_once(work: Callable[[], None]) -> None:
    """Compile in the background, after a picture has been sent."""
    later(0.3, work)


class _Request(NamedTuple):
    matrix: Matrix
    region: Region
    dots: int
    color: str


class SpyView(PlotView):
    def __init__(self, state: Tab, controls: Controls) -> None:
        wheel = WheelZoomTool(
            maintain_focus=False, zoom_on_axis=False, speed=1 / 400, visible=False
        )  # The toolbar is narrow.
        tools = ["pan", wheel, "box_zoom", "zoom_in", "zoom_out", "reset"]
        super().__init__(
            state,
            controls,
            "spy",
            tools=tools,
            toolbar_location="above",
            css_classes=["with-toolbar"],
            min_border_left=46,
        )
        plot = self.plot
        plot.toolbar.update(active_scroll=wheel, styles=RAISED_TOOLBAR)
        plot.xaxis.axis_label, plot.yaxis.axis_label = "Column", "Row"
        plot.axis.ticker = BasicTicker(min_interval=1, desired_num_ticks=5)
        plot.axis.formatter = CustomJSTickFormatter(code=_TICK)
        self._image = data_source(["image", "x", "y", "dw", "dh"], "raster")
        self._colors = {above: LinearColorMapper(palette=["white"], low=-0.5, high=255.5) for above in (False, True)}
        add_image = partial(plot.image, "image", "x", "y", "dw", "dh", source=self._image)
        add_image(color_mapper=self._colors[False])
        self._selected = data_source(Region._fields, "selected")
        self._add_cuts(controls)
        plot.quad(
            "left", "right", "top", "bottom", source=self._selected, color=SELECTED, fill_alpha=0.12, line_width=4
        )
        self._found = [data_source(["at"], name) for name in ("found row", "found column")]
        for draw, found in zip((plot.hspan, plot.vspan), self._found, strict=True):
            draw("at", source=found, line_color=SELECTED, line_width=1.5, line_dash="dashed")
        add_image(color_mapper=self._colors[True])  # These are the dots that the lines could hide.
        self._add_hover()
        self.overview, self._left_out = Overview(), ""
        self._raster: Raster | None = None  # the one on screen

        self._matrix: Matrix | None = None
        self._in_view: Region | None = None  # as the browser has it
        self._asked: _Request | None = None
        self._whole: tuple[_Request, Raster] | None = None  # the raster of the whole matrix
        self._window = controls.hidden([0, 1, 0, 1]).on_input(self._moved)
        in_step = CustomJS(args={"plot": plot, "region": self._window.model}, code=asset("spy_window.js"))
        self._window.model.js_on_change("tags", in_step)
        # The wheel's ranges are reported after a wait. A click elsewhere must not get ahead of them.
        for event in (RangesUpdate, MouseLeave):
            plot.js_on_event(event, in_step)
        floor = CustomJS(code=asset("zoom_floor.js"))
        for limits in (plot.x_range, plot.y_range):
            limits.js_on_change("end", floor)
        self._follow(["drawn", "region", "entry_color", "pixel_ratio"], self._fit_size)
        follow(state, THEME, self._show_colors)
        self._follow(["show_cuts"], self._draw_cuts)
        self._follow(["drawn", "tile"], self._draw_selection)

    def _add_cuts(self, controls: Controls) -> None:
        plot = self.plot
        self._cuts = [data_source(["at", "number", "width", "alpha"], name) for name in ("row cuts", "column cuts")]
        self._lines = [
            draw("at", source=cuts, line_color=ACCENT, line_width="width", line_alpha="alpha").glyph
            for draw, cuts in zip((plot.hspan, plot.vspan), self._cuts, strict=True)
        ]
        handles = [
            Span(
                dimension=dimension,
                location=-1e9,  # out of sight; BokehJS throws on a span that was never painted
                syncable=False,
                line_color=ACCENT,
                line_width=4,
            )
            for dimension in ("width", "height")
        ]
        moved = Spacer(visible=False)
        controls.wire.listen(moved, "tags", self._dragged)
        script = CustomJS(
            args={"plot": plot, "handles": handles, "lines": self._cuts, "moved": moved}, code=asset("drag_cuts.js")
        )
        for handle in handles:
            plot.add_layout(handle)
        plot.js_on_change("inner_width", script)  # This first happens once the plot is on the page.

    def _add_hover(self) -> None:
        """Entries carry two positions each. The labels of the rows and columns in view are sent once."""
        self._entries = data_source(["row", "col"], "entries")
        self._names = {side: data_source(["at", "label"]) for side in ("row", "col")}
        squares = self.plot.block("col", "row", 1, 1, source=self._entries, fill_color=None, line_color=None)
        code = "return names.data.label[value - names.data.at[0]]"
        formatters = {
            f"@{side}": CustomJSHover(args={"names": names}, code=code) for side, names in self._names.items()
        }
        tooltips = [("From", "@row{label}"), ("To", "@col{label}")]
        self.plot.add_tools(HoverTool(renderers=[squares], tooltips=tooltips, formatters=formatters, visible=False))

    def _draw_cuts(self) -> None:
        result, region, room = self._state.result, self._in_view, self._side / PIXELS_PER_CUT
        assert region is not None
        sides, left_out = ((result.row_cuts, *region[:2]), (result.col_cuts, *region[2:])), ""
        for source, (cuts, start, stop) in zip(self._cuts, sides, strict=True):
            numbers = cuts_to_draw(cuts, start, stop, room) if self._state.look.show_cuts else np.arange(0)
            looks = {name: [value] * len(numbers) for name, value in cut_look(len(numbers), room).items()}
            source.data = {"at": cuts[numbers].tolist(), "number": numbers.tolist(), **looks}
            if self._state.look.show_cuts and len(numbers) < (in_view := len(cuts_to_draw(cuts, start, stop, np.inf))):
                left_out = f"{len(numbers)} of {in_view:,} cuts drawn; zoom in for more"
        self._left_out = left_out
        self._show_title()

    def _show_colors(self) -> None:
        theme = self._state.look.plot_theme
        color = self._raster.color if self._raster else "count"
        for above_cuts, mapper in self._colors.items():
            mapper.palette = entry_colors(color, theme, above_cuts)
        for lines in self._lines:
            lines.line_color = theme.cut_color(color)
        self.plot.background_fill_color = theme.field
        self.overview.recolor(theme)
        self._show_title()

    def _show_title(self) -> None:
        remark, raster = self._left_out or "scroll to zoom, drag a cut", self._raster
        if raster and raster.color != "count":
            low, high = ("negative", "positive") if raster.color == "sign" else (f"{end:.3g}" for end in raster.ends)
            ramp = gradient(self._state.look.plot_theme.entry_palette(raster.color))
            remark = f'{low}<i class="ramp" style="{ramp}"></i>{high}'
        self.title.text = f"<h2>Entries<small>{remark}</small></h2>"

    def mark(self, row: int | None, col: int | None) -> None:
        for source, at in zip(self._found, (row, col), strict=True):
            source.data = {"at": [] if at is None else [at + 0.5]}

    def _draw_selection(self) -> None:
        result, tile = self._state.result, self._state.look.tile
        sides = [*result.row_cuts[tile[0] :][:2], *result.col_cuts[tile[1] :][:2]] if tile else []
        self._selected.data = {name: [int(side) for side in sides[k : k + 1]] for k, name in enumerate(Region._fields)}

    def _fit_size(self) -> None:
        """Bring the ranges and the image in line with the matrix, the region and the plot's size."""
        matrix, plot = self._state.drawn.matrix, self.plot
        whole = region = clipped(None, matrix.shape)
        plot.axis[0].ticker.desired_num_ticks = 5 if self._side > 260 else 3
        with suppress(SymrectError):
            region = clipped(self._state.look.region, matrix.shape)
        if self._matrix is None or self._matrix.shape != matrix.shape:
            rows, cols = matrix.shape
            plot.x_range.update(bounds=(0, cols), reset_start=0, reset_end=cols, min_interval=min(4, cols))
            plot.y_range.update(bounds=(0, rows), reset_start=rows, reset_end=0, min_interval=min(4, rows))
            self._in_view = None
        if region != self._in_view:
            self._window.show(list(region))
            if plot.document is None:  # from then on, the browser moves the ranges
                plot.x_range.update(start=region.left, end=region.right)
                plot.y_range.update(start=region.bottom, end=region.top)
        self._matrix, self._in_view = matrix, region
        self._draw_cuts()
        ratio, color = (
            self._state.look.pixel_ratio,
            self._state.look.entry_color if matrix.graph._data.has_values else "count",
        )
        asked = _Request(matrix, region, min(int(self._side * ratio), _MOST_DOTS), color)
        if asked == self._asked:
            return
        self._asked, known, side = asked, self._whole, self._side

        def work(_: Any) -> tuple[Raster, np.ndarray, tuple[_Request, Raster] | None]:
            """Return the raster of the region, its shades, and the new value of `_whole`."""
            kept, everything = known if known and known[0].matrix is matrix else None, asked._replace(region=whole)
            needed = region == whole or (not kept and matrix._data.counts.in_memory)  # on Dask it takes a pass
            if needed and (kept is None or kept[0] != everything):
                kept = everything, rasterise(*everything, wait=False)
            raster = kept[1] if kept and region == whole else rasterise(*asked, wait=False)
            return raster, raster.shades(LONE_PIXELS * max(raster.counts.shape) / side), kept

        def done(found: tuple[Raster, np.ndarray, tuple[_Request, Raster] | None]) -> None:
            self._raster, shades, self._whole = found
            self._redraw(lambda: self._draw_raster(matrix, found[0], shades))
            self.overview.show(matrix, region, self._whole[1] if self._whole else None)
            self._show_colors()
            self._pictured()
            _start_once(compile_ahead.start)
            # Datashader's code cannot be cached, and takes 150 MiB, so it is not loaded before it has a use.
            if is_for_datashader(matrix, region):
                _start_once(warm_up)

        self._state.jobs.start(f"raster {plot.id}", "Drawing", work, done)

    def _draw_raster(self, matrix: Matrix, raster: Raster, shades: np.ndarray) -> None:
        top, bottom, left, right = raster.region
        self._image.data = raster.image_columns(shades)
        named = raster.single_entries and np.count_nonzero(raster.counts) <= _MOST_NAMED
        if not named and not len(self._entries.data["row"]):
            return
        rows, cols = np.nonzero(raster.counts if named else np.zeros((0, 0)))
        self._entries.data = {"row": (rows + top).astype(np.int32), "col": (cols + left).astype(np.int32)}
        for axis, (names, ends) in enumerate(zip(self._names.values(), ((top, bottom), (left, right)), strict=True)):
            at = np.arange(*ends) if named else np.arange(0)
            names.data = {"at": at.tolist(), "label": [str(label)[:200] for label in matrix._data.labels_at(at, axis)]}

    def _moved(self, sides: list[float | None]) -> None:
        if self._matrix is None:
            return
        shape = self._matrix.shape
        with suppress(SymrectError):
            self._in_view = region = clipped([side and round(side, 6) for side in sides], shape)
            self._state.look.region = None if region == clipped(None, shape) else tuple(region)

    def _dragged(self, move: list[Any]) -> None:
        if self._state.result is not None:
            self._state.move_cut(*move[:4])
