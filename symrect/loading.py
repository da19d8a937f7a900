"""`load` hands a source to the reader of files, to the reader of objects, or to Dask."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, warn
from symrect.messages import Message
from symrect.readers.files import locate, read_file
from symrect.readers.objects import is_instance, read_object
from symrect.readers.options import ReadOptions
from symrect.readers.vertices.attributes import with_vertex_tables
from symrect.readers.vertices.files import Given
from symrect.readers.vertices.orders import permutation_from


def load(
    source: Any,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    ids: str = "auto",
    zero_based: bool = False,
    member: str | None = None,
    assume_unique: bool = False,
    values: bool | str | int = False,
    bipartite: bool = False,
    decimal: str | None = None,
    vertices: Any = None,
    col_vertices: Any = None,
    vertex_column: str | int | None = None,
) -> Graph:
    """Load a graph or sparse matrix from a file or from an object in memory.

    The format is detected from the content, so the other arguments are only needed to correct a guess.

    Args:
        source: The path of a file or a folder, `-` for standard input, a file object, a name such as
            `sample:wordnet` or `snap:cit-HepTh`, a SciPy sparse matrix, an array, a pandas, Dask, Arrow or
            Polars table, a list of pairs, a tuple of sources and targets, or a NetworkX or igraph graph.
        format: The file's format, such as `mtx` or `metis`. For an array or a table, it is `edges` or `dense`.
        columns: An edge list's source and target columns, by name or by position from 0.
        header: Whether an edge list's first row names its columns.
        delimiter: `comma`, `semicolon`, `bar`, `tab` or `space`.
        ids: With `auto`, integer ids are sorted and other ids keep the order in which they first appear. `labels`
            takes all ids as text. `indices` takes them as positions, so an id that is missing is an empty row.
        zero_based: Whether a Matrix Market file counts from 0.
        member: The file to read from an archive or a folder, or the variable, array or sheet to read from a file.
        assume_unique: Promise that no row of a Dask DataFrame repeats, which skips the costly search for repeats.
        values: True keeps the entries' values. A name keeps the values of that column or attribute.
        bipartite: Read an edge list's sources as rows and its targets as columns, each with their own ids. A matrix
            keeps its entries, and its rows and columns are separate sets of vertices even if it is square.
        decimal: `point` or `comma`: the decimal mark of values that are text. The other one separates thousands.
        vertices: A file or a table with a row for each vertex. Its other columns become the graph's `attributes`.
            It may miss some vertices or have more, and `notes` says how many.
        col_vertices: The same for the columns, where those are a second set of vertices.
        vertex_column: The column of those tables that holds the graph's labels, by name or by position from 0.
            `rows` says that none does, and that the rows are in the order of `labels`.

    Returns:
        The graph. Its `notes` list what the reader assumed. Its `warnings` list the reader's doubts, which are also
        issued as Python warnings.

    Raises:
        SymrectError: The source is missing, damaged, in an unknown format, ambiguous, or above a size limit.

    Examples:
        >>> import io, symrect
        >>> graph = symrect.load(io.StringIO("from,to,weight\\nOslo,Bern,2\\nBern,Graz,5"), values=True)
        >>> graph.labels.tolist(), graph.arrange().to_scipy().data.tolist()
        (['Oslo', 'Bern', 'Graz'], [2, 5])
        >>> ratings = symrect.load([(3, 3), (3, 8), (5, 9)], bipartite=True)
        >>> ratings.shape, ratings.labels.tolist(), ratings.col_labels.tolist()
        ((2, 3), [3, 5], [3, 8, 9])
    """
    options = ReadOptions(
        format, columns, header, delimiter, ids, zero_based, member, values, bipartite=bipartite, decimal=decimal
    )
    if isinstance(source, Graph):
        if values and not source._data.has_values:
            raise SymrectError("This graph was loaded without its values. Load its source again, with values=True.")
        if bipartite and not source._data.has_separate_sides:
            raise SymrectError("This graph has one set of vertices. Load its source again, with bipartite=True.")
        graph = source
    else:
        graph = _read(source, options, assume_unique)
        for doubt in graph.warnings:
            warn(Message(graph.name, ": ", doubt))
    if vertices is None and col_vertices is None:
        return graph
    return with_vertex_tables(graph, Given(vertices, vertex_column), Given(col_vertices, vertex_column))


def load_order(
    source: Any, graph: Graph, *, vertex_column: str | int | None = None, position_column: str | int | None = None
) -> np.ndarray:
    """Read an order of the vertices, such as one from METIS, Scotch or MATLAB.

    Args:
        source: A file or a table. A single column lists the vertices in their new order, by label or by number. With
            a column of positions, or the ending `.iperm`, it gives the new position of each vertex.
        graph: The graph whose vertices it orders.
        vertex_column: The column that holds the vertices, by name or by position from 0.
        position_column: The column that holds their new positions.

    Returns:
        The original vertex at each new position, to pass to `Graph.arrange`.

    Raises:
        SymrectError: The table misses a vertex or a position, or has one twice.

    Examples:
        >>> import symrect
        >>> graph = symrect.load([("a", "b"), ("b", "c")])
        >>> symrect.load_order({"a": 2, "b": 3, "c": 1}, graph).tolist()
        [2, 0, 1]
    """
    return permutation_from(Given(source, vertex_column, position_column), load(graph)._data)


def _read(source: Any, options: ReadOptions, assume_unique: bool) -> Graph:
    if isinstance(source, str | os.PathLike):
        return read_file(*locate(source), options)
    if is_instance(source, "dask.dataframe", "DataFrame"):
        from symrect.out_of_core.graph import from_dask_frame  # Dask is optional.

        return from_dask_frame(source, options, assume_unique)
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return read_file(source, Path(name).name if isinstance(name, str) else "stream", options)
    return read_object(source, options)
