"""The edges of R-MAT graphs, with the parameters of the Graph500 benchmark."""

import numpy as np

from symrect.engine.hashing import mix
from symrect.runtime.compiling import compiled
from symrect.runtime.threads import each, even_shares

# The quadrants have probabilities 0.57, 0.19, 0.19 and 0.05; these are the running sums, out of 2¹⁶.
_A, _AB, _ABC = (round(share * 2**16) for share in (0.57, 0.76, 0.95))


def rmat_edges(scale: int, seed: int, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` edges of a seed's endless sequence, from edge number `first` on."""
    random = np.random.RandomState(seed % 2**32)
    stream = int(random.randint(2**62, dtype=np.int64))
    shuffle = random.permutation(2**scale).astype(np.int32)
    rows, cols = np.empty(count, np.int32), np.empty(count, np.int32)
    each(lambda part: _draw(scale, stream, first + part.start, shuffle, rows[part], cols[part]), even_shares(count))
    return rows, cols


@compiled
def _draw(scale: int, stream: int, first: int, shuffle: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> None:
    for k in range(len(rows)):
        row = col = 0
        bits = np.uint64(0)
        for level in range(scale):
            if level % 4 == 0:
                bits = mix(stream + (first + k) * 8 + level // 4)
            draw = np.int64(bits & np.uint64(0xFFFF))
            bits >>= np.uint64(16)
            row = 2 * row + int(draw >= _AB)
            col = 2 * col + int((draw >= _A) ^ (draw >= _AB) ^ (draw >= _ABC))
        rows[k], cols[k] = row, col
    for k in range(len(rows)):
        rows[k], cols[k] = shuffle[rows[k]], shuffle[cols[k]]
