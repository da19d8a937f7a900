"""Print spy plots with Matplotlib."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.image import AxesImage

from symrect.core.graph import Matrix
from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions
from symrect.figures.grids import SpyGrid
from symrect.figures.printed.panels import COLOR_BAR, GivenAxes, NewFigure, Panels
from symrect.figures.raster import Region, clipped, colored, cuts_to_draw, rasterise, shared_ends, value_ticks
from symrect.figures.style import ENTRY_COLORS, GUIDE, LIGHT

_LONE_DOTS_PER_INCH = 150  # a lone entry is no smaller, so that it shows in print
_MOST_DOTS = 4096
_CUTS_PER_INCH = 14  # a viewer draws even a hairline a whole pixel wide, so only fewer lines keep the entries clear
_MARGIN = 2.2 / 72  # inches between the matrix and its frame, which would otherwise hide the first and last rows


def draw_spy_plots(grid: SpyGrid, ax: Axes | None) -> Axes:
    options, by_value = grid.options, grid.options.entry_color != "count"
    margins = 0.62 if grid.single else 0.24, COLOR_BAR if by_value else 0.2 if grid.single else 0.06
    panels: Panels = NewFigure(grid, *margins) if ax is None else GivenAxes(grid, ax, by_value)
    images, drawn, in_view = [], 0, 0
    for own, result, region in zip(panels.axes, grid.results, grid.regions, strict=True):
        (top, bottom, left, right), margin = region, max(_MARGIN, 2.2 / options.dpi) / panels.side
        across, down = margin * (right - left), margin * (bottom - top)
        own.set(xlim=(left - across, right + across), ylim=(bottom + down, top - down))
        own.grid(False)
        own.spines[:].set_color(GUIDE)  # A dark frame could be taken for entries.
        images.append(_Entries(own, result.matrix, region, options))
        if options.cuts:
            sides = (result.row_cuts, top, bottom), (result.col_cuts, left, right)
            rows, cols = (side[0][cuts_to_draw(*side, _CUTS_PER_INCH * panels.side)] for side in sides)
            room = panels.side / max(len(rows), len(cols), 1)  # inches for each line
            look: Any = {"linewidths": min(0.7, 3 * room), "alpha": min(0.9, 0.3 + 3 * room), "zorder": 1}
            own.hlines(rows, left, right, LIGHT.cut_color(options.entry_color), **look)
            own.vlines(cols, top, bottom, LIGHT.cut_color(options.entry_color), **look)
            counts = [
                (len(lines), len(cuts_to_draw(*side, np.inf))) for lines, side in zip((rows, cols), sides, strict=True)
            ]
            drawn, in_view = next((both for both in counts[::-1] if both[0] < both[1]), (drawn, in_view))
    if by_value:
        ends = shared_ends([image.raster for image in images])
        for image in images:
            image.ends = ends
        colors = ScalarMappable(Normalize(0, 1), ListedColormap(LIGHT.entry_palette(options.entry_color)))
        panels.add_color_bar(colors, ENTRY_COLORS[options.entry_color], value_ticks(options.entry_color, ends))
    for image in images:
        image.fit()
    cols_label = f"Column ({drawn} of {in_view:,} cuts drawn)" if in_view else "Column"
    panels.add_text("Row", cols_label, [" ".join([*grid.notes, *["Crowded cuts are left out."] * bool(in_view)])])
    return panels.axes[0]


class _Entries(AxesImage):
    """An image with at most one dot for each pixel, at whatever size it is drawn. Shrinking it would drop entries.

    It lies under the cuts. A second image repeats, above them, the dots that a cut could hide.
    """

    def __init__(self, ax: Axes, matrix: Matrix, region: Region, options: ExportOptions) -> None:
        super().__init__(ax, interpolation="none", origin="upper", zorder=0)
        self._above = AxesImage(ax, interpolation="none", origin="upper", zorder=2)
        self._ax, self._matrix, self._region, self._options = ax, matrix, region, options
        self.ends: tuple[float, float] | None = None  # of the colours, if several images share them
        self._asked = self._request(1)
        self.raster = rasterise(matrix, *self._asked, options.entry_color)
        for image in (self, self._above):
            ax.add_image(image)

    def _request(self, magnification: float) -> tuple[Region, int]:
        """Return the part of the region that is in view, and its number of dots."""
        (top, bottom), (left, right), whole = sorted(self._ax.get_ylim()), sorted(self._ax.get_xlim()), self._region
        sides = max(top, whole.top), min(bottom, whole.bottom), max(left, whole.left), min(right, whole.right)
        corners = self._ax.transData.transform([(sides[2], sides[0]), (sides[3], sides[1])])
        pixels = int(magnification * np.ptp(corners, axis=0).min() + 1e-6)
        return clipped(sides, self._matrix.shape), min(max(pixels - 2, 1), _MOST_DOTS)

    def fit(self) -> None:
        raster = replace(self.raster, given_ends=self.ends)
        inches = self._ax.bbox.width / self._ax.figure.dpi
        shades = raster.shades(max(raster.counts.shape) / min(_LONE_DOTS_PER_INCH * inches, 0.7 * self._asked[1]))
        top, bottom, left, right = raster.extent
        for image in (self, self._above):
            image.set_data(colored(shades, raster.color, LIGHT, above_cuts=image is not self))
            image.set_extent((left, right, bottom, top))

    def draw(self, renderer: Any) -> None:
        magnification = renderer.get_image_magnification()
        if renderer.option_scale_image():  # This is PDF or SVG, which count in points.
            magnification = max(magnification, self._options.dpi / 72)
        with suppress(SymrectError):  # The user has panned off the matrix.
            if (asked := self._request(magnification)) != self._asked:
                self._asked, self.raster = asked, rasterise(self._matrix, *asked, self._options.entry_color)
                self.fit()
        super().draw(renderer)
