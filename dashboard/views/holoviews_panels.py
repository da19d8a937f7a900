"""The small heatmaps and spy plots of the Compare page, drawn with HoloViews. Import this inside a job."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, HoverTool

from symrect.assets import asset
from symrect.core.partition import Partition
from symrect.dashboard.views.holoviews_charts import rendered
from symrect.figures.raster import entry_colors
from symrect.figures.style import ACCENT, Theme
from symrect.figures.tiles import TILE_HOVER, ColorScale, TileMap, tile_facts

_USUAL_SIDE = 180  # pixels. The labels are laid out for this, and the browser scales them.


def heatmap_plot(result: Partition, tiles: TileMap, scale: ColorScale, theme: Theme) -> Any:
    sides = {"left": tiles.left, "top": tiles.top, "right": tiles.right, "bottom": tiles.bottom}
    facts = {"fill": tiles.colors(scale), **tile_facts(result, tiles)}
    labels = tiles.labels(scale, _USUAL_SIDE, smallest=7.5, largest=9.5)

    def overlay() -> Any:
        edges = theme.paper if max(result.p, result.q) <= 24 else "fill"
        # With a hover tool, HoloViews passes on every column.
        look = {"fill_color": "fill", "line_color": edges, "tools": ["hover"]}
        cells = hv.Rectangles({**sides, **facts}, list(sides), list(facts)).opts(backend="bokeh", **look)
        text = hv.Labels((labels.x, labels.y, labels.text, labels.color), ["left", "top"], ["text", "ink"])
        heaviest = hv.Rectangles([tuple(side[tiles.heaviest] for side in sides.values())], list(sides))
        return (
            cells
            * text.opts(backend="bokeh", text_color="ink", text_font_size=f"{labels.size:.1f}px")
            * heaviest.opts(backend="bokeh", fill_alpha=0, line_color=theme.ink, line_width=1.5)
        )

    plot = _square(overlay, theme, tiles.rows, tiles.cols)
    cells, text, heaviest = plot.renderers
    plot.outline_line_alpha = 0.4  # This shows where the map ends, if its outer tiles are empty.
    heaviest.level = "overlay"
    plot.add_tools(HoverTool(renderers=[cells], tooltips=TILE_HOVER, syncable=False))
    script = CustomJS(args={"text": text, "share": labels.size / _USUAL_SIDE}, code=asset("fit_labels.js"))
    plot.js_on_change("inner_width", script)
    return plot


def spy_plot(shape: tuple[int, int], theme: Theme) -> Any:
    """Return an empty spy plot. Its renderers are an image of shades, and the segments of the cuts."""

    def overlay() -> Any:
        shades = {"cmap": entry_colors("count", theme), "clim": (-0.5, 255.5)}
        image = hv.Image(np.zeros((2, 2), np.uint8), bounds=(0, 0, *shape[::-1])).opts(backend="bokeh", **shades)
        return image * hv.Segments([]).opts(backend="bokeh", color=ACCENT, line_width=1, alpha=0.7)

    plot = _square(overlay, theme, (0, shape[0]), (0, shape[1]))
    plot.update(background_fill_color=theme.field, lod_timeout=60)
    return plot


def _square(overlay: Any, theme: Theme, rows: Any, cols: Any) -> Any:
    limits = {"xlim": (cols[0], cols[-1]), "ylim": (rows[0], rows[-1])}
    plot = rendered(overlay, theme, xaxis=None, yaxis=None, invert_yaxis=True, padding=0, border=1, **limits)
    plot.update(sizing_mode="stretch_both", width=None, height=None, outline_line_color=theme.guide)
    return plot
