"""Heatmaps for export: one result, or a grid of them as in the paper's Figure 4."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from symrect.analysis.timing import Timing, tile_seconds
from symrect.core.partition import Partition
from symrect.figures.export_options import ExportOptions
from symrect.figures.panels import GAP, Panels, graph_names, label_axes, settings_title
from symrect.figures.style import ACCENT, BEYOND, GUIDE, PAPER
from symrect.figures.tiles import ColorScale, TileMap

_COLOR_BAR = 0.72  # inches


def heatmap_figure(results: Sequence[Partition], options: ExportOptions, timing: Timing | None = None) -> Figure:
    """Draw a row for each matrix and a column for each algorithm, all on one colour scale."""
    (rows, cols, places), style = _grid(results), options.style
    left = 0.56 if len(results) == 1 and style.true_size else 0.42
    maps = [TileMap(result, style, 256, tile_seconds(timing) if timing else None) for result in results]
    scale = ColorScale.covering(maps, style)
    capped = any(scale.beyond(tiles.value).any() for tiles in maps)
    figures = timing.kernel if timing else f"imbalance {results[0].imbalance:.2f}"
    if style.color == "volume" and not timing:
        figures = f"volume {results[0].volume:,}"
    labels = "the words that it sends and receives" if style.color == "volume" else "its share of the load, in %"
    notes = [f"Above each panel: the algorithm and its imbalance. In each tile: {labels}."]
    notes += ["Red tiles lie beyond the scale."] * capped
    if any((result.algorithm, result.matrix.view) == ("nic", "upper") for result in results):
        notes += ["nic is not symmetric and uses more tiles, so its imbalance is not comparable."]
    panels = Panels(len(rows), len(cols), options.width(len(results)), options, left, _COLOR_BAR, len(notes))
    figure, axes = panels.figure(f"{settings_title(results[0], options)}: {figures}", "\n".join(notes))
    colors = ScalarMappable(Normalize(0, 1), ListedColormap(style.colors).with_extremes(over=BEYOND, bad=PAPER))
    for result, tiles, place in zip(results, maps, places, strict=True):
        _draw_tiles(axes[place], tiles, scale, colors, 72 * panels.side, options.font_size)
        if panels.single:
            label_axes(axes[place], *style.axis_labels, options)
        else:
            title = f"{cols[place[1]]}: {result.imbalance:.2f}"
            axes[place].set_title(title, pad=3, size=panels.fitting(title, panels.side))
    names = graph_names(results, options)
    for (row, col), ax in np.ndenumerate(axes):
        if not panels.single:
            ax.set(xticks=[], yticks=[], frame_on=(row, col) in places)
            if col == 0:
                ax.set_ylabel("\n".join(map(panels.shortened, (names[rows[row][0]], rows[row][1]))))
    top, bottom = axes[0, -1].get_position(), axes[min(len(rows), 2) - 1, -1].get_position()
    box = top.x1 + GAP / panels.width, bottom.y0, 0.1 / panels.width, top.y1 - bottom.y0
    bar = figure.colorbar(colors, figure.add_axes(box), extend="max" if capped else "neither")
    bar.set_label(maps[0].title, labelpad=2)
    ticks = scale.ticks()
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    return figure


def _grid(results: Sequence[Partition]) -> tuple[list[tuple[str, str]], list[str], list[tuple[int, int]]]:
    """Return the rows' captions, the columns' names, and each result's place."""
    several = len({(result.load_limit is None and result.p) for result in results}) > 1
    rows: dict[tuple[int, str, str], tuple[str, str]] = {}
    cols: list[str] = []
    places: list[tuple[int, int]] = []
    for result in results:
        matrix = result.matrix
        order = matrix._data.given_order
        key = id(matrix.graph), order, matrix.view
        rows.setdefault(key, (matrix.graph.name, f"{order}, {matrix.view}"))
        row = list(rows).index(key)
        name = result.algorithm + ("" if not several else " (limit)" if result.load_limit else f" ({result.p})")
        free = [col for col, taken in enumerate(cols) if taken == name and (row, col) not in places]
        if not free:
            cols.append(name)
        places.append((row, free[0] if free else len(cols) - 1))
    return list(rows.values()), cols, places


def _draw_tiles(
    ax: Axes, tiles: TileMap, scale: ColorScale, colors: ScalarMappable, points: float, font_size: float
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
    labels = tiles.labels(scale, points, smallest=4, largest=font_size)
    for x, y, text, color in zip(labels.x, labels.y, labels.text, labels.color, strict=True):
        ax.text(x, y, text, color=color, size=labels.size, ha="center", va="center_baseline")
    k = tiles.heaviest
    box = (left[k], top[k]), right[k] - left[k], bottom[k] - top[k]
    ax.add_patch(Rectangle(*box, fill=False, edgecolor=ACCENT, linewidth=1.2, clip_on=False, zorder=4))
    ax.set(xlim=(tiles.cols[0], tiles.cols[-1]), ylim=(tiles.rows[-1], tiles.rows[0]))
    for spine in ax.spines.values():
        spine.set_edgecolor(GUIDE)
