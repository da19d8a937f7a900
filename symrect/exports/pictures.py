"""Every plot as PNG, SVG or PDF. Matplotlib is slow to import, so that waits for the first plot."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import IO, Any

from symrect.errors import SymrectError, check_amount, check_choice
from symrect.figures.raster import clipped, rasterise
from symrect.figures.style import SIZES, Style
from symrect.result import Partition

_DOTS_PER_INCH = 130  # a lone entry is still visible in print
_MOST_PANELS = 100


@dataclass(frozen=True)
class Look:
    style: Style = field(default_factory=Style)
    size: str | None = None  # by default, one column for one panel and two for more
    dpi: float = 300
    region: Any = None

    def __post_init__(self) -> None:
        if not 30 <= check_amount(self.dpi, "dpi") <= 1200:
            raise SymrectError(f"dpi must lie between 30 and 1200, not {self.dpi:g}.")
        if self.size is not None:
            object.__setattr__(self, "size", check_choice(self.size, SIZES, "size"))

    def width(self, panels: int) -> float:
        return SIZES[self.size or ("one-column" if panels == 1 else "two-column")]


def plot_results(results: Sequence[Partition], what: str, kind: str, look: Look) -> bytes:
    from symrect.figures.paper import render
    from symrect.figures.plots import heatmap_figure, spy_figure

    if len(results) > _MOST_PANELS:
        raise SymrectError(f"A figure holds at most {_MOST_PANELS} panels, not {len(results)}.")
    width = look.width(len(results))
    if what == "heatmap":
        return render(lambda: heatmap_figure(results, look.style, width), kind, look.dpi)
    # Of several results for one matrix, the last is drawn.
    shown = list({result.matrix: result for result in results}.values())
    across = len(shown) / len({result.matrix.graph for result in shown})
    dots = int(min(_DOTS_PER_INCH, 0.7 * look.dpi) * max(width - 0.8, 1) / across)
    regions = [clipped(look.region, result.matrix.shape) for result in shown]
    panels = [
        (result, region, rasterise(result.matrix, region, max(dots, 1)))
        for result, region in zip(shown, regions, strict=True)
    ]
    return render(lambda: spy_figure(panels, width), kind, look.dpi)


def plot_study(frame: Any, what: str, kind: str, look: Look) -> bytes:
    from symrect.figures.paper import render
    from symrect.figures.study_plots import profile_figure, scaling_figure

    draw, panel = (profile_figure, "p") if what == "profile" else (scaling_figure, "order")
    width = look.width(frame.loc[frame["goal"] == "parts", panel].nunique())
    return render(lambda: draw(frame, width), kind, look.dpi)


def write_heatmap(subject: Any, file: IO[bytes], extension: str, look: Look) -> None:
    file.write(plot_results([subject] if isinstance(subject, Partition) else subject, "heatmap", extension[1:], look))


def write_spy(subject: Any, file: IO[bytes], extension: str, look: Look) -> None:
    file.write(plot_results([subject] if isinstance(subject, Partition) else subject, "spy", extension[1:], look))


def write_profile(frame: Any, file: IO[bytes], extension: str, look: Look) -> None:
    file.write(plot_study(frame, "profile", extension[1:], look))


def write_scaling(frame: Any, file: IO[bytes], extension: str, look: Look) -> None:
    file.write(plot_study(frame, "scaling", extension[1:], look))
