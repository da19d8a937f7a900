"""A grid of square panels. Lengths are in inches.

Matplotlib's automatic layout is not used, because a cell's size must be known before its label is drawn.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator

from symrect.core.partition import Partition
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.paper import one_line

GAP, TICKS = 0.1, 0.36
_TITLE, _NOTE, _LINE, _EDGE = 0.24, 0.2, 0.11, 0.05
_LETTER = 0.58 / 72  # the width of a letter, for each point of font size


class Panels:
    """The margins are for the usual font size, and grow with it. Under several panels are `notes` lines of text."""

    def __init__(
        self, rows: int, cols: int, width: float, options: ExportOptions, left: float, right: float, notes: int = 1
    ) -> None:
        self.shape, self.width, self.options, self.single = (rows, cols), width, options, rows * cols == 1
        zoom = options.font_size / FONT_SIZE
        self._left, pitch = left * zoom, (width - (left + right) * zoom) / cols
        self._gap = min(GAP, pitch / 10)
        self.side = (pitch * cols + self._gap) / cols - self._gap
        self._above = _EDGE if self.single and options.title == "" else _TITLE * zoom
        self._heading = _TITLE * zoom if options.title and not self.single else 0
        self.height = (
            self._heading
            + rows * (self.side + self._above)
            + (TICKS if self.single else _NOTE + _LINE * (notes - 1)) * zoom
        )

    def _box(self, row: int, col: int) -> tuple[float, float, float, float]:
        """Return a panel's left, bottom, width and height, as shares of the figure's."""
        x = self._left + col * (self.side + self._gap)
        y = self.height - self._heading - (row + 1) * (self.side + self._above)
        return x / self.width, y / self.height, self.side / self.width, self.side / self.height

    def figure(self, title: str, note: str) -> tuple[Figure, Any]:
        """`title` is the usual one for a single panel, and `note` goes under several."""
        figure, axes = Figure((self.width, self.height)), np.empty(self.shape, object)
        for place in np.ndindex(self.shape):
            axes[place] = figure.add_axes(self._box(*place))
        title = (title if self.single else "") if self.options.title is None else one_line(self.options.title, 200)
        if title:
            size = self.fitting(title, self.width - 2 * _EDGE)
            middle = self._left + (self.shape[1] * (self.side + self._gap) - self._gap) / 2
            half = len(title) * size * _LETTER / 2
            x = min(max(middle, half + _EDGE), self.width - half - _EDGE) / self.width
            y = 1 - 0.5 * (self._heading or self._above) / self.height
            figure.text(x, y, title, size=size, ha="center", va="center")
        if not self.single:
            size = self.fitting(max(note.splitlines(), key=len), self.width - self._left)
            figure.text(self._left / self.width, _EDGE / self.height, note, size=0.9 * size)
        return figure, axes

    def fitting(self, text: str, room: float) -> float:
        """Return the font size, or less if a text needs that to fit."""
        return min(1.07 * self.options.font_size, room / (_LETTER * max(len(text), 1)))

    def shortened(self, text: str) -> str:
        return one_line(text, max(int(self.side / (_LETTER * self.options.font_size)), 6))


def graph_names(results: Sequence[Partition], options: ExportOptions) -> dict[str, str]:
    return options.display_names(result.matrix.graph.name for result in results)


def settings_title(result: Partition, options: ExportOptions) -> str:
    name = graph_names([result], options)[result.matrix.graph.name]
    return f"{one_line(name, 22)}, {result.matrix._data.given_order}, {result.algorithm}"


def label_axes(ax: Axes, rows: str, cols: str, options: ExportOptions) -> None:
    for axis, name, limits in ((ax.yaxis, rows, ax.get_ylim()), (ax.xaxis, cols, ax.get_xlim())):
        span, far = abs(limits[1] - limits[0]), max(limits)
        ticks = (10 if far < 100 else 5 if span > far / 10 else 3) * min(FONT_SIZE / options.font_size, 1)
        axis.set_major_locator(MaxNLocator(max(int(ticks), 2), integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(EngFormatter(sep="") if span > 10_000 else FuncFormatter(lambda at, _: f"{at:.0f}"))
        axis.set_label_text(name)
        axis.labelpad = 2
