"""One NumPy array: edges if it is shaped like them, else a dense matrix. Nothing is ever unpickled."""

from contextlib import AbstractContextManager
from tokenize import TokenError
from typing import IO

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.edge_arrays import from_array, from_ends
from symrect.readers.errors import raising_damaged
from symrect.readers.sources.source import Source

_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, SyntaxError, TokenError, ArithmeticError)


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"\x93NUMPY")


def read(source: Source) -> Graph:
    stream = source.to_read_whole()
    with refusing_damage(".npy"):
        values = read_array(stream, ".npy")
        if values.dtype.names and len(values.dtype.names) in (2, 3):
            return from_ends(*(values[name] for name in values.dtype.names), notes=source.notes)
    return from_array(values, source.notes, detect_edges=True)


def refusing_damage(extension: str) -> AbstractContextManager[None]:
    return raising_damaged(f"{extension} file", *_DAMAGE, detail=": {}")


def read_array(stream: IO[bytes], extension: str) -> np.ndarray:
    """Read one array. Where NumPy refuses it, the type in its header tells a pickle from a damaged file."""
    npy = np.lib.format
    try:
        return npy.read_array(stream, allow_pickle=False)
    except ValueError:
        stream.seek(0)
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        if major in (1, 2, 3) and read_header(stream)[2].hasobject:
            raise SymrectError(f"The {extension} file holds pickled objects, which are never loaded.") from None
        raise
