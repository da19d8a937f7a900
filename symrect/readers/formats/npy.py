"""One NumPy array: edges if it is shaped like them, else a dense matrix. Nothing is ever unpickled."""

from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.edge_arrays import from_array, from_ends
from symrect.readers.sources.source import Source
from symrect.runtime import limits


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"\x93NUMPY")


def read(source: Source) -> Graph:
    stream = source.seekable()
    limits.check_memory(2 * stream.seek(0, 2))
    stream.seek(0)
    with refusing_damage(".npy"):
        values = np.lib.format.read_array(stream, allow_pickle=False)
        if values.dtype.names and len(values.dtype.names) in (2, 3):
            return from_ends(*(values[name] for name in values.dtype.names), notes=source.notes)
    return from_array(values, source.notes, edges_if_alike=True)


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except SymrectError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, SyntaxError, TokenError, ArithmeticError) as error:
        if "pickle" in str(error):
            raise SymrectError(f"The {kind} file holds pickled objects, which are never loaded.") from None
        raise SymrectError(f"The {kind} file is truncated or damaged: {error}.") from None
