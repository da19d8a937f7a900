"""The cells of a heatmap: where each lies, its value, its colour and its label."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symrect.core.partition import Partition, averaged_tiles, shown_names
from symrect.figures.style import ACCENT, BEYOND, Style, Theme, color_titles, text_color
from symrect.figures.wording import one_line, short_time, time_unit

_TILE_HOVER = [
    ("Tile", "(@row, @col)"),
    ("Rows", "@first_row{0,0} to @last_row{0,0}"),
    ("Columns", "@first_col{0,0} to @last_col{0,0}"),
    ("Load", "@load{0,0.[0000]}"),
    ("Share", "@share{0.00[0]}%"),
]
_PART_TITLES = {"row_part": "Row part", "col_part": "Column part"}

# The width of one digit, as a share of the font size.
_DIGIT_WIDTH = 0.62
# A scale that panels share ends at this multiple of their median heaviest tile, so that one cannot wash out the rest.
_CAP = 1.5
_MOST_NAMES, _LONGEST_NAME = 40, 16  # An axis has room for so many parts' names, with so many letters.
_REACH = 8  # The diverging scale runs from the average over this to the average times this.
_ROOM_FOR_WORDS = 0.2  # This share of a colour bar has no label beside one that says "or more".


@dataclass(frozen=True)
class ColorScale:
    low: float
    high: float
    log: bool
    diverging: bool = False  # It is then fixed around the average, and what lies beyond takes the colour of its end.

    @classmethod
    def covering(cls, maps: Sequence["TileMap"], style: Style) -> "ColorScale":
        if style.scale == "diverging":
            return cls.around(float(np.mean([tiles.average for tiles in maps])) or 1.0, style.color_range)
        peaks, values = zip(*((tiles.value.max(), tiles.value[tiles.value > 0]) for tiles in maps), strict=True)
        high, log = float(max(peaks)) or 1.0, style.scale == "log"
        low, high = style.color_range or (0.0, high if log else min(high, _CAP * float(np.median(peaks))) or high)
        if log and not low:
            low = min(float(np.concatenate(values).min(initial=high)), high / 2)
        return cls(low, high, log)

    @classmethod
    def around(cls, average: float, ends: tuple[float, float] | None = None) -> "ColorScale":
        """Return the diverging scale. If its low end is given as zero, the high end is mirrored."""
        low, high = ends or (average / _REACH, average * _REACH)
        return cls(low or min(average**2 / high, high / 2), high, log=True, diverging=True)

    def outline(self, theme: Theme) -> str:
        """Return the colour that marks the heaviest tile. The diverging scale has an orange of its own."""
        return theme.ink if self.diverging else ACCENT

    def beyond(self, values: np.ndarray) -> np.ndarray:
        return values > (np.inf if self.diverging else self.high * (1 + 1e-9))

    def position(self, values: np.ndarray) -> np.ndarray:
        """Map values to 0..1, or to more where they lie beyond the range."""
        if self.log:
            return np.log(np.maximum(values, self.low) / self.low) / np.log(self.high / self.low)
        return np.maximum(values - self.low, 0) / (self.high - self.low)

    def shades(self, values: np.ndarray) -> np.ndarray:
        """Return each value's place in the palette: below 1 within the range, 2 above it, and NaN if it is zero."""
        return np.where(values > 0, np.where(self.beyond(values), 2, self.position(values).clip(0, 0.9999)), np.nan)

    def ticks(self, maps: Sequence["TileMap"], unit: str = "") -> dict[float, str]:
        """Return the labels of a colour bar by their position. An end that some tile lies beyond says so."""
        labels = {at: text + unit for at, text in self.round_values().items()}
        values = np.concatenate([tiles.value[tiles.value > 0] for tiles in maps])
        ends = (
            (0, self.low, "less", values < self.low * (1 - 1e-9)),
            (1, self.high, "more", values > self.high * (1 + 1e-9)),
        )
        for end, value, word, beyond in ends:
            if beyond.any():
                labels = {at: text for at, text in labels.items() if abs(at - end) > _ROOM_FOR_WORDS}
                labels[end] = f"{_compact(float(f'{value:.3g}'))}{unit} or {word}"
        return dict(sorted(labels.items()))

    def round_values(self) -> dict[float, str]:
        """Return round values for a colour bar, as labels by position."""
        if self.diverging:
            values = np.geomspace(self.low, self.high, 7)
            return {k / 6: _compact(float(f"{value:.3g}")) for k, value in enumerate(values)}
        if self.log:
            powers = 10.0 ** np.arange(np.floor(np.log10(self.low)), np.log10(self.high) + 1)
            values = np.outer(powers, (1, 2, 5) if self.high < 300 * self.low else (1,)).ravel()
        else:
            seventh = (self.high - self.low) / 7
            steps = 10.0 ** np.floor(np.log10(seventh)) * np.array([1, 2, 5, 10])
            step = steps[steps > seventh][0]
            values = (np.arange(9) + np.floor(self.low / step)) * step
        values = values[(values >= self.low * 0.9999) & (values <= self.high * 1.0001)]
        values = values if len(values) > 1 else np.array([self.low, self.high])
        return {float(at): _compact(value) for at, value in zip(self.position(values).clip(0, 1), values, strict=True)}


