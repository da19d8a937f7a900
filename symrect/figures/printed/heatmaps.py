"""Print heatmaps with Matplotlib."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Rectangle

from symrect.figures.grids import HeatmapGrid
from symrect.figures.printed.panels import COLOR_BAR, GivenAxes, NewFigure, Panels
from symrect.figures.style import BEYOND, GUIDE, LIGHT, PAPER
from symrect.figures.tiles import ColorScale, Labels, TileMap, labels_of_one_size

_LETTER = 0.058  # inches
_SHORT_NAME = 2  # A name of so many letters takes no more room than a number.


def draw_heatmaps(grid: HeatmapGrid, ax: Axes | None) -> Axes:
    style, scale = grid.options.style, grid.scale
    left = 0.56 if grid.single and style.true_size else 0.42
    names = [grid.maps[0].name_ticks(axis) if grid.single else {} for axis in (0, 1)]
    beside, below = (_LETTER * max(max(map(len, own.values()), default=0) - _SHORT_NAME, 0) for own in names)
    panels: Panels = (
        NewFigure(grid, left + beside, COLOR_BAR, below and below + _SHORT_NAME * _LETTER)
        if ax is None
        else GivenAxes(grid, ax, True)
    )
    colors = ScalarMappable(Normalize(0, 1), ListedColormap(style.colors).with_extremes(over=BEYOND, bad=PAPER))
    points = 72 * panels.side
    all_labels = labels_of_one_size(grid.maps, scale, points, smallest=4, largest=panels.font_size)
    for own, tiles, labels in zip(panels.axes, grid.maps, all_labels, strict=True):
        _draw_tiles(own, tiles, scale, colors, points, labels)
    panels.add_text(*style.axis_labels, grid.notes)
    for axis, own_names, turn in zip(
        (panels.axes[0].yaxis, panels.axes[0].xaxis), names, (0, 90 * bool(below)), strict=True
    ):
        if own_names:
            size = min(panels.font_size, points / len(own_names) / 1.15)
            axis.set_ticks(list(own_names), list(own_names.values()), rotation=turn, size=size, parse_math=False)
    ticks = {at: text.replace(" or ", "\nor ") for at, text in scale.ticks(grid.maps).items()}  # The margin is narrow.
    panels.add_color_bar(colors, grid.maps[0].title, ticks, grid.capped)
    return panels.axes[0]


def _draw_tiles(
    ax: Axes, tiles: TileMap, scale: ColorScale, colors: ScalarMappable, points: float, labels: Labels
) -> None:
    left, right, top, bottom = tiles.left, tiles.right, tiles.top, tiles.bottom
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    roomy = points / max(len(tiles.rows), len(tiles.cols)) > 5
    ax.add_collection(
        PolyCollection(
            np.transpose(corners, (2, 0, 1)),  # type: ignore[arg-type]
            facecolors=colors.to_rgba(scale.shades(tiles.value)),
            edgecolors=PAPER,
            linewidths=0.4 if roomy else 0,
            antialiaseds=roomy,
            rasterized=len(tiles.load) > 5000,
        )
    )
    for x, y, text, color in zip(labels.x, labels.y, labels.text, labels.color, strict=True):
        ax.text(x, y, text, color=color, size=labels.size, ha="center", va="center_baseline")
    k = tiles.heaviest
    box = (left[k], top[k]), right[k] - left[k], bottom[k] - top[k]
    ax.add_patch(Rectangle(*box, fill=False, edgecolor=scale.outline(LIGHT), linewidth=1.2, clip_on=False, zorder=4))
    ax.grid(False)
    ax.set(xlim=(tiles.cols[0], tiles.cols[-1]), ylim=(tiles.rows[-1], tiles.rows[0]))
    for spine in ax.spines.values():
        spine.set_edgecolor(GUIDE)
