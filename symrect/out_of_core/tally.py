"""What workers compute from one partition of edges."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from symrect.errors import SymrectError
from symrect.runtime.compiling import compiled

_CHANGED = "The edges changed between two passes over them."
_COARSE_STEPS = 2**16  # evenly spaced ids whose runs are looked up beforehand


@dataclass(frozen=True)
class Lookup:
    """Maps an original id to a value of its vertex.

    Ids with the same value form runs. Where runs are few or ids are sparse, a run is found by search,
    which stays in the processor's cache and is little to send. Otherwise the table has a cell for each id.
    """

    low: int
    last: np.uint64  # the highest id, less `low`
    table: np.ndarray
    starts: np.ndarray | None  # the first id of each run, less `low`

    @classmethod
    def of(cls, labels: np.ndarray, values: np.ndarray) -> "Lookup":
        low, last = int(labels[0]), int(labels[-1]) - int(labels[0])
        first = np.concatenate([[True], values[1:] != values[:-1]])
        if np.count_nonzero(first) < _COARSE_STEPS // 8 or last > 8 * len(labels) + 2**20:
            return cls(low, np.uint64(last), values[first], (labels[first] - low).view(np.uint64))
        table = np.zeros(last + 1, values.dtype)
        table[labels - low] = values
        return cls(low, np.uint64(last), table, None)

    def __call__(self, ids: np.ndarray) -> np.ndarray:
        found = np.empty(len(ids), self.table.dtype)
        if self.starts is None:
            known = _gather(ids, self.low, self.table, found)
        else:
            shift = np.uint64((int(self.last) // _COARSE_STEPS).bit_length())
            coarse_ids = np.arange(int(self.last >> shift) + 1, dtype=np.uint64) << shift
            runs = np.append(np.searchsorted(self.starts, coarse_ids, "right"), len(self.starts)).astype(np.uint32) - 1
            known = _search(ids, self.low, self.last, shift, runs, self.starts, self.table, found)
        if not known:
            raise SymrectError(_CHANGED)
        return found


def count_cells(sources: np.ndarray, targets: np.ndarray, bin_of: Lookup, bins: int, view: str) -> np.ndarray:
    """Count the entries in each cell. In an undirected view, each edge is here once, in either direction."""
    cells = np.zeros((bins, bins), np.int32 if len(sources) < 2**30 else np.int64)
    rows, cols = bin_of(sources), bin_of(targets)
    # Bins rise with position, so the lower bin holds the end that the upper view takes as the row.
    _count(sources, targets, rows, cols, view == "upper", view == "upper", cells)
    if view == "symmetric":
        _count(sources, targets, cols, rows, False, True, cells)
    return cells


def add_counts(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Add in 32 bits while that is safe, which halves what workers send each other."""
    return np.add(a, b, dtype=np.int32 if int(a.max()) + int(b.max()) < 2**31 else np.int64)


def count_degrees(sources: np.ndarray, targets: np.ndarray, vertex: Lookup, n: int) -> np.ndarray:
    proper = sources != targets
    return np.bincount(vertex(np.concatenate([sources[proper], targets[proper]])), minlength=n).astype(np.int32)


def count_rows(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Count the edges, and the self-loops among them."""
    return np.array([len(sources), np.count_nonzero(sources == targets)])


def linked(sources: np.ndarray, targets: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Tell for a few pairs whether the edges hold each, in either direction."""
    ends = np.union1d(rows, cols)
    near = np.isin(sources, ends) & np.isin(targets, ends)
    edges = set(zip(sources[near].tolist(), targets[near].tolist(), strict=True))
    return np.array([(u, v) in edges or (v, u) in edges for u, v in zip(rows.tolist(), cols.tolist(), strict=True)])


def lower_id_first(edges: Any) -> pd.DataFrame:
    sources, targets = edges["source"].to_numpy(np.int64), edges["target"].to_numpy(np.int64)
    return pd.DataFrame({"source": np.minimum(sources, targets), "target": np.maximum(sources, targets)})


def arranged_entries(edges: Any, position: Lookup, view: str) -> pd.DataFrame:
    rows, cols = position(edges["source"].to_numpy(np.int64)), position(edges["target"].to_numpy(np.int64))
    proper = rows != cols
    if view == "upper":
        rows, cols = np.minimum(rows, cols)[proper], np.maximum(rows, cols)[proper]
    elif view == "symmetric":
        rows, cols = np.concatenate([rows, cols[proper]]), np.concatenate([cols, rows[proper]])
    return pd.DataFrame({"row": rows, "col": cols}, copy=False)


@compiled
def _gather(ids: np.ndarray, low: int, table: np.ndarray, found: np.ndarray) -> bool:
    """This makes `partition` 1.1 to 1.2 times as fast as NumPy's indexing, which needs a pass to check the ids."""
    for k in range(len(ids)):
        key = np.uint64(ids[k] - low)
        if key >= np.uint64(len(table)):
            return False
        found[k] = table[key]
    return True


@compiled
def _search(
    ids: np.ndarray,
    low: int,
    last: np.uint64,
    shift: np.uint64,
    runs: np.ndarray,
    starts: np.ndarray,
    table: np.ndarray,
    found: np.ndarray,
) -> bool:
    """Bisect only within one coarse step. That makes `partition` 1.6 times as fast as `np.searchsorted` does."""
    one = np.uint64(1)
    for k in range(len(ids)):
        key = np.uint64(ids[k]) - np.uint64(low)
        if key > last:
            return False
        run, latest = np.uint64(runs[key >> shift]), np.uint64(runs[(key >> shift) + one])
        while run < latest:
            middle = (run + latest + one) >> one
            run, latest = (middle, latest) if starts[middle] <= key else (run, middle - one)
        found[k] = table[run]
    return True


@compiled
def _count(
    sources: np.ndarray,
    targets: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    fold: bool,
    skip_loops: bool,
    cells: np.ndarray,
) -> None:
    """This makes `partition` 1.2 times as fast as `np.bincount` does."""
    for k in range(len(rows)):
        row, col = (min(rows[k], cols[k]), max(rows[k], cols[k])) if fold else (rows[k], cols[k])
        cells[row, col] += not (skip_loops and sources[k] == targets[k])
