"""The first pass over the edges. It finds which ids occur, and samples the edges to place the grid's lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symrect.out_of_core.passes import run_pass
from symrect.runtime.compiling import compiled

# A small sample is enough, since the counts on the grid are exact wherever its lines lie.
_SAMPLE_EDGES = 2**19
_WIDEST_BITMAP = 2**29


@dataclass(frozen=True)
class IdSet:
    """A bitmap that starts at the id `low`, a multiple of 8; or sorted ids, where they are too sparse for one."""

    values: np.ndarray
    low: int | None = None

    def sorted_ids(self) -> np.ndarray:
        return self.values if self.low is None else np.flatnonzero(np.unpackbits(self.values)) + self.low

    def __or__(self, other: "IdSet") -> "IdSet":
        if not len(self.values) or not len(other.values):
            return self if len(self.values) else other
        if self.low is not None and other.low is not None:
            low = min(self.low, other.low)
            starts = (self.low - low) // 8, (other.low - low) // 8
            size = max(starts[0] + len(self.values), starts[1] + len(other.values))
            if 8 * size <= _WIDEST_BITMAP:
                bits = np.zeros(size, np.uint8)
                for start, values in zip(starts, (self.values, other.values), strict=True):
                    bits[start : start + len(values)] |= values
                return IdSet(bits, low)
        return IdSet(np.union1d(self.sorted_ids(), other.sorted_ids()))


@dataclass(frozen=True)
class Survey:
    ids: IdSet
    rows: int
    rising: bool  # some edge runs to a higher id
    falling: bool  # some edge runs to a lower id
    sample: list[tuple[np.ndarray, int]]  # ends of evenly spaced edges, and how many each stands for


def survey(edges: Any) -> Survey:
    return run_pass("Finding the vertices", edges, _survey, _merged, max(_SAMPLE_EDGES // edges.npartitions, 256))


def _survey(sources: np.ndarray, targets: np.ndarray, sample_size: int) -> Survey:
    if not len(sources):
        return Survey(IdSet(np.empty(0, np.int64)), 0, False, False, [])
    low = int(min(sources.min(), targets.min())) // 8 * 8
    span = int(max(sources.max(), targets.max())) - low + 1
    if span <= min(32 * len(sources) + 2**16, _WIDEST_BITMAP):
        bits = np.zeros(-(-span // 8), np.uint8)
        _mark(sources, low, bits)
        _mark(targets, low, bits)
        ids = IdSet(bits, low)
    else:
        ids = IdSet(np.union1d(sources, targets).astype(np.int64))
    stride = -(-len(sources) // sample_size)
    sample = np.concatenate([sources[::stride], targets[::stride]])
    return Survey(
        ids, len(sources), bool((sources < targets).any()), bool((sources > targets).any()), [(sample, stride)]
    )


def _merged(a: Survey, b: Survey) -> Survey:
    return Survey(a.ids | b.ids, a.rows + b.rows, a.rising or b.rising, a.falling or b.falling, a.sample + b.sample)


@compiled
def _mark(ids: np.ndarray, low: int, bits: np.ndarray) -> None:
    for k in range(len(ids)):
        offset = ids[k] - low
        bits[np.uint64(offset >> 3)] |= 128 >> (offset & 7)
