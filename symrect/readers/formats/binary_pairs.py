"""Pairs of little-endian integers with no header, as GridGraph and Graph500 keep their edges."""

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, listed_graph
from symrect.readers.sources.source import Source
from symrect.runtime import limits


def recognises(source: Source) -> bool:
    """These files have no signature, so the user must name the format."""
    return False


def read(source: Source) -> Graph:
    kind, stream = np.dtype(source.options.format).newbyteorder("<"), source.seekable()
    size = stream.seek(0, 2)
    if size % (2 * kind.itemsize):
        raise SymrectError(f"Its {size:,} bytes are no whole number of pairs of {kind.name}. It may be truncated.")
    limits.check_size(entries=size // (2 * kind.itemsize), subject="The file has")
    stream.seek(0)
    first, second = np.frombuffer(stream.read(), kind).reshape(-1, 2).T.astype(kind.name, order="C")
    if kind.itemsize == 4 and len(first) > 1 and first.any() and not second.any():
        doubt = "Every edge ends at 0, as when 64-bit ids are read as 32-bit ones."
        source.notes.warn(Message(doubt, " Try ", Option("format", "int64"), "."))
    return listed_graph(Edges(first, second), source.notes)
