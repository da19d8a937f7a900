"""Print a chart with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullLocator

from symrect.figures.charts import Axis, Chart, Series
from symrect.figures.export_options import FONT_SIZE
from symrect.figures.paper import one_line
from symrect.figures.style import GUIDE, INK

_MARKERS = {
    "": "",
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "inverted_triangle": "v",
    "plus": "P",
    "hex": "h",
    "star": "*",
}
_MANY_POINTS = 2000


def chart_figure(chart: Chart, width: float) -> Figure:
    count = len(chart.panels)
    cols = min(count, 1 if width < 5 else 2 if count == 4 else 3)
    rows = -(-count // cols)
    figure = Figure((width, 0.4 + rows * (2.6 if cols == 1 and width > 5 else 2.0)), layout="constrained")
    legend: dict[str, Line2D] = {}
    for k, panel in enumerate(chart.panels):
        ax = figure.add_subplot(rows, cols, k + 1)
        for series in panel.series:
            legend.setdefault(series.label, _draw(ax, series))
        _set_axis(ax, "x", panel.x)
        _set_axis(ax, "y", panel.y)
        ax.set(title=one_line(panel.title, 40), xlabel=panel.x.label, ylabel="" if k % cols else panel.y.label)
        ax.grid(color=GUIDE, linewidth=0.3)
        ax.spines[["top", "right"]].set_visible(False)
    legend.pop("", None)
    if chart.markers:  # A marker then stands for an order, so the algorithms' entries show only their colours.
        legend = {
            label: Line2D([], [], color=line.get_color(), ls="", marker="o", ms=4) for label, line in legend.items()
        }
    for order, marker in chart.markers.items():
        legend[order] = Line2D([], [], color=INK, linestyle="", marker=_MARKERS[marker], fillstyle="none", markersize=4)
    if legend:
        per_inch = 1.5 if max(map(len, legend)) < 8 else 0.9
        ncols = max(int(per_inch * width * FONT_SIZE / rcParams["font.size"]), 1)
        figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=ncols, columnspacing=1, handlelength=3.2
        )
    return figure


def _draw(ax: Axes, series: Series) -> Line2D:
    many = len(series.x) > _MANY_POINTS
    points: dict[str, Any] = {"markersize": 1.8 if many else 4.5, "alpha": 0.8, "clip_on": False, "rasterized": many}
    (line,) = ax.plot(
        series.x,
        series.y,
        color=series.color,
        marker=_MARKERS[series.marker],
        markeredgewidth=0,
        linestyle=series.dashes,
        linewidth=1.2,
        drawstyle="steps-post" if series.steps else "default",
        **({"markersize": 3.5} if series.dashes else points),
    )
    return line


def _set_axis(ax: Axes, side: str, axis: Axis) -> None:
    scale = {"value": "function", "functions": (np.log1p, np.expm1)} if axis.scale == "log1p" else {"value": axis.scale}
    getattr(ax, f"set_{side}scale")(**scale)
    drawn = getattr(ax, f"{side}axis")
    drawn.set_minor_locator(NullLocator())
    drawn.set_major_formatter(EngFormatter(sep="") if axis.high >= 2000 and not axis.ticks else "{x:g}")
    if axis.ticks:
        drawn.set_ticks(axis.ticks)
    ax.set(**{f"{side}lim": (axis.low, axis.high)})
