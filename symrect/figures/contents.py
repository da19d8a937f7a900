"""What a named plot of a subject shows, whichever library then draws it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.figures.export_options import ExportOptions
from symrect.figures.grids import HeatmapGrid, SpyGrid, settings_title

if TYPE_CHECKING:
    from symrect.figures.charts import Chart


def content_of(subject: Any, what: str, options: ExportOptions) -> "HeatmapGrid | SpyGrid | Chart":
    """`subject` is a result, several results, a timing, or the frame of a study or a ranking."""
    subject = [subject] if isinstance(subject, Partition) else subject
    if what == "heatmap":
        return HeatmapGrid.of(subject, options)
    if what == "spy":
        return SpyGrid(subject, options)
    from symrect.figures.charts import study_chart, time_load_chart  # These need pandas, which is slow to import.

    if isinstance(subject, Timing):
        return _titled(time_load_chart(subject), options, settings_title(subject.result, options))
    # A caller's frame may have any index, as after joining two studies, and a chart names each run by its row.
    return _titled(study_chart(what, with_display_names(subject, options).reset_index(drop=True)), options)


def with_display_names(frame: Any, options: ExportOptions, plain: bool = True) -> Any:
    return frame.assign(graph=frame["graph"].map(options.display_names(frame["graph"], plain)))


def _titled(chart: "Chart", options: ExportOptions, usual: str = "") -> "Chart":
    """A title that is given replaces that of a single panel. Several panels keep theirs, which tell them apart."""
    if len(chart.panels) > 1:
        return replace(chart, title=options.title_or(""))
    (panel,) = chart.panels
    return replace(chart, panels=[replace(panel, title=options.title_or(usual or panel.title))])
