"""The look of a printed figure, which is set up without touching the user's own settings."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from symrect.figures.export_options import ExportOptions
from symrect.figures.style import INK
from symrect.runtime.locks import ProcessLock

PAGE_HEIGHT = 8.5  # inches, which leaves room for a caption on a page of letter or A4 paper
_SETTINGS: dict[str, Any] = {
    "axes.titlesize": "medium",
    "axes.linewidth": 0.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
    **{f"{axis}tick.{kind}.width": 0.5 for axis in "xy" for kind in ("major", "minor")},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
}
# Matplotlib's settings and font caches are global.
_drawing = ProcessLock()


@contextmanager
def own_style(options: ExportOptions) -> Iterator[None]:
    settings = {**_SETTINGS, "font.size": options.font_size}
    with _drawing(), matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `choose_fonts` gives a clearer warning.
        yield


class _NotebookFigure(Figure):
    """A notebook shows a plain `Figure` only after pyplot has made one."""

    def _repr_png_(self) -> bytes:
        self.savefig(output := io.BytesIO(), format="png")
        return output.getvalue()


def new_figure(width: float, height: float, options: ExportOptions, **settings: Any) -> Figure:
    return _NotebookFigure((width, height), options.dpi, **settings)
