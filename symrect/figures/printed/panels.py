"""The axes that a grid's panels are drawn in: those of a new figure, or the user's own. Lengths are in inches.

A new figure does not use Matplotlib's automatic layout, because a cell's size must be known before its label is drawn.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator

from symrect.figures.export_options import FONT_SIZE
from symrect.figures.grids import Grid
from symrect.figures.printed.paper import PAGE_HEIGHT, new_figure
from symrect.figures.wording import one_line

COLOR_BAR = 0.72
_GAP, _TICKS, _TITLE, _NOTE, _LINE, _EDGE = 0.1, 0.36, 0.24, 0.2, 0.11, 0.05
_LETTER = 0.58 / 72  # the width of a letter, for each point of font size
_LARGE_ENOUGH = 1.6  # for the side of a panel


class Panels:
    """Square axes, one for each result. `side` is their width."""

    axes: list[Axes]
    side: float

    def __init__(self, grid: Grid) -> None:
        self.grid, self.font_size = grid, grid.options.font_size

    def add_text(self, rows: str, cols: str, notes: list[str]) -> None:
        """Add the titles. A single panel gets the axis labels `rows` and `cols`, and several get the notes."""
        raise NotImplementedError

    def add_color_bar(self, colors: ScalarMappable, title: str, ticks: dict[float, str], capped: bool = False) -> None:
        bar = self.axes[0].figure.colorbar(colors, self._color_bar_axes(), extend="max" if capped else "neither")
        bar.set_label(title, labelpad=2)
        bar.set_ticks(list(ticks), labels=list(ticks.values()))

    def _color_bar_axes(self) -> Axes:
        raise NotImplementedError

    def _fitting(self, text: str, room: float) -> float:
        """Return the font size, or less if a text needs that to fit."""
        return min(1.07 * self.font_size, room / (_LETTER * max(len(text), 1)))

    def _label_axes(self, rows: str, cols: str) -> None:
        (ax,) = self.axes
        for axis, name, limits in ((ax.yaxis, rows, ax.get_ylim()), (ax.xaxis, cols, ax.get_xlim())):
            span, far = abs(limits[1] - limits[0]), max(limits)
            ticks = (10 if far < 100 else 5 if span > far / 10 else 3) * min(3.2 * self.side / self.font_size, 1)
            axis.set_major_locator(MaxNLocator(max(int(ticks), 2), integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(EngFormatter(sep="") if span > 10_000 else FuncFormatter(_whole))
            axis.set_label_text(name)
            axis.labelpad = 2


def _whole(at: float, _: Any) -> str:
    return f"{at:z.0f}"


class GivenAxes(Panels):
    def __init__(self, grid: Grid, ax: Axes, has_color_bar: bool) -> None:
        super().__init__(grid)
        ax.set_box_aspect(1)
        is_automatic = ax.figure.figure.get_layout_engine() is not None
        if has_color_bar and not is_automatic:  # Make room for it, or it would reach into the plot beside it.
            x, y, width, height = ax.get_position(original=True).bounds
            ax.set_position((x, y, max(width - COLOR_BAR * ax.figure.dpi / ax.figure.bbox.width, width / 2), height))
            ax.set_in_layout(True)  # Setting the position took it out of any later `tight_layout`.
        ax.apply_aspect()
        # An automatic layout may still shrink the axes, to make room for their labels.
        self.axes, self.side = [ax], (0.85 if is_automatic else 1) * ax.bbox.width / ax.figure.dpi

    def add_text(self, rows: str, cols: str, notes: list[str]) -> None:
        self._label_axes(rows, cols)
        self.axes[0].set_title(self.grid.title, size=self._fitting(self.grid.title, 1.2 * self.side))

    def _color_bar_axes(self) -> Axes:
        return self.axes[0].inset_axes((1.04, 0, 0.04, 1))


class NewFigure(Panels):
    """`left`, `right` and the further room `below` are margins for the usual font size, and grow with it.

    The figure has the width that was asked for, and is no taller than a page. To that end, a grid with many rows is
    set in blocks, side by side, like the columns of a newspaper.
    """

    def __init__(self, grid: Grid, left: float, right: float, below: float = 0) -> None:
        super().__init__(grid)
        (rows, cols), zoom = grid.shape, self.font_size / FONT_SIZE
        self._width = width = grid.options.width(len(grid.results))
        left, right = left * zoom, right * zoom
        self._above = above = _EDGE if grid.single and not grid.title else _TITLE * zoom
        self._heading = _TITLE * zoom if grid.title and not grid.single else 0
        margins = self._heading + (_TICKS + below if grid.single else _NOTE + _LINE * (len(grid.notes) - 1)) * zoom

        def layout(depth: int) -> tuple[float, float, int]:
            """Return a panel's side, the gap beside it, and the number of blocks, if each has so many rows."""
            blocks = -(-rows // depth)
            pitch = ((width - right) / blocks - left) / cols
            gap = min(_GAP, pitch / 10)
            return min(pitch - gap + gap / cols, (PAGE_HEIGHT - margins) / depth - above), gap, blocks

        # Of the layouts whose panels are large enough, this takes the flattest.
        depth = max(range(1, rows + 1), key=lambda depth: min(layout(depth)[0], _LARGE_ENOUGH))
        side, gap, blocks = layout(depth)
        self.side = side = max(side, _GAP)
        block = left + cols * (side + gap) - gap
        self._left = left + (width - right - blocks * block) / 2
        self._right = self._left - left + blocks * block
        self._height = height = margins + depth * (side + above)
        self._bar_height = min(depth, 2) * (side + above) - above
        self._figure = new_figure(width, height, grid.options)

        def axes_at(row: int, col: int) -> Axes:
            x = self._left + row % blocks * block + col * (side + gap)
            y = height - self._heading - (row // blocks + 1) * (side + above)
            return self._figure.add_axes((x / width, y / height, side / width, side / height))

        self.axes = [axes_at(*place) for place in grid.places]
        by_place = dict(zip(grid.places, self.axes, strict=True))
        self._row_starts = [by_place.get((row, 0)) or axes_at(row, 0) for row in range(rows)]

    def add_text(self, rows: str, cols: str, notes: list[str]) -> None:
        grid, width = self.grid, self._width
        if grid.title:
            size = self._fitting(grid.title, width - 2 * _EDGE)
            half = len(grid.title) * size * _LETTER / 2
            x = min(max((self._left + self._right) / 2, half + _EDGE), width - half - _EDGE) / width
            y = 1 - 0.5 * (self._heading or self._above) / self._height
            self._figure.text(x, y, grid.title, size=size, ha="center", va="center")
        if grid.single:
            self._label_axes(rows, cols)
            return
        size = self._fitting(max(grid.captions, key=len), self.side)
        for ax, caption in zip(self.axes, grid.captions, strict=True):
            ax.set(xticks=[], yticks=[])
            ax.set_title(caption, pad=3, size=size)
        letters = max(int(self.side / (_LETTER * self.font_size)), 6)
        for ax, lines in zip(self._row_starts, grid.row_titles, strict=True):
            ax.set(xticks=[], yticks=[], frame_on=ax in self.axes)
            ax.set_ylabel("\n".join(one_line(line, letters) for line in lines))
        size = self._fitting(max(notes, key=len), width - self._left)
        self._figure.text(self._left / width, _EDGE / self._height, "\n".join(notes), size=0.9 * size)

    def _color_bar_axes(self) -> Axes:
        x, y = self._right + _GAP, self._height - self._heading - self._above - self._bar_height
        return self._figure.add_axes(
            (x / self._width, y / self._height, _GAP / self._width, self._bar_height / self._height)
        )
