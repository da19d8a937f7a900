"""Heatmaps and spy plots for paper: one result, or a grid of them as in the paper's Figure 4."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator

from symrect.figures.paper import short
from symrect.figures.raster import Raster, Region
from symrect.figures.style import ACCENT, GUIDE, PAPER, TILE_RAMP, Style, color_titles, palette
from symrect.figures.tiles import ColorScale, TileMap
from symrect.matrix import given_order
from symrect.result import Partition

# Room in inches. Panels are placed by hand, because a label's size depends on its cell's.
_TITLE, _TICKS, _GAP, _COLOR_BAR = 0.24, 0.36, 0.1, 0.72


def heatmap_figure(results: Sequence[Partition], style: Style, width: float) -> Figure:
    """Draw a row for each matrix and a column for each algorithm, all on one colour scale."""
    rows, cols, places = _grid(results)
    single = len(results) == 1
    left = 0.56 if single and style.true_size else 0.42
    figure, axes, side = _panels(len(rows), len(cols), width, left, _COLOR_BAR, _TICKS if single else 0.04)
    maps = [TileMap(result, style, most=256) for result in results]
    scale = ColorScale.covering(maps, style)
    colors = ScalarMappable(Normalize(0, 1), ListedColormap(palette(TILE_RAMP)))
    for result, tiles, place in zip(results, maps, places, strict=True):
        ax = axes[place]
        _draw_tiles(ax, tiles, scale, colors, 72 * side)
        if single:
            ax.set_title(_title(result), pad=4)
            _label_axes(ax, *(("Row", "Column") if style.true_size else ("Row part", "Column part")))
        else:
            word = " imbalance" if side > 1.3 else ""
            ax.set_title(f"{cols[place[1]]}:{word} {result.imbalance:.2f}", pad=3, size=min(7.5, 11 * side))
    for (row, col), ax in np.ndenumerate(axes):
        if not single:
            ax.set(xticks=[], yticks=[], frame_on=(row, col) in places)
            if col == 0:
                ax.set_ylabel("\n".join(short(line, int(17 * side)) for line in rows[row]))
    top, bottom = axes[0, -1].get_position(), axes[min(len(rows), 2) - 1, -1].get_position()
    bar = figure.colorbar(colors, figure.add_axes((top.x1 + _GAP / width, bottom.y0, 0.1 / width, top.y1 - bottom.y0)))
    bar.set_label(color_titles(results[0].matrix.weighted)[style.color], labelpad=2)
    ticks = scale.ticks()
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    return figure


def spy_figure(panels: Sequence[tuple[Partition, Region, Raster]], width: float) -> Figure:
    """Draw spy plots side by side, with a row for each graph."""
    graphs = list(dict.fromkeys(result.matrix.graph for result, _, _ in panels))
    rows = [[panel for panel in panels if panel[0].matrix.graph is graph] for graph in graphs]
    single = len(panels) == 1
    margins = (0.62, 0.2, _TICKS) if single else (0.24, 0.06, 0.04)
    figure, axes, side = _panels(len(rows), max(map(len, rows)), width, *margins)
    for (row, col), ax in np.ndenumerate(axes):
        if col >= len(rows[row]):
            ax.set_axis_off()
            continue
        result, region, raster = rows[row][col]
        top, bottom, left, right = raster.region
        ax.imshow(raster.shaded(), extent=(left, right, bottom, top), interpolation="none", aspect="auto")
        line: dict[str, Any] = {"colors": ACCENT, "linewidths": min(0.7, 4 * side / max(result.p, result.q))}
        ax.hlines(result.row_cuts[1:-1], region.left, region.right, **line)
        ax.vlines(result.col_cuts[1:-1], region.top, region.bottom, **line)
        ax.set(xlim=(region.left, region.right), ylim=(region.bottom, region.top))
        if single:
            ax.set_title(_title(result), pad=4)
            _label_axes(ax, "Row", "Column")
        else:
            title = f"{given_order(result.matrix)}, {result.algorithm}: {result.imbalance:.2f}"
            ax.set_title(title, pad=3, size=min(7.5, 7 * side))
            ax.set(xticks=[], yticks=[], ylabel="" if col else short(result.matrix.graph.name, int(17 * side)))
    return figure


def _title(result: Partition) -> str:
    matrix = result.matrix
    return (
        f"{short(matrix.graph.name, 22)}, {given_order(matrix)}, {result.algorithm}: imbalance {result.imbalance:.2f}"
    )


def _grid(results: Sequence[Partition]) -> tuple[list[tuple[str, str]], list[str], list[tuple[int, int]]]:
    """Return the rows' captions, the columns' names, and each result's place."""
    several = len({(result.load_limit is None and result.p) for result in results}) > 1
    rows: dict[tuple[int, str, str], tuple[str, str]] = {}
    cols: list[str] = []
    places: list[tuple[int, int]] = []
    for result in results:
        matrix = result.matrix
        key = id(matrix.graph), given_order(matrix), matrix.view
        rows.setdefault(key, (matrix.graph.name, f"{given_order(matrix)}, {matrix.view}"))
        row = list(rows).index(key)
        name = result.algorithm + ("" if not several else " (limit)" if result.load_limit else f" ({result.p})")
        free = [col for col, taken in enumerate(cols) if taken == name and (row, col) not in places]
        if not free:
            cols.append(name)
        places.append((row, free[0] if free else len(cols) - 1))
    return list(rows.values()), cols, places


