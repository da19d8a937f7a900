"""A heatmap with hover, drawn with HoloViews."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
from bokeh.models import CustomJS, HoverTool

from symrect.assets import asset
from symrect.core.partition import Partition
from symrect.figures.interactive.rendering import square_plot
from symrect.figures.part_axes import name_parts
from symrect.figures.style import Theme
from symrect.figures.tiles import ColorScale, Labels, TileMap, tile_facts


def heatmap_layers(
    tiles: TileMap, columns: dict[str, Any], labels: Labels, outline: str, axes: Sequence[str], **look: Any
) -> Any:
    """Return an overlay of the cells, their labels, and an outline around the heaviest.

    `columns` has the data of the cells, `look` their options, and `axes` the names of the row and column dimensions.
    """
    y, x = axes
    box = {x: tiles.left, y: tiles.top, "right": tiles.right, "bottom": tiles.bottom}
    cells = hv.Rectangles({**box, **columns}, list(box), list(columns))
    text = hv.Labels((labels.x, labels.y, labels.text, labels.color), [x, y], ["text", "ink"])
    heaviest = hv.Rectangles([tuple(side[tiles.heaviest] for side in box.values())], list(box))
    return (
        cells.opts(backend="bokeh", **look)
        * text.opts(backend="bokeh", text_color="ink", text_font_size=f"{labels.size:.1f}px")
        * heaviest.opts(backend="bokeh", fill_alpha=0, line_color=outline, line_width=2)
    )


def heatmap_plot(
    result: Partition,
    tiles: TileMap,
    scale: ColorScale,
    labels: Labels,
    side: float,
    theme: Theme,
    axis_labels: Sequence[str] = (),
) -> Any:
    """Return a Bokeh plot. `labels` are laid out for a plot `side` pixels wide, and the browser scales them."""
    columns = {"fill": tiles.colors(scale), **tile_facts(result, tiles)}
    edges = theme.paper if max(result.p, result.q) <= 24 else "fill"

    def overlay() -> Any:
        # With a hover tool, HoloViews passes on every column.
        look = {"fill_color": "fill", "line_color": edges, "tools": ["hover"]}
        return heatmap_layers(tiles, columns, labels, scale.outline(theme), ("top", "left"), **look)

    plot = square_plot(overlay, theme, tiles.rows, tiles.cols, axis_labels)
    if axis_labels:
        name_parts(plot, tiles)
    cells, text, heaviest = plot.renderers
    plot.update(outline_line_color=theme.guide, outline_line_alpha=0.4)  # The outer tiles may be empty.
    heaviest.level = "overlay"
    plot.add_tools(HoverTool(renderers=[cells], tooltips=tiles.tooltips, syncable=False))
    script = CustomJS(args={"text": text, "share": labels.size / side}, code=asset("fit_labels.js"))
    plot.js_on_change("inner_width", script)
    return plot
