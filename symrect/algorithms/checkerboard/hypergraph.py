"""The hypergraph of one side, and its smaller copies.

For the rows' side, each row is a *vertex* and each column is a *net*, whose *pins* are the rows with an entry in it.
A net with pins in k parts costs k - 1 words. Where rows and columns are the same vertices, x[v] lives in the part of
row v, so that row is a pin of column v too. The columns' side is the same for the transpose.
"""

from dataclasses import dataclass

import numpy as np

from symrect.engine.arrange import transposed
from symrect.engine.hashing import mix
from symrect.engine.pattern import Pattern
from symrect.runtime.compiling import compiled

_USUAL_SIZE = 2  # A net is of the usual size if it has at most so many times the median number of pins.


@dataclass(frozen=True, eq=False)
class Hypergraph:
    pins: Pattern  # It has a row for each net, which lists its vertices.
    nets: Pattern  # This is the transpose, which lists each vertex's nets.
    weights: np.ndarray  # Each net stands for so many equal ones.

    @property
    def n(self) -> int:
        return self.nets.shape[0]

    @classmethod
    def of_rows(cls, pattern: Pattern, with_diagonal: bool, most_pins: int) -> "Hypergraph":
        """Make a net of each row of `pattern`, or of a sample of the rows if they have more than `most_pins`."""
        sizes, n = np.diff(pattern.indptr) + with_diagonal, pattern.shape[1]
        pins, _ = _renamed(pattern, _sampled(sizes, most_pins), np.arange(n, dtype=np.int32), with_diagonal)
        return cls(pins, transposed(pins), np.ones(pins.shape[0], np.int32))

    def contracted(self, cluster: np.ndarray, most_pins: int) -> "Hypergraph":
        """Make one vertex of each cluster. Nets within a cluster vanish, and equal nets become one."""
        pins, hashes = _renamed(self.pins, np.ones(len(self.weights), np.bool_), cluster)
        sizes = np.diff(pins.indptr)
        cut = np.flatnonzero(sizes > 1)
        _, first, kind = np.unique(hashes[cut], return_index=True, return_inverse=True)
        weights = np.bincount(cut[first][kind], self.weights[cut], len(sizes)).astype(np.int32)
        chosen = _sampled(sizes * (weights > 0), most_pins)
        pins, _ = _renamed(pins, chosen, np.arange(pins.shape[1], dtype=np.int32))
        return Hypergraph(pins, transposed(pins), weights[chosen])


def pins_of_usual_nets(pattern: Pattern) -> int:
    """Return how large a sample must be to hold every net of about the usual size, as all of a mesh's are."""
    sizes = np.diff(pattern.indptr) + 1
    return int(np.minimum(sizes, _USUAL_SIZE * np.median(sizes[sizes > 1])).sum()) if pattern.nnz else 0


def _sampled(sizes: np.ndarray, most_pins: int) -> np.ndarray:
    """Mark nets with about `most_pins` pins in all. Small ones all stay, since they tell most for each pin."""
    chosen = sizes > 1
    at_least = np.cumsum(np.bincount(sizes[chosen])[:0:-1])[::-1]  # So many nets have at least 1, 2, 3, ... pins.
    small = max(np.searchsorted(np.cumsum(at_least), most_pins, "right"), 2)
    return chosen & (np.random.RandomState(0).random_sample(len(sizes)) * sizes < small)


def _renamed(
    pins: Pattern, chosen: np.ndarray, name: np.ndarray, with_diagonal: bool = False
) -> tuple[Pattern, np.ndarray]:
    """Give the pins of the chosen nets their new names, and drop repeats. Also return a hash of each net."""
    nets, n = np.flatnonzero(chosen), int(name.max()) + 1
    indptr, hashes = np.zeros(len(nets) + 1, np.int64), np.zeros(len(nets), np.uint64)
    indices = np.empty(np.diff(pins.indptr)[nets].sum() + len(nets) * with_diagonal, np.int32)
    _rename(pins.indptr, pins.indices, nets, name, with_diagonal, np.full(n, -1, np.int32), indptr, indices, hashes)
    return Pattern((len(nets), n), indptr, indices[: indptr[-1]]), hashes


@compiled
def _rename(
    indptr: np.ndarray,
    indices: np.ndarray,
    nets: np.ndarray,
    name: np.ndarray,
    with_diagonal: bool,
    last_net: np.ndarray,
    new_indptr: np.ndarray,
    new_indices: np.ndarray,
    hashes: np.ndarray,
) -> None:
    end = 0
    for number in range(len(nets)):
        net, start = nets[number], end
        if with_diagonal:
            new_indices[end], last_net[name[net]] = name[net], number
            end += 1
        for k in range(np.uint64(indptr[net]), np.uint64(indptr[net + 1])):
            pin = np.uint32(name[np.uint32(indices[k])])
            new_indices[np.uint64(end)] = pin
            end += last_net[pin] != number
            last_net[pin] = number
        for k in range(np.uint64(start), np.uint64(end)):
            hashes[number] += mix(new_indices[k])
        new_indptr[number + 1] = end
