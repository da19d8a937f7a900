"""The heatmap and the spy plot as HoloViews objects, for layouts of your own."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import BasicTicker, HoverTool

from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.errors import SymrectError
from symrect.figures.raster import Region, clipped, cuts_to_draw, rasterise
from symrect.figures.style import ACCENT, BEYOND, PAPER, Style
from symrect.figures.tiles import TILE_HOVER, ColorScale, TileMap, tile_facts

_SIDE = 330  # pixels, so that two plots fit side by side in a notebook


def heatmap(
    result: Partition,
    *,
    color: str = "share",
    scale: str = "linear",
    true_size: bool = False,
    color_map: str = "blues",
    color_range: tuple[float, float] | None = None,
) -> Any:
    """Plot the loads of a result's tiles. The options are those of `symrect.export`.

    Returns:
        A HoloViews `Overlay`, which shows each tile's figures on hover.

    Raises:
        SymrectError: `result` is not a `Partition`, or an option is invalid.

    Examples:
        >>> import symrect.dashboard
        >>> plot = symrect.dashboard.heatmap(symrect.partition("sample:toy", p=3), color="relative")
        >>> len(plot.Rectangles.I)
        9
    """
    _prepare(result, Partition)
    style = Style(color, scale, true_size, color_map, color_range)
    tiles = TileMap(result, style)
    colors = ColorScale.covering([tiles], style)
    y, x = style.axis_labels
    box = {x: tiles.left, y: tiles.top, "right": tiles.right, "bottom": tiles.bottom}
    values = np.where(tiles.value > 0, np.maximum(tiles.value, colors.low), np.nan)
    facts = {"value": values, **tile_facts(result, tiles)}
    cells = hv.Rectangles({**box, **facts}, list(box), list(facts)).opts(
        color="value",
        cmap=style.colors,
        clipping_colors={"NaN": PAPER, "max": BEYOND},
        clim=(colors.low, colors.high * (1 + 1e-9)),
        logz=colors.log,
        colorbar=True,
        clabel=tiles.title,
        line_color=PAPER if len(tiles.load) < 1600 else None,
        tools=[HoverTool(tooltips=TILE_HOVER)],
    )
    labels = tiles.labels(colors, _SIDE, smallest=8, largest=13)
    text = hv.Labels((labels.x, labels.y, labels.text, labels.color), [x, y], ["text", "ink"])
    heaviest = hv.Rectangles([tuple(side[tiles.heaviest] for side in box.values())], list(box))
    return (
        cells
        * text.opts(text_color="ink", text_font_size=f"{labels.size:.1f}px")
        * heaviest.opts(fill_alpha=0, line_color=ACCENT, line_width=3)
    ).opts(
        title=f"{result.algorithm}: imbalance {result.imbalance:.2f}",
        xlim=(tiles.cols[0], tiles.cols[-1]),
        ylim=(tiles.rows[0], tiles.rows[-1]),
        **_frame(margin=130),
    )


def spy(subject: Partition | Matrix) -> Any:
    """Plot the entries of a matrix, or those of a result with its cuts.

    Returns:
        A HoloViews `DynamicMap`, which draws the entries again at each zoom.

    Raises:
        SymrectError: `subject` is neither a `Matrix` nor a `Partition`.

    Examples:
        >>> import symrect.dashboard
        >>> type(symrect.dashboard.spy(symrect.partition("sample:toy", p=3))).__name__
        'DynamicMap'
    """
    _prepare(subject, Partition | Matrix)
    matrix = subject if isinstance(subject, Matrix) else subject.matrix
    rows, cols = matrix.shape
    axes = [hv.Dimension("Column", range=(0, cols)), hv.Dimension("Row", range=(0, rows))]

    def in_view(x_range: Any, y_range: Any) -> Region:
        try:
            return clipped((*sorted(y_range), *sorted(x_range)) if x_range and y_range else None, matrix.shape)
        except SymrectError:  # panned off the matrix
            return clipped(None, matrix.shape)

    def entries(x_range: Any, y_range: Any) -> Any:
        region = in_view(x_range, y_range)
        raster = rasterise(matrix, region, int(_SIDE / 1.6))
        top, bottom, left, right = raster.region
        # An array's first row is drawn at the highest y, which the inverted axis puts at the bottom.
        image = hv.RGB(raster.shaded()[::-1], axes, list("RGBA"), bounds=(left, top, right, bottom))
        return image.opts(**_frame(margin=80))

    plot = hv.DynamicMap(entries, streams=[hv.streams.RangeXY()])
    if isinstance(subject, Matrix):
        return plot

    def cuts(x_range: Any, y_range: Any) -> Any:
        region = in_view(x_range, y_range)
        sides = (subject.row_cuts, region[:2]), (subject.col_cuts, region[2:])
        across, down = (own[cuts_to_draw(own, *ends, _SIDE / 7)] for own, ends in sides)
        lines = [(0, at, cols, at) for at in across] + [(at, 0, at, rows) for at in down]
        return hv.Segments(lines, [*axes, "x", "y"]).opts(color=ACCENT, line_width=1, alpha=0.8)

    return plot * hv.DynamicMap(cuts, streams=plot.streams)


def _frame(margin: int) -> dict[str, Any]:
    ticks = {f"{axis}ticks": BasicTicker(min_interval=1, num_minor_ticks=0) for axis in "xy"}
    return {"width": _SIDE + margin, "height": _SIDE + 60, "invert_yaxis": True, "padding": 0, **ticks}


def _prepare(subject: Any, kinds: Any) -> None:
    if not isinstance(subject, kinds):
        raise SymrectError(f"Cannot plot a {type(subject).__name__}. Pass the result of symrect.partition.")
    if "bokeh" not in hv.Store.loaded_backends() or not hv.extension._loaded:
        hv.extension("bokeh", inline=True, logo=False)
