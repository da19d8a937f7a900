"""Spy plots for export."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symrect.core.partition import Partition
from symrect.figures.export_options import ExportOptions
from symrect.figures.panels import Panels, graph_names, label_axes, settings_title
from symrect.figures.raster import Raster, Region, clipped, cuts_to_draw, rasterise
from symrect.figures.style import ACCENT

_LONE_DOTS_PER_INCH = 130  # a lone entry is no smaller, so that it shows in print
_MOST_DOTS = 4096
_CUTS_PER_INCH = 14  # a viewer draws even a hairline a whole pixel wide, so only fewer lines keep the entries clear


class SpyPlots:
    """A row for each graph. Of several results for one matrix, the last is drawn."""

    def __init__(self, results: Sequence[Partition], options: ExportOptions) -> None:
        self._shown = shown = list({result.matrix: result for result in results}.values())
        graphs = dict.fromkeys(result.matrix.graph for result in shown)
        self._rows = [[result for result in shown if result.matrix.graph is graph] for graph in graphs]
        margins = (0.62, 0.2) if len(shown) == 1 else (0.24, 0.06)
        self._look = options
        self._panels = Panels(len(graphs), max(map(len, self._rows)), options.width(len(results)), options, *margins)
        dots = min(max(int(options.dpi * self._panels.side), 1), _MOST_DOTS)
        self._regions = {result: clipped(options.region, result.matrix.shape) for result in shown}
        self._images = {result: self._image(rasterise(result.matrix, self._regions[result], dots)) for result in shown}

    def _image(self, raster: Raster) -> tuple[np.ndarray, Region]:
        least = max(raster.counts.shape) / (self._panels.side * min(_LONE_DOTS_PER_INCH, 0.7 * self._look.dpi))
        return raster.shaded(math.ceil(least - 0.4)), raster.region

    def figure(self) -> Figure:
        options, panels, first = self._look, self._panels, self._shown[0]
        lines = {result: self._lines(result) for result in self._shown}
        left_out = any(len(drawn) < all_ for both in lines.values() for drawn, all_ in both)
        note = "Above each panel: order, algorithm and imbalance." + (" Crowded cuts are left out." if left_out else "")
        figure, axes = panels.figure(f"{settings_title(first, options)}: imbalance {first.imbalance:.2f}", note)
        for (row, col), ax in np.ndenumerate(axes):
            if col >= len(self._rows[row]):
                ax.set_axis_off()
                continue
            result = self._rows[row][col]
            self._draw(ax, result, *(drawn for drawn, _ in lines[result]))
            if panels.single:
                drawn, all_ = lines[result][1]
                label_axes(
                    ax, "Row", f"Column ({len(drawn)} of {all_:,} cuts drawn)" if left_out else "Column", options
                )
            else:
                title = f"{result.matrix._data.given_order}, {result.algorithm}: {result.imbalance:.2f}"
                ax.set_title(title, pad=3, size=panels.fitting(title, panels.side))
                name = graph_names(self._shown, options)[result.matrix.graph.name]
                ax.set(xticks=[], yticks=[], ylabel="" if col else panels.shortened(name))
        return figure

    def _lines(self, result: Partition) -> list[tuple[np.ndarray, int]]:
        """For rows and for columns: the cuts to draw, and how many are in view."""
        if not self._look.cuts:
            return [(np.empty(0), 0)] * 2
        region, room = self._regions[result], _CUTS_PER_INCH * self._panels.side
        sides = (result.row_cuts, *region[:2]), (result.col_cuts, *region[2:])
        return [(side[0][cuts_to_draw(*side, room)], len(cuts_to_draw(*side, np.inf))) for side in sides]

    def _draw(self, ax: Axes, result: Partition, rows: np.ndarray, cols: np.ndarray) -> None:
        region, (image, (top, bottom, left, right)) = self._regions[result], self._images[result]
        ax.imshow(image, extent=(left, right, bottom, top), interpolation="none", aspect="auto")
        room = self._panels.side / max(len(rows), len(cols), 1)  # inches for each line
        width, alpha = min(0.7, 3 * room), min(1, 0.3 + 3 * room)
        ax.hlines(rows, region.left, region.right, ACCENT, linewidths=width, alpha=alpha)
        ax.vlines(cols, region.top, region.bottom, ACCENT, linewidths=width, alpha=alpha)
        ax.set(xlim=(region.left, region.right), ylim=(region.bottom, region.top))
