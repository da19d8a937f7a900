"""How far a tile can grow within a load limit: the step that probes and proofs are made of."""

from typing import cast

import numpy as np

from symrect.engine.index import TileIndex, inner_load, outer_load, tile_load
from symrect.runtime.compiling import compiled_inline

# Whether the growing range is a tile's rows, its columns, or both, as on the diagonal. These are NumPy integers,
# because Numba would compile a function anew for each Python literal.
ROWS, COLS, BOTH = (cast(int, np.int64(side)) for side in range(3))

_GUESSES = 6  # interpolations. If they have not ended the search, the load is too uneven, and it bisects


@compiled_inline
def _test(
    index: TileIndex, anchor: int, end: int, low: int, high: int, side: int, limit: int, cells_only: bool
) -> tuple[bool, int]:
    """Tell whether the tile fits, and give its load; or -1 if the grid alone settled that."""
    start, stop = min(anchor, end), max(anchor, end)
    top, bottom = (low, high) if side == COLS else (start, stop)
    left, right = (low, high) if side == ROWS else (start, stop)
    if not cells_only and outer_load(index, top, bottom, left, right) <= limit:
        return True, -1
    if inner_load(index, top, bottom, left, right) > limit:
        return False, -1
    if cells_only:
        return True, -1
    load = tile_load(index, top, bottom, left, right)
    return load <= limit, load


@compiled_inline
def stretch(
    index: TileIndex, anchor: int, near: int, far: int, low: int, high: int, side: int, limit: int, cells_only: bool
) -> int:
    """Return how far from `anchor` a range can reach, toward `far`, with its tile within `limit`.

    The range spans the tile's `side`; its other side runs from `low` up to `high`. Reaching `near` is taken to fit.
    Loads only grow with the range, so narrowing down from both ends is exact. With `cells_only`, only whole grid cells
    count, so the answer may reach too far, but never stops short.
    """
    fits, load = _test(index, anchor, far, low, high, side, limit, cells_only)
    if fits:
        return far
    at, slope, guesses = far, 0.0, 0  # the latest end with a known load, and the load per position there
    while abs(far - near) > 1:
        middle = (near + far) >> 1
        if slope != 0 and guesses < _GUESSES:
            guess = at + (limit + 0.5 - load) / slope
            middle, guesses = int(min(max(guess + 0.5, min(near, far) + 1), max(near, far) - 1)), guesses + 1
        fits, found = _test(index, anchor, middle, low, high, side, limit, cells_only)
        near, far = (middle, far) if fits else (near, middle)
        slope = (found - load) / (middle - at) if min(found, load) >= 0 else 0.0
        if found >= 0:
            at, load = middle, found
    return near
