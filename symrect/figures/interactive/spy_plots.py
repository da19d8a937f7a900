"""A spy plot drawn with HoloViews, and a version of it that zooms without a server."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    HoverTool,
    PanTool,
    ResetTool,
    WheelZoomTool,
)

from symrect.assets import asset
from symrect.core.partition import Partition
from symrect.figures.interactive.rendering import square_plot
from symrect.figures.raster import LONE_PIXELS, PIXELS_PER_CUT, Raster, Region, cut_look, cut_segments, entry_colors
from symrect.figures.style import LIGHT, RAISED_TOOLBAR, Style, Theme
from symrect.figures.tiles import TileMap, tile_facts

_LEVELS = 128, 171, 256, 342, 512, 683, 1024, 2048  # dots across. A finer level shows once each dot has a pixel.
_LARGE_DOT = 4  # pixels. From there on, no dot has to grow.


def spy_plot(region: Region, theme: Theme, color: str = "count", axis_labels: Sequence[str] = ()) -> Any:
    """Return an empty plot. It has the entries, the cuts, and again those entries that a cut could hide."""

    def overlay() -> Any:
        under, above = (
            hv.Image(np.zeros((2, 2), np.uint8), bounds=(0, 0, 1, 1)).opts(
                backend="bokeh", cmap=entry_colors(color, theme, above_cuts), clim=(-0.5, 255.5)
            )
            for above_cuts in (False, True)
        )
        return under * hv.Segments([]).opts(backend="bokeh", color=theme.cut_color(color)) * above

    plot = square_plot(overlay, theme, region[:2], region[2:], axis_labels)
    under, cuts, above = plot.renderers
    cuts.data_source.data = _cut_columns(np.empty((0, 4)), 1)
    cuts.glyph.update(line_width="width", line_alpha="alpha")
    above.data_source = under.data_source
    plot.update(background_fill_color=theme.field, lod_timeout=60)
    return plot


def spy_columns(result: Partition, raster: Raster, pixels: float, cuts: bool = True) -> list[dict[str, Any]]:
    """Return the data of a spy plot's first two renderers, for a raster that is drawn so many pixels wide."""
    room = pixels / PIXELS_PER_CUT
    lines = cut_segments(result, raster.extent, room) if cuts else np.empty((0, 4))
    shades = raster.shades(LONE_PIXELS * max(raster.counts.shape) / pixels)
    return [raster.image_columns(shades), _cut_columns(lines, room)]


def _cut_columns(lines: np.ndarray, room: float) -> dict[str, np.ndarray]:
    looks = {name: np.full(len(lines), value) for name, value in cut_look(len(lines) // 2, room).items()}
    return dict(zip(("x0", "y0", "x1", "y1"), lines.T.copy(), strict=True)) | looks


def offline_spy_plot(
    result: Partition, finest: Raster, region: Region, cuts: bool, axis_labels: Sequence[str], wheel_zooms: bool
) -> Any:
    """The plot carries its entries at several resolutions, because shrinking an image would drop some of them."""
    plot = spy_plot(region, LIGHT, finest.color, axis_labels)
    dots = max(finest.counts.shape)
    rasters = [*(finest.coarsened(most) for most in _LEVELS if most < dots), finest]
    widths = [*(max(raster.counts.shape) for raster in rasters), _LARGE_DOT * dots]
    if finest.color != "count":
        rasters = [replace(raster, given_ends=finest.ends) for raster in rasters]
    levels = [
        [pixels, *map(ColumnDataSource, spy_columns(result, raster, pixels, cuts))]
        for raster, pixels in zip([*rasters, rasters[-1]], widths, strict=True)
    ]
    shown = [renderer.data_source for renderer in plot.renderers[:2]]
    choose = CustomJS(args={"plot": plot, "levels": levels, "shown": shown}, code=asset("spy_level.js"))
    plot.js_on_change("inner_width", choose)
    for limits, ends in ((plot.y_range, region[:2]), (plot.x_range, region[2:])):
        limits.update(bounds=ends, min_interval=min(4, ends[1] - ends[0]))
        limits.js_on_change("end", choose)
    wheel = WheelZoomTool(maintain_focus=False, zoom_on_axis=False, speed=1 / 400)
    plot.add_tools(pan := PanTool(), wheel, BoxZoomTool(), ResetTool(), _hover(plot, result, finest))
    plot.toolbar.update(active_scroll=wheel if wheel_zooms else None, active_drag=pan, logo=None, autohide=True)
    plot.toolbar.styles = RAISED_TOOLBAR if axis_labels else {}
    plot.update(toolbar_location="above", toolbar_inner=not axis_labels)
    return plot


def _hover(plot: Any, result: Partition, finest: Raster) -> HoverTool:
    """Name the row, the column and the tile under the pointer. If each dot is one entry, give their labels too."""
    tiles = TileMap(result, Style(true_size=True))
    sides = {side: getattr(tiles, side).astype(float) for side in Region._fields}
    source = ColumnDataSource({**sides, **tile_facts(result, tiles)})
    cells = plot.quad(**{side: side for side in sides}, source=source, fill_color=None, line_color=None)
    formatters: dict[str, Any] = {}
    for axis, (name, (first, end)) in enumerate((("$y", finest.extent[:2]), ("$x", finest.extent[2:]))):
        named = np.arange(first, end if finest.single_entries else first)
        labels = [str(label)[:200] for label in result.matrix._data.labels_at(named, axis)]
        formatters[name] = CustomJSHover(args={"first": first, "labels": labels}, code=asset("name_position.js"))
    facts = [fact for fact in tiles.tooltips if fact[0] not in ("Rows", "Columns")]
    tooltips = [("Row", "$y{label}"), ("Column", "$x{label}"), *facts]
    return HoverTool(
        renderers=[cells], tooltips=tooltips, formatters=formatters, point_policy="follow_mouse", visible=False
    )
