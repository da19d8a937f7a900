"""An HTML page with interactive plots. It holds everything that it needs, so it opens offline.

Every name is written as escaped HTML or as JSON, and none reaches a place where Bokeh would read it as a formula.
"""

import json
from dataclasses import replace
from html import escape
from typing import Any

from bokeh.embed import json_item
from bokeh.settings import settings

from symrect.assets import asset
from symrect.figures.charts import Chart
from symrect.figures.color_bar import color_bar
from symrect.figures.grids import Grid, HeatmapGrid, SpyGrid
from symrect.figures.interactive.charts import panel_plot
from symrect.figures.interactive.heatmaps import heatmap_plot
from symrect.figures.interactive.spy_plots import offline_spy_plot
from symrect.figures.raster import rasterise, shared_ends, value_ticks
from symrect.figures.style import ENTRY_COLORS, LIGHT
from symrect.figures.tiles import labels_of_one_size
from symrect.runtime.progress import checkpoint

_WIDTH = 940  # pixels, for which the labels of a grid are laid out. The browser scales them.


def figure_html(content: HeatmapGrid | SpyGrid | Chart, alone: bool) -> str:
    """Return one figure for `page_html`. If it is `alone` there, it is larger, and the mouse wheel zooms it."""
    if isinstance(content, HeatmapGrid):
        return _heatmaps(content, alone)
    return _spy_plots(content, alone) if isinstance(content, SpyGrid) else _chart(content, alone)


def page_html(title: str, body: str) -> str:
    styles = "".join(map(asset, ("theme.css", "content.css", "exported.css")))
    # Bokeh's own `Resources` would add links to the scripts of Panel, which HoloViews imports.
    bokeh = (settings.bokehjs_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title)} · symrect</title>"
        f'<style>{styles}</style></head><body class="report">{body}'
        f"<script>{bokeh}</script><script>{asset('embed_plots.js')}</script></body></html>\n"
    )


def _embedded(plot: Any, name: str) -> str:
    checkpoint()
    plot.name = name
    description = json.dumps(json_item(plot)).replace("<", "\\u003c")  # No text can then end the script element.
    return f'<div class="plot"><script type="application/json">{description}</script></div>'


def _figure(title: str, content: str, notes: list[str], single: bool = False) -> str:
    caption = title and f"<figcaption>{escape(title)}</figcaption>"
    lines = "".join(f'<p class="caption">{escape(note)}</p>' for note in notes if note)
    return f'<figure class="{"single" * single}">{caption}{content}{lines}</figure>'


def _panel(title: str, plot: str) -> str:
    return f'<div><p class="panel-title">{escape(title)}</p>{plot}</div>'


def _grid(grid: Grid, plots: list[Any], name: str, key: str, key_title: str) -> str:
    squares = [f'<div class="square">{_embedded(plot, name)}</div>' for plot in plots]
    if grid.single:
        return _figure(grid.title, squares[0] + key, [key_title], single=True)
    panels, cols = dict(zip(grid.places, map(_panel, grid.captions, squares), strict=True)), grid.shape[1]
    rows = "".join(
        f'<div><p class="row-title">{escape(", ".join(title))}</p><div class="row">'
        f"{''.join(panels.get((row, col), '<div></div>') for col in range(cols))}</div></div>"
        for row, title in enumerate(grid.row_titles)
    )
    return _figure(
        grid.title, f'<div class="rows" style="--columns:{cols}">{rows}</div>{key}', [key_title, *grid.notes]
    )


def _heatmaps(grid: HeatmapGrid, alone: bool) -> str:
    style, scale, title = grid.options.style, grid.scale, grid.maps[0].title
    side = (560 if alone else 380) if grid.single else max(_WIDTH / max(grid.shape[1], 3), 130)
    all_labels = labels_of_one_size(grid.maps, scale, side, smallest=7.5, largest=13)
    plots = [
        heatmap_plot(result, tiles, scale, labels, side, LIGHT, style.axis_labels if grid.single else ())
        for result, tiles, labels in zip(grid.results, grid.maps, all_labels, strict=True)
    ]
    return _grid(grid, plots, "heatmap", color_bar(style.colors, scale.ticks(grid.maps), title), title)


def _spy_plots(grid: SpyGrid, alone: bool) -> str:
    color, dots = grid.options.entry_color, 2048 if alone and grid.single else 1024
    pairs = list(zip(grid.results, grid.regions, strict=True))
    rasters, key = [rasterise(result.matrix, region, dots, color) for result, region in pairs], ""
    if color != "count":
        ends = shared_ends(rasters)
        rasters = [replace(raster, given_ends=ends) for raster in rasters]
        key = color_bar(LIGHT.entry_palette(color), value_ticks(color, ends), ENTRY_COLORS[color])
    axis_labels = ("Row", "Column") if grid.single else ()
    plots = [
        offline_spy_plot(result, raster, region, grid.options.cuts, axis_labels, alone and grid.single)
        for (result, region), raster in zip(pairs, rasters, strict=True)
    ]
    return _grid(grid, plots, "spy", key, key and ENTRY_COLORS[color])


def _chart(chart: Chart, alone: bool) -> str:
    single = len(chart.panels) == 1
    plots = [_embedded(panel_plot(panel, LIGHT, 420 if alone and single else 280), "chart") for panel in chart.panels]
    if single:
        return _figure(chart.panels[0].title, plots[0], [chart.marker_key])
    panels = "".join(map(_panel, (panel.title for panel in chart.panels), plots))
    cols = 2 if len(plots) in (2, 4) else 3
    return _figure(chart.title, f'<div class="row charts" style="--columns:{cols}">{panels}</div>', [chart.marker_key])
