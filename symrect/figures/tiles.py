"""The cells of a heatmap: where each lies, its value, its colour and its label."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from symrect.figures.style import INK, PAPER, Style
from symrect.matrix import total_load
from symrect.result import Partition, averaged_tiles

TILE_HOVER = [
    ("Tile", "(@row, @col)"),
    ("Rows", "@first_row{0,0} to @last_row{0,0}"),
    ("Columns", "@first_col{0,0} to @last_col{0,0}"),
    ("Load", "@load{0,0.[0000]}"),
    ("Share", "@share{0.00[0]}%"),
]

# The width of one digit, as a share of the font size.
_DIGIT_WIDTH = 0.62


@dataclass(frozen=True)
class ColorScale:
    low: float
    high: float
    log: bool

    @classmethod
    def covering(cls, maps: Iterable["TileMap"], style: Style) -> "ColorScale":
        values = np.concatenate([tiles.value for tiles in maps])
        high = float(values.max()) or 1.0
        if style.scale == "linear":
            return cls(0.0, high, False)
        return cls(min(float(values[values > 0].min(initial=high)), high / 2), high, True)

    def position(self, values: np.ndarray) -> np.ndarray:
        """Map values to 0..1. On a log scale, an empty tile takes the lightest colour."""
        if self.log:
            return np.log(np.maximum(values, self.low) / self.low) / np.log(self.high / self.low)
        return values / self.high

    def ticks(self) -> dict[float, str]:
        """Return round values for a colour bar, as labels by position."""
        if self.log:
            powers = 10.0 ** np.arange(np.floor(np.log10(self.low)), np.log10(self.high) + 1)
            values = np.outer(powers, (1, 2, 5) if self.high < 300 * self.low else (1,)).ravel()
        else:
            steps = 10.0 ** np.floor(np.log10(self.high / 7)) * np.array([1, 2, 5, 10])
            values = np.arange(8) * steps[steps > self.high / 7][0]
        values = values[(values >= self.low * 0.9999) & (values <= self.high * 1.0001)]
        return {float(at): _compact(value) for at, value in zip(self.position(values).clip(0, 1), values, strict=True)}


def _compact(value: float) -> str:
    return f"{value:.4g}" if value == 0 or value >= 0.01 else f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-")


class TileMap:
    """One item in each array for each cell. Tiles that the `upper` view leaves out have no cell.

    Beyond `most` parts, a cell covers a block of tiles and stands for the heaviest of them.
    """

    def __init__(self, result: Partition, style: Style, most: int = 128) -> None:
        row_cuts, col_cuts, (p, q) = result.row_cuts, result.col_cuts, result.loads.shape
        self.block = k = -(-max(p, q) // most)
        blocks = np.pad(result.loads, ((0, -p % k), (0, -q % k)))
        blocks = blocks.reshape(len(blocks) // k, k, -1, k).swapaxes(1, 2)
        heaviest = blocks.reshape(*blocks.shape[:2], -1).argmax(axis=2).ravel()
        top, left = (k * index.ravel() for index in np.indices(blocks.shape[:2]))
        bottom, right = np.minimum(top + k, p), np.minimum(left + k, q)
        shown = col_cuts[right] > row_cuts[top] if result.matrix.view == "upper" else np.ones(len(top), bool)
        self.row, self.col = (top + heaviest // k)[shown], (left + heaviest % k)[shown]

        self.rows: np.ndarray
        self.cols: np.ndarray
        self.rows, self.cols = (
            (row_cuts, col_cuts) if style.true_size else (np.arange(p + 1) - 0.5, np.arange(q + 1) - 0.5)
        )
        self.top, self.bottom = self.rows[top[shown]], self.rows[bottom[shown]]
        self.left, self.right = self.cols[left[shown]], self.cols[right[shown]]
        self.load = result.loads[self.row, self.col]
        self.share = 100.0 * self.load / (total_load(result.matrix) or 1)
        cells = np.diff(row_cuts)[self.row] * np.diff(col_cuts)[self.col]
        relative = self.share / 100 * averaged_tiles(result)
        self.value = {"share": self.share, "relative": relative, "density": self.load / cells}[style.color]
        self.heaviest = int(self.load.argmax())

    def labels(self, scale: ColorScale, width: float, smallest: float, largest: float) -> "Labels":
        """Label the cells with their percentages, as far as those fit a plot `width` wide."""
        digits = 2 if 0 < self.share.max() < 1 else 1
        letters = len(f"{self.share.max():.{digits}f}")
        across = width * (self.right - self.left) / (self.cols[-1] - self.cols[0])
        # Where room is short, shares of 10% and more give up their decimal.
        whole_from = 9.95 if digits == 1 and np.median(across) < (letters + 0.4) * _DIGIT_WIDTH * smallest else np.inf
        letters = 3 if whole_from < np.inf else letters
        down = width * (self.bottom - self.top) / (self.rows[-1] - self.rows[0])
        sign = "%" if across.max() > (letters + 2.2) * _DIGIT_WIDTH * smallest else ""
        room = np.minimum(across / ((letters + 1.8 * len(sign) + 0.4) * _DIGIT_WIDTH), down / 1.3)
        cells = np.flatnonzero(room >= smallest)
        return Labels(
            (self.left + self.right)[cells] / 2,
            (self.top + self.bottom)[cells] / 2,
            [f"{share:.{digits * int(share < whole_from)}f}{sign}" for share in self.share[cells]],
            [PAPER if position > 0.58 else INK for position in scale.position(self.value[cells])],
            float(room[cells].min(initial=largest)),
        )


@dataclass(frozen=True)
class Labels:
    x: np.ndarray
    y: np.ndarray
    text: list[str]
    color: list[str]
    size: float


def tile_facts(result: Partition, tiles: TileMap) -> dict[str, np.ndarray]:
    """Return the columns that `TILE_HOVER` shows, in types that are compact to send."""
    places = {
        "row": tiles.row,
        "col": tiles.col,
        "first_row": result.row_cuts[tiles.row],
        "last_row": result.row_cuts[tiles.row + 1] - 1,
        "first_col": result.col_cuts[tiles.col],
        "last_col": result.col_cuts[tiles.col + 1] - 1,
    }
    amounts = {"load": tiles.load.astype(float), "share": tiles.share.astype(np.float32)}
    return {name: values.astype(np.int32) for name, values in places.items()} | amounts
