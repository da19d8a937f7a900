"""Draw any plot with Matplotlib: as a new figure, into the user's own axes, or as the bytes of a file."""

import io
import re
from typing import TYPE_CHECKING

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions
from symrect.figures.grids import Grid, HeatmapGrid, SpyGrid
from symrect.figures.printed.fonts import choose_fonts
from symrect.figures.printed.heatmaps import draw_heatmaps
from symrect.figures.printed.paper import own_style
from symrect.figures.printed.spy_plots import draw_spy_plots

if TYPE_CHECKING:
    from symrect.figures.charts import Chart


def figure_of(content: "HeatmapGrid | SpyGrid | Chart", options: ExportOptions) -> Figure:
    with own_style(options):
        figure = _draw(content, options, None)
        choose_fonts(figure)
    return figure


def file_of(content: "HeatmapGrid | SpyGrid | Chart", kind: str, options: ExportOptions) -> bytes:
    """`kind` is "png", "svg" or "pdf"."""
    output = io.BytesIO()
    with own_style(options):
        figure = _draw(content, options, None)
        if kind != "svg":  # An SVG holds its text as text, and the viewer picks the font.
            choose_fonts(figure)
        figure.savefig(output, format=kind, dpi=options.dpi)
    return output.getvalue()


def draw_into(ax: Axes, content: "HeatmapGrid | SpyGrid | Chart", options: ExportOptions) -> Figure:
    """The plot follows the user's own style, so that it matches the plots beside it."""
    if (count := len(content.results if isinstance(content, Grid) else content.panels)) > 1:
        choice = "one result" if isinstance(content, Grid) else "the rows of the DataFrame that make one panel"
        raise SymrectError(f"This plot has {count} panels, and ax holds only one. Pass {choice}, or leave out ax.")
    resized = options.font_size != matplotlib.rcParams["font.size"]
    with matplotlib.rc_context({"font.size": options.font_size}):
        figure = _draw(content, options, ax)
    if resized:
        ax.tick_params(labelsize=options.font_size)
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize(options.font_size)
    choose_fonts(ax)
    return figure


def _draw(content: "HeatmapGrid | SpyGrid | Chart", options: ExportOptions, ax: Axes | None) -> Figure:
    if isinstance(content, HeatmapGrid):
        figure = draw_heatmaps(content, ax).figure.figure
    elif isinstance(content, SpyGrid):
        figure = draw_spy_plots(content, ax).figure.figure
    else:
        from symrect.figures.printed.charts import draw_chart  # This needs pandas, which is slow to import.

        figure = draw_chart(content, options, ax).figure.figure
    # Our text is never a formula. The rest is left alone, so that the user can still set a title with one.
    for text in (ax or figure).findobj(Text):
        if re.search(r"[$%#&_\\]", text.get_text()):
            text.set(parse_math=False, usetex=False)
    return figure
