"""One NumPy array: edges if it is shaped like them, else a dense matrix. Nothing is ever unpickled."""

from contextlib import AbstractContextManager
from tokenize import TokenError
from typing import IO

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.edge_arrays import from_array
from symrect.readers.errors import raising_damaged
from symrect.readers.sources.source import Source

_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, SyntaxError, TokenError, ArithmeticError, SystemError)


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"\x93NUMPY")


def read(source: Source) -> Graph:
    return from_array(contents(source), source.notes, detect_edges=True)


def contents(source: Source) -> np.ndarray:
    stream = source.to_read_whole()
    with refusing_damage(".npy"):
        return read_array(stream, ".npy")


def refusing_damage(extension: str) -> AbstractContextManager[None]:
    return raising_damaged(f"{extension} file", *_DAMAGE, detail=": {}")


def read_array(stream: IO[bytes], extension: str) -> np.ndarray:
    """Read one array. Where NumPy refuses it, the type in its header tells a pickle from a damaged file."""
    try:
        return np.lib.format.read_array(stream, allow_pickle=False)
    except ValueError:
        stream.seek(0)
        if read_header(stream)[2].hasobject:
            raise SymrectError(f"The {extension} file holds pickled objects, which are never loaded.") from None
        raise


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    return (npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0)(stream)
