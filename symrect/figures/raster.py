"""The spy plot's image: entries counted into dots by Datashader.

A dot covers a whole number of rows and columns, which avoids moiré and makes an entry one square
when zoomed in. Only the rows in view are handed over, a piece at a time. The engine can count the same
dots, and does so where those rows hold many entries, or on screen until Datashader has compiled.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.engine.counts import EntryCounts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import pieces_of
from symrect.engine.valued import magnitudes
from symrect.errors import SymrectError
from symrect.figures.style import Theme
from symrect.figures.tiles import ColorScale
from symrect.messages import Message, Option
from symrect.runtime.locks import ProcessLock
from symrect.runtime.progress import without_progress

SCREEN_DOTS = 360
LONE_PIXELS = 1.6  # On screen, a lone entry grows to this many CSS pixels across, so that it stays visible.
PIXELS_PER_CUT = 7  # at least, so that the cuts do not bury the entries
_FEW_CUTS = 8
_MANY_ENTRIES = 2_000_000
_LONE = 0.03  # A dot is lone if less than this share of the dots around it is filled.
_CROWDED = 0.3  # From this share on, a cut may cover it.
_THICK = 0.4  # If the smallest mark that shows is less than this share of a dot, no cut can hide one.
_LAYER = 128  # the number of shades for each side of the cuts
_CLEAR = "#00000000"

_warming, _warm = ProcessLock(), Event()


class Region(NamedTuple):
    """The rows from `top` up to `bottom`, and the columns from `left` up to `right`."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Raster:
    counts: np.ndarray  # row 0 is the top
    region: Region  # what the dots cover, which may overhang what was asked for
    shape: tuple[int, int]  # of the matrix
    color: str = "count"
    values: np.ndarray | None = None  # Each dot's largest magnitude, or the sum of its signs.
    given_ends: tuple[float, float] | None = None

    @property
    def single_entries(self) -> bool:
        return self.counts.shape == (self.region.bottom - self.region.top, self.region.right - self.region.left)

    @property
    def extent(self) -> Region:
        """Where to draw the dots. They are squeezed into the matrix, or its edge would cut off the last of them."""
        return clipped(self.region, self.shape)

    def image_columns(self, shades: np.ndarray) -> dict[str, list[Any]]:
        """Return the data with which Bokeh draws shades."""
        top, bottom, left, right = self.extent
        return {"image": [shades], "x": [left], "y": [top], "dw": [right - left], "dh": [bottom - top]}

    def coarsened(self, most: int) -> "Raster":
        """Merge neighbouring dots, until there are at most so many along each side."""
        rows, cols = (np.arange(0, size, -(-size // most)) for size in self.counts.shape)

        def merged(dots: np.ndarray, merge: np.ufunc) -> np.ndarray:
            return merge.reduceat(merge.reduceat(dots, rows, 0), cols, 1)

        values = None if self.values is None else merged(self.values, np.add if self.color == "sign" else np.fmax)
        return replace(self, counts=merged(self.counts, np.add), values=values)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The values at the two ends of the colours."""
        if self.given_ends:
            return self.given_ends
        if self.color == "sign":
            return -1, 1
        if self.values is None:
            return 1, max(int(self.counts.max()), 1)
        sizes = self.values[np.isfinite(self.values) & (self.values > 0)]
        return (float(sizes.min()), float(sizes.max())) if len(sizes) else (1, 1)

    def shades(self, least: float = 0) -> np.ndarray:
        """Return each dot's place in `entry_colors`, which is 0 where it has no entry.

        `least` is the width, in dots, of the smallest mark that shows. A dot with few neighbours grows to that. If dots
        are about as thin as a cut, those outside the crowded areas get the shades that are drawn above the cuts.
        """
        filled, (low, high) = self.counts > 0, self.ends
        amounts = (self.counts if self.values is None else self.values)[filled].astype(np.float64)
        if self.color == "sign":
            depth = (amounts / self.counts[filled] + 1) / 2
        else:
            depth = (
                (np.log(amounts.clip(low, high)) - np.log(low)) / (np.log(high) - np.log(low)) if high > low else 0.7
            )
        shades = np.zeros(filled.shape, np.uint8)
        shades[filled] = 1 + (_LAYER - 2) * np.nan_to_num(depth)
        if least < _THICK:
            return shades
        from scipy import ndimage

        grown = math.ceil(least)
        around = ndimage.uniform_filter(filled.astype(np.float32), 4 * max(grown, 2), mode="constant")
        if grown > 1:
            shades = np.where(filled, shades, ndimage.maximum_filter(shades * (around < _LONE), grown))
        return shades + np.uint8(_LAYER) * ((shades > 0) & (around < _CROWDED))


def entry_colors(color: str, theme: Theme, above_cuts: bool = False) -> list[str]:
    """Return the colours of the 256 shades, with their opacity, for the image under the cuts or the one above them.

    The shades run through the palette twice, and only the second run shows above the cuts.
    """
    run = [_CLEAR, *(f"{shade}ff" for shade in theme.entry_palette(color)[3::2])]
    return [*([_CLEAR] * _LAYER if above_cuts else run), *run]


def colored(shades: np.ndarray, color: str, theme: Theme, above_cuts: bool = False) -> np.ndarray:
    """Return shades as RGBA."""
    colors = bytes.fromhex("".join(own[1:] for own in entry_colors(color, theme, above_cuts)))
    return np.frombuffer(colors, np.uint8).reshape(256, 4)[shades]


def shared_ends(rasters: Sequence[Raster]) -> tuple[float, float]:
    lows, highs = zip(*(raster.ends for raster in rasters), strict=True)
    return min(lows), max(highs)


def value_ticks(color: str, ends: tuple[float, float]) -> dict[float, str]:
    """Return the labels of a colour bar for the entries' values, by their position."""
    if color == "sign":
        return {0: "\N{MINUS SIGN}", 0.5: "mixed", 1: "+"}
    return ColorScale(*ends, log=True).round_values() if ends[0] < ends[1] else {0.7: f"{ends[0]:.3g}"}


def check_entry_color(matrix: Matrix, color: str) -> None:
    data = matrix.graph._data
    if color != "count" and not (data.in_memory and data.has_values):
        cause = "is on Dask" if not data.in_memory else Message("has no values. Load it with ", Option("values", True))
        raise SymrectError(
            Message(f"The entries cannot be coloured by {color}, because {matrix.graph.name} ", cause, ".")
        )


def clipped(region: Any, shape: tuple[int, int]) -> Region:
    """Return the part of a region that lies in the matrix; all of the matrix for None."""
    if region is None:
        return Region(0, shape[0], 0, shape[1])
    try:
        top, bottom, left, right = map(float, region)
        found = Region(
            max(int(top), 0), min(int(np.ceil(bottom)), shape[0]), max(int(left), 0), min(int(np.ceil(right)), shape[1])
        )
    except (TypeError, ValueError, OverflowError):
        raise SymrectError("A region is four numbers: top, bottom, left, right.") from None
    if found.top >= found.bottom or found.left >= found.right:
        raise SymrectError(f"The region holds no part of the {shape[0]:,} × {shape[1]:,} matrix.")
    return found


def rasterise(
    matrix: Matrix, region: Region, dots: int = SCREEN_DOTS, color: str = "count", wait: bool = True
) -> Raster:
    """Count the entries of a region into at most `dots` × `dots`, and for another `color` gather their values too.

    Without `wait`, counting does not wait for Datashader to compile.
    """
    (top, bottom, height), (left, right, width) = _aligned(*region[:2], dots), _aligned(*region[2:], dots)
    covered, counts, last = Region(top, bottom, left, right), matrix._data.counts, min(bottom, matrix.shape[0])
    if counts.in_memory and not (is_for_datashader(matrix, region) and (wait or _warm.is_set())):
        found = _counted(counts.entries(), covered, height, width)
    else:
        warm_up()
        found = counts.draw(_canvas(covered, height, width), top, last)
    if color == "count":
        return Raster(found, covered, matrix.shape)
    with without_progress():
        return Raster(found, covered, matrix.shape, color, _values(matrix._data.entries, covered, height, width, color))


def is_for_datashader(matrix: Matrix, region: Region) -> bool:
    """Tell whether the rows of a region hold few enough entries, or lie on Dask."""
    counts = matrix._data.counts
    return not counts.in_memory or len(counts.entries().cols(region.top, region.bottom)) <= _MANY_ENTRIES


def _counted(pattern: Pattern, region: Region, height: int, width: int) -> np.ndarray:
    """Count the dots as if they were tiles."""
    rows, cols = (
        np.minimum(np.linspace(start, stop, count + 1).round().astype(np.int64), n)
        for start, stop, count, n in zip(region[::2], region[1::2], (height, width), pattern.shape, strict=True)
    )
    with_margins = np.concatenate([[0], cols, [pattern.shape[1]]])
    return counted_loads(replace(pattern, weights=None), rows, with_margins)[:, 1:-1]


def _values(pattern: Pattern, region: Region, height: int, width: int, color: str) -> np.ndarray:
    import datashader
    import pandas as pd

    canvas, found = _canvas(region, height, width), np.zeros((height, width))
    for rows, cols, values in pieces_of(pattern, np.array([region.top, min(region.bottom, pattern.shape[0])])):
        assert values is not None
        amounts = magnitudes(values) if color == "magnitude" else np.sign(values.real.astype(float))
        frame = pd.DataFrame({"row": rows, "col": cols, "value": amounts.astype(float)}, copy=False)
        with _warming():  # Each kind of aggregate is compiled on its first use.
            aggregate = datashader.max("value") if color == "magnitude" else datashader.sum("value")
            dots = canvas.points(frame, "col", "row", aggregate).to_numpy()
        found = np.fmax(found, dots) if color == "magnitude" else found + np.nan_to_num(dots)
    return found


def cuts_to_draw(cuts: np.ndarray, start: int, stop: int, room: float) -> np.ndarray:
    """Return the indices of the inner cuts to draw between `start` and `stop`, where `room` lines fit.

    If there are many, a cut that lies too close to the one before it is left out.
    """
    inner = np.flatnonzero((cuts[1:-1] >= start) & (cuts[1:-1] <= stop)) + 1
    if len(inner) <= max(room / 2, _FEW_CUTS):
        return inner
    kept, gap = [inner[0]], (stop - start) / room
    for number in inner[1:].tolist():
        if cuts[number] - cuts[kept[-1]] >= gap:
            kept.append(number)
    return np.array(kept)


def cut_look(count: int, room: float) -> dict[str, float]:
    """Return the width and the opacity of so many cuts on screen. The more there are, the fainter each is."""
    width, alpha = (1.2, 0.85) if count < room / 3 else (0.8, 0.7) if count < room / 1.5 else (0.6, 0.5)
    return {"width": width, "alpha": alpha}


def cut_segments(result: Partition, region: Region, room: float) -> np.ndarray:
    """Return the cuts to draw in a region as lines across the matrix, with x and y for the start and the end."""
    (rows, cols), sides = result.matrix.shape, ((result.row_cuts, region[:2]), (result.col_cuts, region[2:]))
    across, down = (cuts[cuts_to_draw(cuts, *ends, room)] for cuts, ends in sides)
    return np.array([(0, at, cols, at) for at in across] + [(at, 0, at, rows) for at in down], float).reshape(-1, 4)


def warm_up() -> None:
    """Datashader compiles anew in each process. Do that once, and not on two threads at a time."""
    with _warming():
        if not _warm.is_set():
            corner = Pattern((1, 2), np.array([0, 2]), np.arange(2, dtype=np.int32))
            EntryCounts(corner, "stored").draw(_canvas(Region(0, 1, 0, 1), 1, 1), 0, 1)
            _warm.set()


def _aligned(start: int, stop: int, dots: int) -> tuple[int, int, int]:
    """Widen a range to whole dots, counted from 0 so that panning does not make them flicker."""
    step = -(-(stop - start) // dots)
    first, last = start // step, -(-stop // step)
    return first * step, last * step, last - first


def _canvas(region: Region, height: int, width: int) -> Any:
    import datashader

    # Half a cell of offset keeps every index clear of the borders between dots.
    top, bottom, left, right = (side - 0.5 for side in region)
    return datashader.Canvas(width, height, x_range=(left, right), y_range=(top, bottom))
