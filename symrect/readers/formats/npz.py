"""NumPy archives: SciPy's `save_npz`, named CSR parts, or arrays of edges. Nothing is ever unpickled."""

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.readers.arrays import from_sparse
from symrect.readers.declarations import declared_in
from symrect.readers.edge_arrays import from_array, from_edge_array
from symrect.readers.entries import check_shape
from symrect.readers.formats.npy import read_array, read_header, refusing_damage
from symrect.readers.notes import Notes
from symrect.readers.sources.choosing import EDGES
from symrect.readers.sources.source import Source
from symrect.readers.sources.unpack import check_unpacked_size
from symrect.readers.tables.fields import SAMPLE_ROWS
from symrect.readers.tables.names import named_ends
from symrect.readers.tables.typed import from_ends
from symrect.readers.tables.values import choose_values

_MATRICES = ("adj", "adjacency", "a")
_ORDERS = ("permutation", "col_permutation")
_OF_TILES = ("shape", "offsets", "row_cuts", "col_cuts", *_ORDERS)


class _Arrays(Mapping[str, np.ndarray]):
    """An archive's arrays, each read when it is asked for, so that a pickle that is not needed does no harm."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._files = archive, {file.removesuffix(".npy"): file for file in archive.namelist()}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._files:
            raise KeyError(f"{name} is not a file in the archive")
        return read_array(self._archive.open(self._files[name]), ".npz")

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def shape_of(self, name: str) -> tuple[int, ...] | None:
        """Return an array's shape without reading it, or None if it is a pickle."""
        with self._archive.open(self._files[name]) as stream, suppress(ValueError):
            shape, _, kind = read_header(stream)
            return None if kind.hasobject else shape
        return None

    def first_cells(self, name: str) -> list[Any]:
        with self._archive.open(self._files[name]) as stream:
            shape, _, kind = read_header(stream)
            cells = np.frombuffer(stream.read(SAMPLE_ROWS * kind.itemsize), kind).tolist()
        return cells if shape[1:] in ((), (1,)) else [[cell] for cell in cells]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"PK\x03\x04")  # any other zip file was opened as an archive


def read(source: Source) -> Graph:
    stream = source.seekable()
    archive = zipfile.ZipFile(stream)
    check_unpacked_size(sum(info.file_size for info in archive.infolist()))
    with refusing_damage(".npz"):
        arrays, wanted = _Arrays(archive), source.options.member
        if {"format", "shape"} <= set(arrays) and "format_version" not in arrays:
            return from_sparse(_saved_matrix(arrays, stream), source.notes)
        prefixes = [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]
        prefixes = [found for found in prefixes if wanted in (None, found, found[:-1])]
        prefixes = [found for found in prefixes if found.startswith("adj")] or prefixes
        if len(prefixes) == 1:
            return from_sparse(_named_parts(arrays, prefixes[0]), source.notes)
        return _from_arrays(arrays, wanted, source.notes)


def arrays_with(source: Source, count: int) -> dict[str, np.ndarray]:
    """Return the arrays that have `count` rows or columns."""
    archive = zipfile.ZipFile(source.seekable())
    check_unpacked_size(sum(info.file_size for info in archive.infolist()))
    with refusing_damage(".npz"):
        arrays = _Arrays(archive)
        return {name: arrays[name] for name in arrays if count in (arrays.shape_of(name) or ())}


def _saved_matrix(arrays: Any, stream: IO[bytes]) -> Any:
    import scipy.sparse

    check_shape(*map(int, arrays["shape"]))
    stream.seek(0)
    try:
        return _checked(scipy.sparse.load_npz(stream))
    except ValueError:
        list(arrays.values())  # If the cause is a pickled array, this raises the error that says so.
        raise


def _named_parts(arrays: Any, prefix: str) -> Any:
    import scipy.sparse

    indptr, indices = arrays[f"{prefix}indptr"], arrays[f"{prefix}indices"]
    square = len(indptr) - 1, max(len(indptr) - 1, int(indices.max(initial=0)) + 1)
    rows, cols = map(int, arrays.get(f"{prefix}shape", square))
    check_shape(rows, cols)
    data = arrays.get(f"{prefix}data", np.ones(len(indices), np.int8))
    return _checked(scipy.sparse.csr_array((data, indices, indptr), shape=(rows, cols)))


def _checked(matrix: Any) -> Any:
    if hasattr(matrix, "check_format"):  # SciPy's conversions trust the pointers
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its pointers decrease")
        matrix.check_format(full_check=True)
    return matrix


def _from_arrays(arrays: Any, wanted: str | None, notes: Notes) -> Graph:
    names = list(arrays)
    short = [name for name in names if name in _ORDERS or arrays.shape_of(name) in ((), (1,), (2,), (1, 1), (1, 2))]
    notes.declared = declared_in({name: arrays[name] for name in short})
    ends = notes.options.columns or [names[k] for k in named_ends([name.removesuffix("s") for name in names]) or ()]
    if ends and wanted is None and set(ends) <= set(names):
        notes.append(f"Edges run from the array {ends[0]} to {ends[1]}.")
        return _with_other_arrays(arrays[ends[0]], arrays[ends[1]], arrays, ends, notes)
    named = [
        name
        for name in names
        if name == wanted or (not wanted and (EDGES.fullmatch(name) or name.lower() in _MATRICES))
    ]
    chosen = named or ([] if wanted else names)
    if len(chosen) != 1:
        choice = Option("member", choices=tuple(names))
        advice = Message("Name one with ", choice, ", or the sources and the targets with ", Option("columns"), ".")
        raise SymrectError(Message(f"It is unclear which array is the graph: {', '.join(names[:12])}. ", advice))
    notes.append(f"Read the array {chosen[0]}.")
    found = arrays[chosen[0]]
    if not EDGES.fullmatch(chosen[0]):
        return from_array(found, notes, detect_edges=True)
    if found.ndim == 2 and 2 in found.shape:
        by_rows = len(found) == 2 and (found.shape[1] != 2 or chosen[0] == "edge_index")
        first, second = found if by_rows else found.T
        return _with_other_arrays(first, second, arrays, chosen, notes)
    return from_edge_array(found, notes)


def _with_other_arrays(first: Any, second: Any, arrays: _Arrays, used: Sequence[Any], notes: Notes) -> Graph:
    """Any other array with a row for each edge may hold the values."""
    others = [name for name in arrays if name not in (*used, *_OF_TILES)]
    cells = {name: arrays.first_cells(name) for name in others if (arrays.shape_of(name) or ())[:1] == (first.size,)}
    chosen = choose_values(cells, notes, unnamed=True)
    values = None if chosen is None else arrays[chosen]
    return from_ends(first, second, values[:, 0] if values is not None and values.shape[1:] == (1,) else values, notes)
