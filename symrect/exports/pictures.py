"""Every plot as PNG, SVG or PDF. Matplotlib is slow to import, so that waits for the first plot."""

from collections.abc import Sequence
from functools import partial
from typing import IO, Any

from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions

_MOST_PANELS = 100


def plot(subject: Any, what: str, kind: str, options: ExportOptions) -> bytes:
    """Draw the plot named `what` of a result, several results, a timing or a study, as "png", "svg" or "pdf"."""
    if isinstance(subject, Partition | list | tuple):
        return _plot_results([subject] if isinstance(subject, Partition) else subject, what, kind, options)
    return (_plot_timing if isinstance(subject, Timing) else _plot_study)(subject, what, kind, options)


def _plot_results(results: Sequence[Partition], what: str, kind: str, options: ExportOptions) -> bytes:
    from symrect.figures.heatmaps import heatmap_figure
    from symrect.figures.paper import render
    from symrect.figures.spy_plots import SpyPlots

    if len(results) > _MOST_PANELS:
        raise SymrectError(f"A figure holds at most {_MOST_PANELS} panels, not {len(results)}.")
    draw = partial(heatmap_figure, results, options) if what == "heatmap" else SpyPlots(results, options).figure
    return render(draw, kind, options)


def _plot_timing(timing: Timing, what: str, kind: str, options: ExportOptions) -> bytes:
    from symrect.figures.charts import time_load_chart
    from symrect.figures.heatmaps import heatmap_figure
    from symrect.figures.panels import settings_title
    from symrect.figures.paper import render
    from symrect.figures.study_plots import chart_figure

    if what == "heatmap":
        return render(lambda: heatmap_figure([timing.result], options, timing), kind, options)
    chart, usual = time_load_chart(timing), settings_title(timing.result, options)
    return render(lambda: _titled(chart_figure(chart, options.width(1)), options, usual), kind, options)


def _plot_study(frame: Any, what: str, kind: str, options: ExportOptions) -> bytes:
    from symrect.figures.charts import STUDY_CHARTS
    from symrect.figures.paper import render
    from symrect.figures.study_plots import chart_figure

    # A caller's frame may have any index, as after joining two studies, and a chart names each run by its row.
    chart = STUDY_CHARTS[what](with_display_names(frame, options).reset_index(drop=True))
    return render(lambda: _titled(chart_figure(chart, options.width(len(chart.panels))), options), kind, options)


def with_display_names(frame: Any, options: ExportOptions, plain: bool = True) -> Any:
    return frame.assign(graph=frame["graph"].map(options.display_names(frame["graph"], plain)))


def _titled(figure: Any, options: ExportOptions, usual: str = "") -> Any:
    """A title that is given replaces that of a single panel. Several panels keep theirs, which tell them apart."""
    if len(figure.axes) == 1:
        figure.axes[0].set_title(usual or figure.axes[0].get_title() if options.title is None else options.title)
    elif options.title:
        figure.suptitle(options.title)
    return figure


def _write(what: str, subject: Any, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    file.write(plot(subject, what, extension[1:], options))


write_heatmap, write_spy, write_time_load, write_profile, write_scaling, write_speedup, write_tradeoff = (
    partial(_write, what) for what in ("heatmap", "spy", "time-load", "profile", "scaling", "speedup", "tradeoff")
)