def _compact(value: float) -> str:
    if 1e4 <= value < 1e9:
        return f"{value / 1e6:g}M" if value >= 1e6 else f"{value / 1e3:g}k"
    return f"{value:.4g}" if value == 0 or value >= 0.01 else f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-")


class TileMap:
    """The cells of a heatmap, as parallel arrays. Tiles that the `upper` view leaves out have no cell.

    Beyond `most` parts, a cell covers a block of tiles and stands for the heaviest of them. With `seconds`,
    cells show those in place of the loads.
    """

    def __init__(self, result: Partition, style: Style, most: int = 128, seconds: np.ndarray | None = None) -> None:
        row_cuts, col_cuts, (p, q) = result.row_cuts, result.col_cuts, result.loads.shape
        self.block = k = -(-max(p, q) // most)
        words = np.add(*result._traffic) if style.color == "volume" and seconds is None else None
        measured = words if seconds is None else seconds
        blocks = np.pad(result.loads if measured is None else measured, ((0, -p % k), (0, -q % k)))
        blocks = blocks.reshape(len(blocks) // k, k, -1, k).swapaxes(1, 2)
        heaviest = blocks.reshape(*blocks.shape[:2], -1).argmax(axis=2).ravel()
        top, left = (k * index.ravel() for index in np.indices(blocks.shape[:2]))
        bottom, right = np.minimum(top + k, p), np.minimum(left + k, q)
        shown = col_cuts[right] > row_cuts[top] if result.matrix.view == "upper" else np.ones(len(top), bool)
        self.row, self.col = (top + heaviest // k)[shown], (left + heaviest % k)[shown]

        self.rows: np.ndarray = row_cuts if style.true_size else np.arange(p + 1) - 0.5
        self.cols: np.ndarray = col_cuts if style.true_size else np.arange(q + 1) - 0.5
        self.top, self.bottom = self.rows[top[shown]], self.rows[bottom[shown]]
        self.left, self.right = self.cols[left[shown]], self.cols[right[shown]]
        self.load = result.loads[self.row, self.col]
        self.share = 100.0 * self.load / (result.matrix._data.total_load or 1)
        self._names = [shown_names(result, axis) for axis in (0, 1)]
        # What hovering over a cell shows besides `_TILE_HOVER`, by column name.
        self.more_facts: dict[str, list[Any]] = {}
        self.title, self._style = color_titles(result.matrix.weighted)[style.color], style
        tiles, total = averaged_tiles(result), result.matrix._data.total_load
        self._amounts, self._unit = self.share, "%"  # These make the labels.
        if seconds is not None:
            unit, factor = time_unit(float(seconds.max()))
            self.value, self.average = factor * seconds[self.row, self.col], factor * seconds.sum() / tiles
            self.title, self._amounts, self._unit = f"Measured time ({unit})", self.value, ""
            self.more_facts = {"time": list(map(short_time, seconds[self.row, self.col]))}
        elif words is not None:
            self.value, self.average = words[self.row, self.col].astype(float), words.sum() / tiles
            thousands = int(np.log10(max(words.max(), 1)) // 3)
            self._amounts, self._unit = self.value / 1000**thousands, ("", "k", "M", "G")[thousands]
            traffic = result._traffic._asdict()
            self.more_facts = {name: own[self.row, self.col].tolist() for name, own in traffic.items()}
        elif style.color == "density":
            self.value = self.load / (np.diff(row_cuts)[self.row] * np.diff(col_cuts)[self.col])
            self.average = total * p * q / (tiles * float(row_cuts[-1]) * float(col_cuts[-1]))
        else:
            self.average = 100 / tiles if style.color == "share" else 1.0
            self.value = self.share if style.color == "share" else self.share / 100 * tiles
        self.heaviest = int(self._amounts.argmax())

    @property
    def tooltips(self) -> list[tuple[str, str]]:
        """Bokeh's description of a cell, from the columns of `tile_facts`."""
        names = [(_PART_TITLES[key], f"@{key}") for key in self.part_names]
        return [*_TILE_HOVER, *names, *((name.title(), f"@{name}") for name in self.more_facts)]

    @property
    def part_names(self) -> dict[str, list[str]]:
        """The names of each cell's row part and column part, as far as the user has named them."""
        sides = zip(_PART_TITLES, self._names, (self.row, self.col), strict=True)
        return {key: [one_line(names[k], 60) for k in parts] for key, names, parts in sides if names}

    def name_ticks(self, axis: int) -> dict[float, str]:
        """Return the parts' names by their places on the rows' (0) or the columns' axis, if they have any that fit."""
        names, edges = self._names[axis] or [], (self.rows, self.cols)[axis]
        roomy = np.diff(edges) >= (edges[-1] - edges[0]) / _MOST_NAMES
        middles = ((edges[:-1] + edges[1:]) / 2).tolist()
        return {middles[k]: one_line(name, _LONGEST_NAME) for k, name in enumerate(names) if roomy[k]}

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """Lay out one float for each cell as an array, which is NaN where there is no cell."""
        grid = np.full([-(-(len(edges) - 1) // self.block) for edges in (self.rows, self.cols)], np.nan, values.dtype)
        grid[self.row // self.block, self.col // self.block] = values
        return grid

    def colors(self, scale: ColorScale, cells: Any = slice(None)) -> list[str]:
        """Return the colours of some cells."""
        colors, shades = self._style.colors, scale.shades(self.value[cells]).tolist()
        paper = self._style.theme.paper
        return [
            paper if shade != shade else BEYOND if shade > 1 else colors[int(shade * len(colors))] for shade in shades
        ]

    def labels(
        self, scale: ColorScale, width: float, smallest: float, largest: float, percent: bool = True
    ) -> "Labels":
        """Label the cells with their percentages, times or words, as far as those fit a plot `width` wide."""
        amounts = self._amounts
        digits = (
            2
            if 0 < amounts.max() < 1
            else 0
            if self._unit != "%" and (amounts.max() >= 20 or not (amounts % 1).any())
            else 1
        )
        letters = len(f"{amounts.max():.{digits}f}")
        across = width * (self.right - self.left) / (self.cols[-1] - self.cols[0])
        # Where room is short, shares of 10% and more give up their decimal.
        whole_from = 9.95 if digits == 1 and np.median(across) < (letters + 0.4) * _DIGIT_WIDTH * smallest else np.inf
        letters = 3 if whole_from < np.inf else letters
        down = width * (self.bottom - self.top) / (self.rows[-1] - self.rows[0])
        roomy = percent and across.max() > (letters + 2.2) * _DIGIT_WIDTH * smallest
        sign = self._unit if roomy or self._unit != "%" else ""
        room = np.minimum(across / ((letters + 1.8 * len(sign) + 0.4) * _DIGIT_WIDTH), down / 1.3)
        cells = np.flatnonzero(room >= smallest)

        def text(amount: float) -> str:
            if amount < 0.5 / 10**digits:
                return f"<{10.0**-digits:.{digits}f}".replace("0.", ".") + sign if amount else "–"
            return f"{amount:.{digits * int(amount < whole_from)}f}{sign}"

        return Labels(
            (self.left + self.right)[cells] / 2,
            (self.top + self.bottom)[cells] / 2,
            list(map(text, amounts[cells])),
            list(map(text_color, self.colors(scale, cells))),
            float(room[cells].min(initial=largest)),
        )


@dataclass(frozen=True)
class Labels:
    x: np.ndarray
    y: np.ndarray
    text: list[str]
    color: list[str]
    size: float


def labels_of_one_size(
    maps: Sequence[TileMap], scale: ColorScale, width: float, smallest: float, largest: float
) -> list[Labels]:
    """Label the panels of a grid, all at the size that fits the most crowded one. A note gives their unit."""
    found = [tiles.labels(scale, width, smallest, largest, percent=len(maps) == 1) for tiles in maps]
    return [replace(labels, size=min(other.size for other in found)) for labels in found]


def tile_facts(result: Partition, tiles: TileMap) -> dict[str, Any]:
    """Return the columns that the tooltips show, in types that are compact to send."""
    places = {
        "row": tiles.row,
        "col": tiles.col,
        "first_row": result.row_cuts[tiles.row],
        "last_row": result.row_cuts[tiles.row + 1] - 1,
        "first_col": result.col_cuts[tiles.col],
        "last_col": result.col_cuts[tiles.col + 1] - 1,
    }
    amounts = {"load": tiles.load.astype(float), "share": tiles.share.astype(np.float32)}
    return (
        {name: values.astype(np.int32) for name, values in places.items()}
        | amounts
        | tiles.more_facts
        | tiles.part_names
    )


def edge_bars(result: Partition, tiles: TileMap, band: float) -> dict[str, np.ndarray]:
    """Return two bars for each part, its size and its load: above the map for columns, and right of it for rows.

    They take `band` of the map's side. A block of parts shows the one with the highest load.
    """
    found = []
    for axis, (cuts, along, across) in enumerate(
        ((result.row_cuts, tiles.rows, tiles.cols), (result.col_cuts, tiles.cols, tiles.rows))
    ):
        loads, first = result.loads.sum(axis=1 - axis), np.arange(0, len(cuts) - 1, tiles.block)
        part = first + np.pad(loads, (0, -len(loads) % tiles.block)).reshape(len(first), -1).argmax(axis=1)
        start, width = along[first], along[np.minimum(first + tiles.block, len(loads))] - along[first]
        facts = {"part": part, "size": np.diff(cuts)[part], "load": loads[part]}
        depth = band * (across[-1] - across[0])
        for is_load, amounts in enumerate((facts["size"], facts["load"])):
            near, far = np.full(len(part), 0.15 * depth), depth * (0.15 + 0.85 * amounts / (amounts.max() or 1))
            ends = start + width * (0.1 + 0.4 * is_load), start + width * (0.5 + 0.4 * is_load)
            box = (*ends, across[0] - far, across[0] - near) if axis else (across[-1] + near, across[-1] + far, *ends)
            sides = dict(zip(("left", "right", "top", "bottom"), box, strict=True))
            found.append({**sides, **facts, "is_load": np.full(len(part), is_load)})
    return {name: np.concatenate([bars[name] for bars in found]).astype(float) for name in found[0]}
