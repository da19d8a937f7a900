"""The spy plot's image: entries counted into dots by Datashader.

A dot covers a whole number of rows and columns, which avoids moiré and makes an entry one square
when zoomed in. Only the rows in view are handed over, a piece at a time.
"""

from dataclasses import dataclass, replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from symrect.core.graph import Matrix
from symrect.engine.counts import EntryCounts
from symrect.engine.loads import counted_loads
from symrect.engine.pattern import Pattern
from symrect.errors import SymrectError
from symrect.figures.style import LIGHT, palette
from symrect.runtime.locks import ProcessLock

SCREEN_DOTS = 360
_FEW_CUTS = 8
_CROWDED = 0.06  # A dot counts as lone if less than this share of the dots around it is filled.

_RGBA = np.array([[*bytes.fromhex(color[1:]), 255] for color in palette(LIGHT.entries)], np.uint8)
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

    @property
    def single_entries(self) -> bool:
        return self.counts.shape == (self.region.bottom - self.region.top, self.region.right - self.region.left)

    def shaded(self, least: int = 1) -> np.ndarray:
        """Return RGBA, darker for more entries on a log scale, and clear where there are none.

        A dot with few neighbours grows to `least` dots across, so that it still shows at a high resolution.
        """
        if least > 1:
            from scipy import ndimage

            filled = self.counts > 0
            lone = ndimage.uniform_filter(filled.astype(np.float32), 3 * least) < _CROWDED
            grown = ndimage.maximum_filter(self.counts * lone, least)
            return Raster(np.where(filled, self.counts, grown), self.region).shaded()
        most = int(self.counts.max())
        depth = np.log(np.maximum(self.counts, 1)) / np.log(most) if most > 1 else np.full(self.counts.shape, 0.7)
        return _RGBA[(255 * depth).astype(np.uint8)] * (self.counts > 0)[..., None]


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


def rasterise(matrix: Matrix, region: Region, dots: int = SCREEN_DOTS) -> Raster:
    (top, bottom, height), (left, right, width) = _aligned(*region[:2], dots), _aligned(*region[2:], dots)
    covered = Region(top, bottom, left, right)
    warm_up()
    return Raster(matrix._data.counts.draw(_canvas(covered, height, width), top, min(bottom, matrix.shape[0])), covered)


def overview(matrix: Matrix, dots: int) -> Raster:
    """Rasterise all of a matrix. Until Datashader has compiled, the engine counts the same dots without it."""
    if _warm.is_set() or not matrix._data.counts.in_memory:
        return rasterise(matrix, clipped(None, matrix.shape), dots)
    sides = [_aligned(0, n, dots) for n in matrix.shape]
    rows, cols = (
        np.minimum(np.arange(count + 1) * (end // count), n)
        for (_, end, count), n in zip(sides, matrix.shape, strict=True)
    )
    unweighted = replace(matrix._data.counts.entries(), weights=None)
    return Raster(counted_loads(unweighted, rows, cols), Region(*sides[0][:2], *sides[1][:2]))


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
