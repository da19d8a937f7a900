"""Render a Matplotlib figure as bytes, with real text, and without touching the user's own settings."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from symrect.errors import warn
from symrect.figures.export_options import ExportOptions
from symrect.figures.fonts import font_warning, fonts_for
from symrect.figures.style import INK
from symrect.runtime.locks import ProcessLock

_SETTINGS: dict[str, Any] = {
    "axes.titlesize": "medium",
    "axes.linewidth": 0.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "text.parse_math": False,  # a name may hold dollar signs
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
    **{f"{axis}tick.{kind}.width": 0.5 for axis in "xy" for kind in ("major", "minor")},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
}
# Matplotlib's settings and font caches are global.
_drawing = ProcessLock()


def render(draw: Callable[[], Figure], kind: str, options: ExportOptions) -> bytes:
    output, settings = io.BytesIO(), {**_SETTINGS, "font.size": options.font_size}
    with _drawing(), matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw()
        # An SVG holds its text as text, and the viewer picks the font.
        texts = [] if kind == "svg" else [text for text in figure.findobj(Text) if not text.get_text().isascii()]
        for text in texts:
            text.set_fontfamily(fonts_for(text.get_text())[0])
        figure.savefig(output, format=kind, dpi=options.dpi)
    if warning := font_warning("".join(text.get_text() for text in texts)):
        warn(warning)
    return output.getvalue()


def one_line(name: str, most: int = 32) -> str:
    """Make a name fit on one line of a figure."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