def _panels(rows: int, cols: int, width: float, left: float, right: float, below: float) -> tuple[Figure, Any, float]:
    """Lay out square panels, and return the length of their side."""
    pitch = (width - left - right) / cols
    gap = min(_GAP, pitch / 10)
    side = (pitch * cols + gap) / cols - gap
    height = rows * (side + _TITLE) + below
    figure = Figure((width, height))
    axes = np.empty((rows, cols), object)
    for row, col in np.ndindex(rows, cols):
        x, y = left + col * (side + gap), height - (row + 1) * (side + _TITLE)
        axes[row, col] = figure.add_axes((x / width, y / height, side / width, side / height))
    return figure, axes, side


def _label_axes(ax: Axes, rows: str, cols: str) -> None:
    for axis, name, limits in ((ax.yaxis, rows, ax.get_ylim()), (ax.xaxis, cols, ax.get_xlim())):
        span, far = abs(limits[1] - limits[0]), max(limits)
        ticks = 10 if far < 100 else 5 if span > far / 10 else 3
        axis.set_major_locator(MaxNLocator(ticks, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(EngFormatter(sep="") if span > 10_000 else FuncFormatter(lambda at, _: f"{at:.0f}"))
        axis.set_label_text(name)
        axis.labelpad = 2


def _draw_tiles(ax: Axes, tiles: TileMap, scale: ColorScale, colors: ScalarMappable, points: float) -> None:
    corners = [
        (tiles.left, tiles.top),
        (tiles.right, tiles.top),
        (tiles.right, tiles.bottom),
        (tiles.left, tiles.bottom),
    ]
    roomy = points / max(len(tiles.rows), len(tiles.cols)) > 5
    ax.add_collection(
        PolyCollection(
            np.transpose(corners, (2, 0, 1)),  # type: ignore[arg-type]
            facecolors=colors.to_rgba(scale.position(tiles.value)),
            edgecolors=PAPER,
            linewidths=0.4 if roomy else 0,
            antialiaseds=roomy,
            rasterized=len(tiles.load) > 5000,
        )
    )
    labels = tiles.labels(scale, points, smallest=4, largest=7)
    for x, y, text, color in zip(labels.x, labels.y, labels.text, labels.color, strict=True):
        ax.text(x, y, text, color=color, size=labels.size, ha="center", va="center_baseline")
    k = tiles.heaviest
    box = (tiles.left[k], tiles.top[k]), tiles.right[k] - tiles.left[k], tiles.bottom[k] - tiles.top[k]
    ax.add_patch(Rectangle(*box, fill=False, edgecolor=ACCENT, linewidth=1.2, clip_on=False, zorder=4))
    ax.set(xlim=(tiles.cols[0], tiles.cols[-1]), ylim=(tiles.rows[-1], tiles.rows[0]))
    for spine in ax.spines.values():
        spine.set_edgecolor(GUIDE)
