"""What a file says of its graph in named entries beside the edges: its size, and that it is undirected."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.readers.notes import Declared

TILES = "symrect-tiles"
_LATEST_TILES = 2
_SIZES = ("shape", "num_nodes", "n_nodes", "number_of_nodes", "num_vertices", "n_vertices", "n", "N")
_SIDES = (("n_rows", "n_cols"), ("num_rows", "num_cols"), ("nrows", "ncols"))
_FLAGS = {"directed": "false", "is_directed": "false", "undirected": "true", "type": "undirected"}


def says_undirected(entries: Mapping[str, Any]) -> bool:
    words = ((str(entries[key]).lower(), word) for key, word in _FLAGS.items() if key in entries)
    return any({"0": "false", "1": "true"}.get(found, found) == word for found, word in words)


def _as_shape(size: Any) -> tuple[int, int] | None:
    """Accept one integer or two, as Python or NumPy keeps them."""
    parts = size if isinstance(size, list) else [size]
    numbers = [n for part in parts[:3] for n in (part.ravel()[:3].tolist() if isinstance(part, np.ndarray) else [part])]
    return (numbers[0], numbers[-1]) if 0 < len(numbers) <= 2 and all(type(n) is int for n in numbers) else None


def declared_in(entries: Mapping[str, Any]) -> Declared:
    """`entries` are the arrays of an archive, the keys of a JSON object, or a table's metadata."""
    sizes = [entries[key] for key in _SIZES if key in entries]
    sizes += [[entries[rows], entries[cols]] for rows, cols in _SIDES if rows in entries and cols in entries]
    shape = next(filter(None, map(_as_shape, sizes)), None)
    if "format_version" not in entries or str(entries.get("format")) != TILES:
        return Declared(shape, says_undirected(entries))
    if (version := str(entries["format_version"])) not in map(str, range(1, _LATEST_TILES + 1)):
        raise SymrectError(
            f"These tiles have format version {quoted(version)}, and this release reads up to version "
            f"{_LATEST_TILES}. Upgrade symrect."
        )
    # Where the columns have an order of their own, row k and column k are different vertices.
    own = entries.get("col_permutation")
    return Declared(shape, separate_sides=own is not None and not np.array_equal(own, entries.get("permutation", ())))


def declared_in_metadata(metadata: Mapping[bytes, bytes] | None) -> Declared:
    """Arrow and Parquet keep their metadata as text. A permutation is only compared, so it stays text."""
    entries: dict[str, Any] = {}
    for key, text in (metadata or {}).items():
        with suppress(ValueError, RecursionError):
            entries[key.decode()] = json.loads(text) if len(text) < 100 else text
    return declared_in(entries)
