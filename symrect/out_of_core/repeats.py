"""Remove repeated edges by one shuffle. A cluster keeps the outcome, and spills it to disk as memory fills."""

from typing import Any

import dask
import dask.dataframe
import numpy as np
import pandas as pd

from symrect.engine.hashing import mix
from symrect.out_of_core.passes import current_client
from symrect.runtime.compiling import compiled, compiled_inline

PAIRS = {"source": "i8", "target": "i8"}
# Our own shuffle has a task for each pair of partitions. Beyond so many, Dask's is the cheaper.
_MOST_PARTITIONS = 128


def distinct(edges: Any, small_ids: bool) -> Any:
    """With `small_ids`, from 0 up to 2³¹, an edge travels as one integer, and needs none of pandas' hashing."""
    # Datashader cannot draw from delayed partitions until a cluster has computed them.
    if small_ids and current_client() and (count := edges.npartitions) <= _MOST_PARTITIONS:
        dealt = [dask.delayed(_dealt)(partition, count) for partition in edges.to_delayed()]
        merged = [dask.delayed(_merged)(*(hands[k] for hands in dealt)) for k in range(count)]
        found = dask.dataframe.from_delayed(merged, meta=PAIRS, verify_meta=False)
    else:
        found = edges.astype("i8").shuffle(["source", "target"], ignore_index=True)
        found = found.map_partitions(_without_repeats, small_ids, meta=PAIRS)
    return found.persist() if current_client() else found


def _keys(edges: Any) -> np.ndarray:
    return edges["source"].to_numpy(np.int64) << 32 | edges["target"].to_numpy(np.int64)


def _dealt(edges: Any, count: int) -> list[np.ndarray]:
    keys, ends = _keys(edges), np.zeros(count + 1, np.int64)
    _deal(keys, ends, dealt := np.empty_like(keys))
    return np.split(dealt, ends[: count - 1])


def _merged(*hands: np.ndarray) -> pd.DataFrame:
    keys = np.concatenate(hands)
    keys.sort()
    keys = keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]
    return pd.DataFrame({"source": keys >> 32, "target": keys & 0xFFFFFFFF}, copy=False)


def _without_repeats(edges: Any, small_ids: bool) -> pd.DataFrame:
    return _merged(_keys(edges)) if small_ids else edges.drop_duplicates(ignore_index=True)


@compiled_inline
def _hand(key: int, count: int) -> int:
    return np.int64((mix(key) >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@compiled
def _deal(keys: np.ndarray, ends: np.ndarray, dealt: np.ndarray) -> None:
    for key in keys:
        ends[_hand(key, len(ends) - 1) + 1] += 1
    for hand in range(1, len(ends)):
        ends[hand] += ends[hand - 1]
    for key in keys:
        hand = _hand(key, len(ends) - 1)
        dealt[ends[hand]] = key
        ends[hand] += 1
