"""Generated graphs on a local Dask cluster: the passes, their cost beside only reading, and the memory."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Thread
from typing import Any

import dask.dataframe
import pandas as pd
import psutil

import symrect
from benchmarks.measuring import Setup, print_table
from symrect.engine.rmat import rmat_edges
from symrect.out_of_core.cluster import local_cluster
from symrect.runtime.progress import monitored

_BYTES_PER_EDGE = 9  # in Parquet, with its default settings
_WORKER_MEMORY = "2.5GiB"


def run(setup: Setup) -> None:
    shrink = 1000 if setup.quick else 1
    large, small = 10**9 // shrink, 10**8 // shrink
    header = ["Entries", "Repeats", "Workers", "Passes", "Seconds", "Only reading (s)", "Ratio per pass", "Peak GiB"]
    plans = [(large, 24, [(2, True)]), (small, 22, [(2, True), (2, False)])]
    print_table("`ptc` at p = 8 on Dask, `stored` view", header, _rows(setup, plans))


def _rows(setup: Setup, plans: list[tuple[int, int, list[tuple[int, bool]]]]) -> Iterator[list[object]]:
    for entries, scale, runs in plans:
        piece, folder = entries // (125 if entries % 10**9 == 0 else 20), setup.folder / "edges"
        edges = dask.dataframe.from_map(partial(_generated, setup.scale(scale), piece), range(entries // piece))
        on_disk = shutil.disk_usage(setup.folder).free > 1.5 * _BYTES_PER_EDGE * entries
        if on_disk:
            with local_cluster(2, _WORKER_MEMORY):
                edges.to_parquet(folder, write_index=False)
            edges = dask.dataframe.read_parquet(folder, index=False)
        for workers, assume_unique in runs:
            with local_cluster(workers, _WORKER_MEMORY):
                name = f"{entries:,}{'' if on_disk else ', generated on demand for lack of disk'}"
                yield [name, "kept" if assume_unique else "removed", workers, *_measured(edges, assume_unique)]
        shutil.rmtree(folder, ignore_errors=True)


def _generated(scale: int, count: int, number: int) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(("source", "target"), rmat_edges(scale, 0, number * count, count), strict=True)))


def _measured(edges: Any, assume_unique: bool) -> list[object]:
    def read() -> float:
        began = time.perf_counter()
        edges.map_partitions(_touch).compute()
        return time.perf_counter() - began

    symrect.partition(symrect.load(edges.partitions[:2].head(1000, compute=False), assume_unique=True), 8)  # compiles
    steps: list[str] = []
    with _peak_memory() as peak, monitored(progress=lambda step, _: steps.append(step)):
        before, began = read(), time.perf_counter()
        symrect.partition(symrect.load(edges, assume_unique=assume_unique), 8)
        seconds = time.perf_counter() - began
    reading, passes = min(before, read()), len({step for step in steps if not step.startswith("Compiling")})
    return [passes, f"{seconds:.1f}", f"{reading:.1f}", f"{seconds / passes / reading:.2f}", f"{peak[0] / 2**30:.1f}"]


def _touch(partition: pd.DataFrame) -> int:
    return len(partition)


@contextmanager
def _peak_memory() -> Iterator[list[int]]:
    """Sample the resident memory of this process and all its children."""
    peak, done, own = [0], Event(), psutil.Process()

    def watch() -> None:
        while not done.wait(0.1):
            with suppress(psutil.Error):
                peak[0] = max(peak[0], sum(found.memory_info().rss for found in [own, *own.children(recursive=True)]))

    Thread(target=watch, daemon=True).start()
    try:
        yield peak
    finally:
        done.set()
