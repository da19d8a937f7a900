"""Turn the reading options into a function that loads graphs, either into memory or onto a Dask cluster."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from symrect.cli.terminal import ProgressLine, alert, say
from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message
from symrect.readers.files import locate, read_file
from symrect.readers.options import CORRECTIONS, ReadOptions
from symrect.runtime.progress import monitored


def read_options(arguments: Namespace, for_export: bool = False) -> ReadOptions:
    """Values are read if they are asked for or needed, and `for_export` where the source has some."""
    names = *CORRECTIONS, "bipartite"
    needed = bool(arguments.value_column or getattr(arguments, "weighted", False))
    needed |= getattr(arguments, "entry_color", "count") != "count"
    if needed and arguments.values is False:
        raise SymrectError("--no-values does not go with --weighted, --value-column or --entry-color.")
    values = arguments.value_column or needed or bool(arguments.values)
    optional = for_export and not values and arguments.values is None
    return ReadOptions(
        **{name: getattr(arguments, name) for name in names}, values=values or optional, only_if_present=optional
    )


def on_dask(arguments: Namespace) -> bool:
    return bool(arguments.dask or arguments.scheduler is not None)


@contextmanager
def graph_loader(arguments: Namespace, print_notes: bool = True) -> Iterator[Callable[..., Graph]]:
    """Within the block, the cluster (if any) is up, and long work shows its progress.

    The loader takes a source, and `ReadOptions` if those should differ from the command's.
    """
    given = read_options(arguments)

    def noted(graph: Graph) -> Graph:
        for note in graph.notes if print_notes else ():
            say(Message(graph.name, ": note: ", note))
        for warning in graph.warnings:
            alert(Message(graph.name, ": ", warning))
        return graph

    with monitored(progress=ProgressLine()):
        if not on_dask(arguments):
            yield lambda source, options=given: noted(read_file(*locate(source), options))
            return
        if not (find_spec("dask") and find_spec("distributed")):
            raise SymrectError('Dask is not installed. In the symrect folder, run: pip install ".[dask]"')
        from symrect.out_of_core.cluster import connected
        from symrect.out_of_core.files import load_distributed

        with connected(arguments.scheduler):
            yield lambda source, options=given: noted(load_distributed(source, options, arguments.assume_unique))
