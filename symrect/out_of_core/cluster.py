"""Start a local Dask cluster, or join a running one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

import dask
from distributed import Client, LocalCluster

from symrect.errors import SymrectError
from symrect.runtime.machine import usable_memory
from symrect.runtime.threads import CORES
from symrect.runtime.whole_file import scratch_folder

_CONNECT_SECONDS = 4


@contextmanager
def local_cluster(workers: int, memory_limit: str | None = None, silence_logs: int = logging.ERROR) -> Iterator[Client]:
    with (
        scratch_folder(dask.config.get("temporary-directory", None)) as folder,  # Workers spill edges into this.
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,  # because parsing and shuffling hold the GIL
            memory_limit=memory_limit or usable_memory() // workers,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its HTTP server would claim port 8787
            silence_logs=silence_logs,
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@contextmanager
def connected(address: str | None) -> Iterator[Client]:
    if address is None:
        with local_cluster(CORES) as client:
            yield client
        return
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise SymrectError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=5 * _CONNECT_SECONDS)
        except TimeoutError:
            raise SymrectError(f"The Dask scheduler at {address} has no workers.") from None
        found = {"The scheduler": client.run_on_scheduler(lambda: find_spec("symrect") is not None)}
        found["A worker"] = all(client.run(lambda: find_spec("symrect") is not None).values())
        if lacking := [who for who, has_it in found.items() if not has_it]:
            raise SymrectError(
                f"{lacking[0]} at {address} has no symrect. Install it on the scheduler and on every worker."
            )
        yield client
