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
# The shuffle in this file has a task for each pair of partitions. With more partitions, Dask's own is cheaper.
_MOST_PARTITIONS = 128


def distinct(edges: Any, small_ids: bool) -> Any:
    """`small_ids` says that all ids are from 0 up to 2³¹. An edge then packs into one integer, which is quicker."""
    # Datashader cannot draw from delayed partitions until a cluster has computed them.
    if small_ids and current_client() and (count := edges.npartitions) <= _MOST_PARTITIONS:
        bucketed = [dask.delayed(_split_by_hash)(partition, count) for partition in edges.to_delayed()]
        merged = [dask.delayed(_merged)(*(buckets[k] for buckets in bucketed)) for k in range(count)]
        found = dask.dataframe.from_delayed(merged, meta=PAIRS, verify_meta=False)
    else:
        found = edges.astype("i8").shuffle(["source", "target"], ignore_index=True)
        found = found.map_partitions(_without_repeats, small_ids, meta=PAIRS)
    return found.persist() if current_client() else found


def _keys(edges: Any) -> np.ndarray:
    return edges["source"].to_numpy(np.int64) << 32 | edges["target"].to_numpy(np.int64)


def _split_by_hash(edges: Any, count: int) -> list[np.ndarray]:
    keys, ends = _keys(edges), np.zeros(count + 1, np.int64)
    _fill_buckets(keys, ends, bucketed := np.empty_like(keys))
    # A view would keep the whole array in memory, while the scheduler counts only the view's own size.
    return [bucket.copy() for bucket in np.split(bucketed, ends[: count - 1])]


def _merged(*buckets: np.ndarray) -> pd.DataFrame:
    keys = np.concatenate(buckets)
    keys.sort()
    keys = keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]
    return pd.DataFrame({"source": keys >> 32, "target": keys & 0xFFFFFFFF}, copy=False)


def _without_repeats(edges: Any, small_ids: bool) -> pd.DataFrame:
    return _merged(_keys(edges)) if small_ids else edges.drop_duplicates(ignore_index=True)


@compiled_inline
def _bucket_of(key: int, count: int) -> int:
    return np.int64((mix(key) >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@compiled
def _fill_buckets(keys: np.ndarray, ends: np.ndarray, bucketed: np.ndarray) -> None:
    for key in keys:
        ends[_bucket_of(key, len(ends) - 1) + 1] += 1
    for bucket in range(1, len(ends)):
        ends[bucket] += ends[bucket - 1]
    for key in keys:
        bucket = _bucket_of(key, len(ends) - 1)
        bucketed[ends[bucket]] = key
        ends[bucket] += 1
