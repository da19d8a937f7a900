"""From the reading options to a function that loads graphs: into memory, or onto a Dask cluster."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from importlib.util import find_spec

from symrect.cli.terminal import ProgressLine, say
from symrect.errors import SymrectError
from symrect.graph import Graph
from symrect.monitor import monitored
from symrect.readers.loading import locate, read_file
from symrect.readers.options import ReadOptions


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(**{field.name: getattr(arguments, field.name) for field in fields(ReadOptions)})


def on_dask(arguments: Namespace) -> bool:
    return bool(arguments.dask or arguments.scheduler is not None)


@contextmanager
def graph_loader(arguments: Namespace, print_notes: bool = True) -> Iterator[Callable[[str], Graph]]:
    """Within the block, the cluster (if any) is up, and long work shows its progress."""
    options = read_options(arguments)

    def noted(graph: Graph) -> Graph:
        for note in graph.notes if print_notes else ():
            say(f"{graph.name}: note: {note}")
        return graph

    with monitored(progress=ProgressLine()):
        if not on_dask(arguments):
            yield lambda source: noted(read_file(*locate(source), options))
            return
        if not (find_spec("dask") and find_spec("distributed")):
            raise SymrectError('Dask is not installed. In the symrect folder, run: pip install ".[dask]"')
        from symrect.out_of_core.cluster import connected
        from symrect.out_of_core.files import load_distributed

        with connected(arguments.scheduler):
            yield lambda source: noted(load_distributed(source, options, arguments.assume_unique))
