"""Turn a HoloViews object into a Bokeh plot for a page, and style its axes."""

from collections.abc import Callable, Sequence
from typing import Any

from bokeh.document import Document
from bokeh.models import BasicTicker, NumeralTickFormatter, PlainText
from holoviews.plotting.bokeh import BokehRenderer

from symrect.figures.style import Theme
from symrect.runtime.locks import ProcessLock

# HoloViews keeps the options of all objects in one table, and numbers them without a lock.
_rendering = ProcessLock()


def rendered(make: Callable[[], Any], theme: Theme, **options: Any) -> Any:
    """Return the Bokeh plot of the HoloViews overlay that `make` returns. It has no tool yet, and sends nothing."""
    bare: Any = {
        "toolbar": None,
        "default_tools": [],
        "show_legend": False,
        "show_title": False,
        "bgcolor": theme.paper,
    }
    with _rendering():
        overlay = make().opts(backend="bokeh", **bare, **options)
        # Only in this mode does HoloViews take the document that it is given, and leave a tab's document alone.
        plot = BokehRenderer.instance(mode="server").get_plot(overlay, doc=Document()).state
    plot.update(tools=[], border_fill_color=None, outline_line_color=None, margin=0, lod_threshold=None)
    plot.output_backend = "canvas"  # HoloViews asks for WebGL, which is slower for many small plots.
    for renderer in plot.renderers:  # Nothing is selected or muted, and each model costs time on every update.
        renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None)
    for model in plot.references():
        model.syncable = False
    return plot


def square_plot(overlay: Callable[[], Any], theme: Theme, rows: Any, cols: Any, axis_labels: Sequence[str] = ()) -> Any:
    """Render a plot that fills its box, with the first of `rows` at the top. It has axes if they have labels."""
    limits = {"xlim": (cols[0], cols[-1]), "ylim": (rows[0], rows[-1])}
    hidden = {} if axis_labels else {"xaxis": None, "yaxis": None}
    plot = rendered(overlay, theme, invert_yaxis=True, padding=0, border=1, **hidden, **limits)
    plot.update(sizing_mode="stretch_both", width=None, height=None)
    if axis_labels:
        plot.update(min_border_left=54, min_border_bottom=44, min_border_top=28, min_border_right=18)
        for axis, label in zip((*plot.yaxis, *plot.xaxis), axis_labels, strict=True):
            style_axis(axis, label, theme)
            axis.update(axis_line_color=None, ticker=BasicTicker(min_interval=1, desired_num_ticks=6))
    return plot


def style_axis(axis: Any, label: str, theme: Theme) -> None:
    axis.update(
        axis_label=PlainText(text=label),  # Bokeh would read a string with dollar signs as a formula.
        axis_label_text_color=theme.muted,
        axis_label_text_font_size="11px",
        axis_label_text_font_style="normal",
        major_label_text_color=theme.muted,
        axis_line_color=theme.guide,
        major_tick_line_color=None,
        minor_tick_line_color=None,
        major_tick_out=0,
        formatter=NumeralTickFormatter(format="0.[000]a"),
    )
