"""The spy plot's image: entries counted into dots by Datashader.

A dot covers a whole number of rows and columns, which avoids moiré and makes an entry one square
when zoomed in. Only the rows in view are handed over, a piece at a time. The engine can count the same
dots, and does so where those rows hold many entries, or on screen until Datashader has compiled.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from symrect.core.graph import Matrix
from symrect.engine.counts import EntryCounts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.engine.tiling import pieces_of
from symrect.engine.valued import magnitudes
from symrect.errors import SymrectError
from symrect.figures.style import LIGHT, Theme, palette
from symrect.runtime.locks import ProcessLock
from symrect.runtime.progress import without_progress

SCREEN_DOTS = 360
_FEW_CUTS = 8
_MANY_ENTRIES = 2_000_000
_CROWDED = 0.03  # A dot counts as lone if less than this share of the dots around it is filled.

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
    color: str = "count"
    values: np.ndarray | None = None  # Each dot's largest magnitude, or the sum of its signs.

    @property
    def single_entries(self) -> bool:
        return self.counts.shape == (self.region.bottom - self.region.top, self.region.right - self.region.left)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The values at the two ends of the colours."""
        if self.color == "sign":
            return -1, 1
        if self.values is None:
            return 1, max(int(self.counts.max()), 1)
        sizes = self.values[np.isfinite(self.values) & (self.values > 0)]
        return (float(sizes.min()), float(sizes.max())) if len(sizes) else (1, 1)

    def shades(self, least: int = 1) -> np.ndarray:
        """Return each dot's place in `entry_colors`, which is 0 where it has no entry.

        A dot with few neighbours grows to `least` dots across, so that it still shows at a high resolution.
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
        shades[filled] = 1 + 254 * np.nan_to_num(depth)
        if least == 1:
            return shades
        from scipy import ndimage

        lone = ndimage.uniform_filter(filled.astype(np.float32), 4 * least) < _CROWDED
        return np.where(filled, shades, ndimage.maximum_filter(shades * lone, least))

    def shaded(self, least: int = 1, theme: Theme = LIGHT) -> np.ndarray:
        """Return the same as RGBA."""
        colors = bytes.fromhex("".join(color[1:] for color in entry_colors(self.color, theme)))
        return np.frombuffer(colors, np.uint8).reshape(256, 4)[self.shades(least)]


def entry_colors(color: str, theme: Theme) -> list[str]:
    """Return 256 colours with their opacity. The first is clear."""
    ramp = {"count": theme.entries, "magnitude": theme.magnitudes, "sign": theme.signs}[color]
    return ["#00000000", *(f"{shade}ff" for shade in palette(ramp)[1:])]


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
        return Raster(found, covered)
    with without_progress():
        return Raster(found, covered, color, _values(matrix._data.entries, covered, height, width, color))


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
