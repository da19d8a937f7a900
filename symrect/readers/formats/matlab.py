"""MATLAB files: SuiteSparse's `Problem.A`, or else the only matrix in the file.

Version 5 is parsed here, because SciPy's reader trusts the sizes in a file and can crash on a
damaged one. Version 7.3 is HDF5.
"""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.readers.arrays import kept_values
from symrect.readers.edge_arrays import from_array
from symrect.readers.entries import Edges, check_shape, sized_graph
from symrect.readers.errors import raising_damaged
from symrect.readers.notes import Notes
from symrect.readers.sources.source import Source
from symrect.readers.sources.unpack import check_unpacked_size

_DAMAGE = (ValueError, LookupError, TypeError, RuntimeError, ArithmeticError, struct.error)
_MATRIX, _COMPRESSED = 14, 15  # element types
_STRUCT, _SPARSE, _NUMERIC = 2, 5, range(6, 16)  # array classes
_LOGICAL, _COMPLEX = 0x200, 0x800  # flags
_CLASS_TYPES = dict(enumerate(["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 6))
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8", 16: "u1"}


class Variable(NamedTuple):
    name: str
    sparse: bool
    shape: tuple[int, int]
    build: Callable[..., Any]  # For a sparse one, this takes the notes and gives the graph. Otherwise, its array.


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"MATLAB") and source.magic[126:128] in (b"IM", b"MI")


def read(source: Source) -> Graph:
    if not recognises(source):
        raise SymrectError("This is not a MATLAB file of version 5 or later.")
    with _variables_in(source) as variables:
        return _chosen([variable for variable in variables if variable.sparse or min(variable.shape) > 1], source)


def arrays_with(source: Source, count: int) -> dict[str, np.ndarray]:
    """Return the full arrays that have `count` rows or columns."""
    with _variables_in(source) as variables:
        return {own.name: own.build() for own in variables if count in own.shape and not own.sparse}


@contextmanager
def _variables_in(source: Source) -> Iterator[list[Variable]]:
    with raising_damaged("MATLAB file", *_DAMAGE):
        if source.magic.startswith(b"MATLAB 7.3"):
            import h5py

            with h5py.File(source.seekable()) as file:
                yield list(_hdf5_variables(file, ""))
        else:
            order = "<" if source.magic[126:128] == b"IM" else ">"
            elements = _elements(memoryview(source.to_read_whole().read())[128:], order)
            yield [found for kind, body in elements for found in _variables(kind, body, order, "")]


def _chosen(variables: list[Variable], source: Source) -> Graph:
    wanted = source.options.member or "Problem.A"
    matches = [variable for variable in variables if variable.name == wanted]
    if not matches and source.options.member is None:
        sparse = [variable for variable in variables if variable.sparse]
        # Beside an adjacency matrix, a file often has a row of features or labels for each vertex.
        heights = {variable.shape[0] for variable in sparse or variables}
        square = [variable for variable in variables if variable.shape[0] == variable.shape[1] in heights]
        matches = [variable for variable in square if variable.sparse] or square or sparse or variables
    if len(matches) != 1:
        names = ", ".join(variable.name for variable in variables[:12]) or "none"
        choice = Option("member", choices=tuple(variable.name for variable in variables))
        raise SymrectError(
            Message(f"The file must hold one matrix. Its matrices: {names}. Name one with ", choice, ".")
        )
    source.notes.append(f"Read the variable {matches[0].name}.")
    return matches[0].build(source.notes) if matches[0].sparse else from_array(matches[0].build(), source.notes)


def _from_csc(rows: int, starts: np.ndarray, indices: np.ndarray, values: np.ndarray, notes: Notes) -> Graph:
    starts = starts.astype(np.int64)
    check_shape(rows, len(starts) - 1)
    if starts[0] != 0 or starts[-1] > min(len(indices), len(values)) or (np.diff(starts) < 0).any():
        raise ValueError("its column pointers do not match its entries")
    cols = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
    kept = kept_values(values[: starts[-1]], notes)
    return sized_graph((rows, len(starts) - 1), Edges(indices[: starts[-1]].astype(np.int64), cols, kept), notes)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            yield kind & 0xFFFF, data[start + 4 : start + 4 + min(kind >> 16, 4)]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise ValueError("an element runs past its end")
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _variables(kind: int, body: memoryview, order: str, name: str) -> Iterator[Variable]:
    if kind == _COMPRESSED:
        kind, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body[:1024], 8))
        check_unpacked_size(size)
        inflater = zlib.decompressobj()
        body = memoryview(inflater.decompress(body, size + 16))[8 : 8 + size]
        if not inflater.eof:
            raise ValueError("a compressed element does not end where it should")
    if kind != _MATRIX or not len(body):
        return
    parts = list(_elements(body, order))

    def numbers(k: int) -> np.ndarray:
        return np.frombuffer(parts[k][1], order + _TYPES[parts[k][0]])

    def data(k: int) -> np.ndarray:
        """MATLAB stores numbers in the smallest type that holds them, and logical ones in a byte whatever it says."""
        if flags & _LOGICAL:
            return np.ones(len(numbers(3)), np.bool_) if array_class == _SPARSE else numbers(k) != 0
        real = numbers(k).astype(_CLASS_TYPES.get(array_class, "f8"))
        return real + 1j * numbers(k + 1) if flags & _COMPLEX else real

    flags = int(numbers(0)[0])
    array_class = flags & 0xFF
    if array_class not in (_STRUCT, _SPARSE, *_NUMERIC):
        return
    shape = numbers(1).tolist()
    name = name or bytes(parts[2][1]).decode("latin-1")
    if array_class == _STRUCT and shape == [1, 1] and "." not in name:
        fields: Any = np.frombuffer(parts[4][1], f"S{int(numbers(3)[0])}") if len(parts[4][1]) else []
        for field, (inner_kind, inner) in zip(fields, parts[5:], strict=False):
            yield from _variables(inner_kind, inner, order, f"{name}.{field.decode('latin-1')}")
    elif array_class == _SPARSE:
        rows, cols = shape
        yield Variable(name, True, (rows, cols), lambda notes: _from_csc(rows, numbers(4), numbers(3), data(5), notes))
    elif array_class in _NUMERIC and len(shape) == 2:
        yield Variable(name, False, tuple(shape), lambda: data(3).reshape(shape, order="F"))


