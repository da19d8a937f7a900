"""A chart's panel with hover and a legend, drawn with HoloViews."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import CustomJS, FixedTicker, HoverTool, Legend, LegendItem  # type: ignore[attr-defined]

from symrect.assets import asset
from symrect.figures.charts import NO_RUN, Axis, Panel, Series
from symrect.figures.interactive.rendering import rendered, style_axis
from symrect.figures.style import DARK, SERIES, Theme

_MOST_POINTS = 5000  # of one series. Beyond that, the screen shows an even sample.
_ON_DARK = {SERIES[0]: "#3f9be0", SERIES[6]: DARK.ink, SERIES[8]: "#b583e0"}
_NUMBER_FORMATS = {"i": "{0,0}", "f": "{0,0.[000]}"}


def panel_plot(panel: Panel, theme: Theme, height: int) -> Any:
    """Return a plot with hover and a legend. The data of its points have the column `run`."""
    # Drawing takes time for each layer, so the series of bare points that have one label share theirs.
    groups: dict[str | int, list[Series]] = {}
    for k, series in enumerate(panel.series):
        groups.setdefault(k if series.dashes else series.label, []).append(series)
    for group in groups.values():  # The legend shows a layer's first point, which should have the same shape in all.
        group.sort(key=lambda series: series.marker != "circle")
    layers = [(group[0], pd.concat([_points(series, panel) for series in group])) for group in groups.values()]
    drawn: list[Series] = []  # the series of each element

    def overlay() -> Any:
        elements = []
        for series, points in layers:
            color = _ON_DARK.get(series.color, series.color) if theme is DARK else series.color
            if series.dashes:
                line = {"line_dash": series.dashes, "interpolation": "steps-post" if series.steps else "linear"}
                elements.append(hv.Curve(points, "x", "y").opts(backend="bokeh", color=color, line_width=2, **line))
            if series.marker or series.facts:
                shown = points if series.marker else points[points["run"] != NO_RUN]
                size = (
                    4 if len(shown) > 500 else 6 if not series.marker or len(shown) > 20 else 8 if series.dashes else 12
                )
                look = {"color": color, "marker": "marker", "size": size, "alpha": 0.85, "line_width": 0}
                # With a hover tool, HoloViews passes on every column.
                elements.append(hv.Scatter(shown, "x").opts(backend="bokeh", tools=["hover"], **look))
            drawn.extend([series] * (len(elements) - len(drawn)))
        return hv.Overlay(elements)

    limits = {
        f"{side}lim": tuple(_placed([axis.low, axis.high], axis))
        for side, axis in zip("xy", (panel.x, panel.y), strict=True)
    }
    plot = rendered(overlay, theme, show_grid=True, **limits)
    plot.update(sizing_mode="stretch_width", width=None, height=None, frame_height=height, min_border_right=12)
    for axis, line, grid in zip((panel.x, panel.y), plot.axis, plot.grid, strict=True):
        _style_axis(line, axis, theme)
        grid.update(ticker=line.ticker, grid_line_color=theme.guide, grid_line_alpha=0.45)
    by_label: dict[str, list[Any]] = {}
    for series, renderer in zip(drawn, plot.renderers, strict=True):
        by_label.setdefault(series.label, []).append(renderer)
    plot.add_layout(_legend(by_label, theme), "below")
    plot.js_on_change("inner_width", CustomJS(code=asset("fit_legend.js")))
    described = [(series, renderer) for series, renderer in zip(drawn, plot.renderers, strict=True) if series.facts]
    if renderers := [renderer for _, renderer in described if "run" in renderer.data_source.data]:
        facts = enumerate(described[0][0].facts.items())
        tooltips = [
            (name, f"@fact{k}{_NUMBER_FORMATS.get(np.asarray(cells).dtype.kind, '')}") for k, (name, cells) in facts
        ]
        plot.add_tools(HoverTool(renderers=renderers, tooltips=tooltips, limit=3, syncable=False))
    return plot


def _points(series: Series, panel: Panel) -> pd.DataFrame:
    places = {"x": _placed(series.x, panel.x), "y": _placed(series.y, panel.y)}
    facts = {f"fact{k}": cells for k, cells in enumerate(series.facts.values())}
    points = pd.DataFrame({**places, "marker": series.marker or "circle", "run": series.runs, **facts})
    return points[:: len(points) // _MOST_POINTS + 1]


def _placed(values: Any, axis: Axis) -> np.ndarray:
    """Bokeh has no scale for the logarithm of 1 + x, so all axes are linear, and values are moved to their places."""
    numbers = np.asarray(values, float)
    return numbers if axis.scale == "linear" else np.log(numbers) if axis.scale == "log" else np.log1p(numbers)


def _style_axis(drawn: Any, axis: Axis, theme: Theme) -> None:
    style_axis(drawn, axis.label, theme)
    if axis.ticks:
        labels = {float(at): f"{tick:g}" for at, tick in zip(_placed(axis.ticks, axis), axis.ticks, strict=True)}
        drawn.update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)
    else:
        drawn.ticker.desired_num_ticks = 4


def _legend(by_label: dict[str, list[Any]], theme: Theme) -> Any:
    return Legend(
        items=[LegendItem(label=label, renderers=renderers, index=0) for label, renderers in by_label.items() if label],
        click_policy="hide",
        orientation="horizontal",
        location="left",
        margin=0,
        padding=0,
        spacing=4,
        glyph_height=16,
        label_height=16,
        label_standoff=3,
        label_text_color=theme.ink,
        label_text_font_size="12px",
        background_fill_color=None,
        border_line_color=None,
        inactive_fill_color=theme.paper,
        inactive_fill_alpha=0.7,
        syncable=False,
    )
