"""`plot`: any plot that can be exported, as a Matplotlib figure."""

from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symrect.errors import SymrectError, check_choice
from symrect.exports.write import exports_of
from symrect.figures.contents import content_of
from symrect.figures.export_options import FONT_SIZE, FONT_SIZES, ExportOptions
from symrect.figures.printed.drawing import draw_into, figure_of
from symrect.figures.style import Style


def plot(
    subject: Any,
    what: str | None = None,
    ax: Axes | None = None,
    *,
    size: str | None = None,
    dpi: float = 150,
    color: str = "share",
    scale: str = "linear",
    true_size: bool = False,
    region: tuple[int, int, int, int] | None = None,
    title: str | None = None,
    names: str | Mapping[str, str] | None = None,
    font_size: float | None = None,
    color_map: str = "blues",
    color_range: tuple[float, float] | None = None,
    cuts: bool = True,
    entry_color: str = "count",
) -> Figure:
    """Draw a plot with Matplotlib, as a new figure or into your own axes. No global setting is changed.

    | Subject | Choices for `what`, with the default first |
    | --- | --- |
    | A result, or a list of results | `heatmap`, `spy` |
    | A timing | `heatmap`, `time-load` |
    | A ranking from `recommend` | `speedup`, `tradeoff` |
    | A study from `compare` | `profile`, `scaling`, `tradeoff`, `speedup` |

    The options are those of `symrect.export`. Here `dpi` is the figure's resolution, and its default suits a screen.

    A new figure looks like the exported file. It shows in a notebook when it is a cell's last value, and its `savefig`
    writes it. pyplot does not know of it, so to open a window, pass `ax=plt.gca()` and call `plt.show()`.

    With `ax`, the plot must have a single panel. It follows your own style and font size, and `size` has no effect.

    Returns:
        The new figure, or the one that `ax` belongs to.

    Raises:
        SymrectError: The subject has no such plot, an option is invalid, or `ax` is given for several panels.

    Examples:
        >>> import matplotlib.figure, symrect
        >>> result = symrect.partition("sample:toy", p=3)
        >>> symrect.plot(result, "heatmap", scale="diverging").savefig("tiles.png")
        >>> figure = matplotlib.figure.Figure(figsize=(8, 3.5), layout="constrained")
        >>> left, right = figure.subplots(1, 2)
        >>> symrect.plot(result, "spy", ax=left, title="Entries") is figure
        True
    """
    if not isinstance(ax, Axes | None):
        raise SymrectError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.")
    plots = [name for name, row in exports_of(subject).items() if row.is_plot]
    what = plots[0] if what is None else check_choice(what, plots, "plot")
    if font_size is None:
        smallest, largest = FONT_SIZES
        font_size = FONT_SIZE if ax is None else min(max(matplotlib.rcParams["font.size"], smallest), largest)
    style = Style(color, scale, true_size, color_map, color_range)
    options = ExportOptions(style, size, dpi, region, title, font_size, names, cuts, entry_color)
    content = content_of(subject, what, options)
    return figure_of(content, options) if ax is None else draw_into(ax, content, options)