def _hdf5_variables(group: Any, prefix: str) -> Iterator[Variable]:
    import h5py

    def values(dataset: Any) -> np.ndarray:
        if dataset.external or dataset.is_virtual:
            raise ValueError("it refers to other files")
        check_unpacked_size(dataset.nbytes)
        found = dataset[()]
        return found["real"] + 1j * found["imag"] if found.dtype.names else found

    def members(parent: Any) -> dict[str, Any]:
        return {key: parent[key] for key in parent if isinstance(parent.get(key, getlink=True), h5py.HardLink)}

    def sparse(rows: int, parts: dict[str, Any], notes: Notes) -> Graph:
        indices = values(parts["ir"]) if "ir" in parts else np.empty(0)
        data = values(parts["data"]) if "data" in parts else np.ones(len(indices))
        return _from_csc(rows, values(parts["jc"]), indices, data, notes)

    def dense(item: Any) -> np.ndarray:
        return values(item).T

    for key, item in members(group).items():
        if "MATLAB_sparse" in item.attrs:
            rows, parts = int(item.attrs["MATLAB_sparse"]), members(item)
            yield Variable(prefix + key, True, (rows, len(parts["jc"]) - 1), partial(sparse, rows, parts))
        elif isinstance(item, h5py.Group):
            yield from () if prefix or key.startswith("#") else _hdf5_variables(item, f"{key}.")
        elif item.ndim == 2 and item.attrs.get("MATLAB_class") != b"char":
            yield Variable(prefix + key, False, item.shape[::-1], partial(dense, item))
