"""Every plot as a PNG, SVG, PDF or HTML file. The plotting libraries are slow to import, so each waits for its use."""

from functools import partial
from typing import IO, Any

from symrect.exports.escaping import encoded
from symrect.figures.contents import content_of
from symrect.figures.export_options import ExportOptions


def picture(subject: Any, what: str, kind: str, options: ExportOptions) -> bytes:
    """Draw the plot named `what` of a result, several results, a timing or a study. `kind` is the file's type."""
    content = content_of(subject, what, options)
    if kind == "html":
        from symrect.figures.interactive.page import figure_html, page_html

        body = f"{figure_html(content, alone=True)}<noscript>This plot needs JavaScript.</noscript>"
        return encoded(page_html(options.title or what.capitalize(), body))
    from symrect.figures.printed.drawing import file_of

    return file_of(content, kind, options)


def _write(what: str, subject: Any, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    file.write(picture(subject, what, extension[1:], options))


write_heatmap, write_spy, write_time_load, write_profile, write_scaling, write_speedup, write_tradeoff = (
    partial(_write, what) for what in ("heatmap", "spy", "time-load", "profile", "scaling", "speedup", "tradeoff")
)
