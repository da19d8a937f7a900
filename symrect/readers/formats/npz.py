"""Sparse matrices saved by `scipy.sparse.save_npz`. Nothing is ever unpickled."""

import zipfile
from tokenize import TokenError

import numpy as np

from symrect import limits
from symrect.errors import SymrectError
from symrect.graph import Graph
from symrect.readers.entries import check_shape
from symrect.readers.objects import from_sparse
from symrect.readers.sources.source import Source


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"PK\x03\x04")  # any other zip file was opened as an archive


def read(source: Source) -> Graph:
    import scipy.sparse

    stream = source.seekable()
    size = sum(info.file_size for info in zipfile.ZipFile(stream).infolist())
    limits.UNPACKED.check(size, "The file unpacks to")
    limits.check_memory(2 * size)
    try:
        stream.seek(0)
        arrays = np.load(stream, allow_pickle=False)
        if not {"format", "shape"} <= set(arrays):
            raise SymrectError("This .npz file holds no sparse matrix. Write it with scipy.sparse.save_npz.")
        check_shape(*map(int, arrays["shape"]))
        stream.seek(0)
        matrix = scipy.sparse.load_npz(stream)
        if hasattr(matrix, "check_format"):  # SciPy's conversions trust the pointers
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its pointers decrease")
            matrix.check_format(full_check=True)
    except SymrectError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, SyntaxError, TokenError, ArithmeticError) as error:
        cause = "it holds pickled objects, which are never loaded" if "pickle" in str(error) else error
        raise SymrectError(f"The .npz file is not a valid sparse matrix: {cause}.") from None
    return from_sparse(matrix, source.notes)
