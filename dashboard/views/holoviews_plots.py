"""The heatmap and the spy plot as HoloViews objects, for layouts of your own."""

import re
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import BasicTicker, HoverTool, NumeralTickFormatter

from symrect.analysis.timing import Timing
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.errors import SymrectError
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.grids import HeatmapGrid, SpyGrid
from symrect.figures.interactive.heatmaps import heatmap_layers
from symrect.figures.raster import (
    LONE_PIXELS,
    PIXELS_PER_CUT,
    Region,
    check_entry_color,
    clipped,
    colored,
    cut_segments,
    rasterise,
)
from symrect.figures.style import BEYOND, LIGHT, PAPER, Style
from symrect.figures.tiles import tile_facts

_PIXELS_PER_INCH = 97  # Two plots of one column then fit side by side in a notebook.
_PIXELS_PER_POINT = 13 / FONT_SIZE  # The default font size on paper stands for the usual one on screen.
_MARGIN = 3  # pixels between a matrix and its frame, which would otherwise hide the first and last rows


def heatmap(
    result: Partition | Timing,
    *,
    size: str | None = None,
    color: str = "share",
    scale: str = "linear",
    true_size: bool = False,
    title: str | None = None,
    names: str | Mapping[str, str] | None = None,
    font_size: float = FONT_SIZE,
    color_map: str = "blues",
    color_range: tuple[float, float] | None = None,
) -> Any:
    """Plot the loads of a result's tiles, or the times of a timing. The options are those of `symrect.export`.

    Returns:
        A HoloViews `Overlay`, which shows each tile's figures on hover.

    Raises:
        SymrectError: `result` is neither a `Partition` nor a `Timing`, or an option is invalid.

    Examples:
        >>> import symrect.dashboard
        >>> plot = symrect.dashboard.heatmap(symrect.partition("sample:toy", p=3), color="relative")
        >>> len(plot.Rectangles.I)
        9
    """
    _prepare(result, Partition | Timing)
    style = Style(color, scale, true_size, color_map, color_range)
    options = ExportOptions(style, size, title=title, font_size=font_size, names=names)
    grid = HeatmapGrid.of(result if isinstance(result, Timing) else [result], options)
    (tiles,), colors = grid.maps, grid.scale
    values = np.where(tiles.value > 0, np.maximum(tiles.value, colors.low), np.nan)
    layers = heatmap_layers(
        tiles,
        {"value": values, **tile_facts(grid.results[0], tiles)},
        tiles.labels(colors, _side(options), smallest=8, largest=_PIXELS_PER_POINT * font_size),
        colors.outline(LIGHT),
        style.axis_labels,
        color="value",
        cmap=style.colors,
        clipping_colors={"NaN": PAPER, "max": style.colors[-1] if colors.diverging else BEYOND},
        clim=(colors.low, colors.high * (1 + 1e-9)),
        logz=colors.log,
        colorbar=True,
        clabel=tiles.title,
        line_color=PAPER if len(tiles.load) < 1600 else None,
        tools=[HoverTool(tooltips=tiles.tooltips)],
    )
    limits = {"xlim": (tiles.cols[0], tiles.cols[-1]), "ylim": (tiles.rows[0], tiles.rows[-1])}
    return layers.opts(**limits, **_frame(options, grid.title, margin=130))


def spy(
    subject: Partition | Matrix,
    *,
    size: str | None = None,
    region: tuple[int, int, int, int] | None = None,
    title: str | None = None,
    names: str | Mapping[str, str] | None = None,
    font_size: float = FONT_SIZE,
    cuts: bool = True,
    entry_color: str = "count",
) -> Any:
    """Plot the entries of a matrix, or those of a result with its cuts. The options are those of `symrect.export`.

    Returns:
        A HoloViews `DynamicMap`, which draws the entries again at each zoom.

    Raises:
        SymrectError: `subject` is neither a `Matrix` nor a `Partition`, or an option is invalid.

    Examples:
        >>> import symrect.dashboard
        >>> type(symrect.dashboard.spy(symrect.partition("sample:toy", p=3))).__name__
        'DynamicMap'
    """
    _prepare(subject, Partition | Matrix)
    options = ExportOptions(
        size=size, region=region, title=title, font_size=font_size, names=names, entry_color=entry_color
    )
    matrix, side, color = (
        subject if isinstance(subject, Matrix) else subject.matrix,
        _side(options),
        options.entry_color,
    )
    check_entry_color(matrix, color)
    (name,) = options.display_names([matrix.graph.name]).values()
    heading = options.title_or(name) if isinstance(subject, Matrix) else SpyGrid([subject], options).title
    first = clipped(region, matrix.shape)
    axes = [hv.Dimension("Column"), hv.Dimension("Row")]

    def in_view(x_range: Any, y_range: Any) -> Region:
        try:
            return clipped((*sorted(y_range), *sorted(x_range)), matrix.shape) if x_range and y_range else first
        except SymrectError:  # The user has panned off the matrix.
            return first

    def draw(x_range: Any, y_range: Any) -> Any:
        shown = in_view(x_range, y_range)
        raster = rasterise(matrix, shown, int(0.9 * side), color)
        shades = raster.shades(LONE_PIXELS * max(raster.counts.shape) / side)
        top, bottom, left, right = raster.extent
        # An array's first row is drawn at the highest y, which the inverted axis puts at the bottom.
        under, above = (
            hv.RGB(colored(shades, color, LIGHT, own)[::-1], axes, list("RGBA"), bounds=(left, top, right, bottom))
            for own in (False, True)
        )
        if isinstance(subject, Matrix) or not cuts:
            return under.opts(**frame)
        lines = hv.Segments(cut_segments(subject, shown, side / PIXELS_PER_CUT), [*axes, "x", "y"])
        layers = under * lines.opts(color=LIGHT.cut_color(color), alpha=0.8) * above
        return layers.opts(**frame)

    margins = _MARGIN / side * np.array([-1, 1])
    frame = _frame(options, heading, margin=80) | {
        name: tuple(ends + margins * (ends[1] - ends[0])) for name, ends in (("ylim", first[:2]), ("xlim", first[2:]))
    }
    frame["shared_axes"] = region is None  # In a layout, another plot's range would replace the region.
    return hv.DynamicMap(draw, streams=[hv.streams.RangeXY()])


def _side(options: ExportOptions) -> int:
    return round(_PIXELS_PER_INCH * options.width(1))


def _frame(options: ExportOptions, title: str, margin: int) -> dict[str, Any]:
    # HoloViews would read braces as a template, and Bokeh would read dollar signs or backslashes as a formula.
    plain = re.sub(r"[$\\]", "\\g<0>\N{WORD JOINER}", title.replace("{", "{{").replace("}", "}}"))
    ticks: dict[str, Any] = {f"{axis}ticks": BasicTicker(min_interval=1, num_minor_ticks=0) for axis in "xy"}
    ticks |= {f"{axis}formatter": NumeralTickFormatter(format="0.[000]a") for axis in "xy"}
    side, zoom = _side(options), options.font_size / FONT_SIZE
    size = {"width": side + int(margin * zoom), "height": side + int((85 if title else 60) * zoom), "fontscale": zoom}
    return {"title": plain, "invert_yaxis": True, "padding": 0, **size, **ticks}


def _prepare(subject: Any, kinds: Any) -> None:
    if not isinstance(subject, kinds):
        raise SymrectError(f"Cannot plot a {type(subject).__name__}. Pass the result of symrect.partition.")
    if "bokeh" not in hv.Store.loaded_backends() or not hv.extension._loaded:
        hv.extension("bokeh", inline=True, logo=False)
