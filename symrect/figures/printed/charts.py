"""Print a chart with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullLocator

from symrect.figures.charts import Axis, Chart, Series
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.printed.paper import PAGE_HEIGHT, new_figure
from symrect.figures.style import GUIDE, INK
from symrect.figures.wording import one_line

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
_FLATTEST = 1.15  # inches for a panel, with its title and labels


def draw_chart(chart: Chart, options: ExportOptions, given: Axes | None) -> Axes:
    """Draw into a new figure, or a single panel into the axes that are given."""
    width = options.width(len(chart.panels))
    axes = _new_axes(len(chart.panels), width, options) if given is None else [given]
    legend: dict[str, Line2D] = {}
    for ax, panel in zip(axes, chart.panels, strict=True):
        for series in panel.series:
            legend.setdefault(series.label, _draw(ax, series))
        _set_axis(ax, "x", panel.x)
        _set_axis(ax, "y", panel.y)
        title = panel.title if len(axes) == 1 and options.title else one_line(panel.title, 40)
        starts_row = given or ax.get_subplotspec().is_first_col()  # type: ignore[union-attr]
        ax.set(title=title, xlabel=panel.x.label, ylabel=panel.y.label if starts_row else "")
        if given is None:
            ax.tick_params(labelsize=options.font_size)  # The number of ticks follows this, whenever it is drawn.
            ax.grid(color=GUIDE, linewidth=0.3)
            ax.spines[["top", "right"]].set_visible(False)
    if chart.title:
        axes[0].figure.suptitle(chart.title)
    legend.pop("", None)
    if chart.markers:  # A marker then stands for an order, so the algorithms' entries show only their colours.
        legend = {
            label: Line2D([], [], color=line.get_color(), ls="", marker="o", ms=4) for label, line in legend.items()
        }
    for order, marker in chart.markers.items():
        legend[order] = Line2D([], [], color=INK, linestyle="", marker=_MARKERS[marker], fillstyle="none", markersize=4)
    if legend and given:
        given.legend(legend.values(), legend, fontsize="small")
    elif legend:
        per_inch = 1.5 if max(map(len, legend)) < 8 else 0.9
        ncols = max(int(per_inch * width * FONT_SIZE / options.font_size), 1)
        axes[0].figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=ncols, columnspacing=1, handlelength=3.2
        )
    return axes[0]


def _new_axes(count: int, width: float, options: ExportOptions) -> list[Axes]:
    """The figure is no taller than a page, unless its panels would then be too flat to read."""
    cols = min(count, 1 if width < 5 else 2 if count == 4 else 3 if count <= 18 else 4)
    rows = -(-count // cols)
    roomy = 0.4 + rows * (2.6 if cols == 1 and width > 5 else 2.0)
    height = max(min(roomy, PAGE_HEIGHT), 0.4 + rows * _FLATTEST * options.font_size / FONT_SIZE)
    figure = new_figure(width, height, options, layout="constrained")
    return [figure.add_subplot(rows, cols, k + 1) for k in range(count)]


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
