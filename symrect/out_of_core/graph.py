"""A graph whose edges are a Dask DataFrame. Only arrays with one value per vertex are held here."""

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import dask.dataframe
import numpy as np

from symrect.core.choices import ORDERS
from symrect.core.graph import Graph
from symrect.core.graph_data import GraphData, Labels
from symrect.engine.counts import Counts
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.out_of_core import tally
from symrect.out_of_core.counts import GridCounts, Passes
from symrect.out_of_core.passes import computed, run_pass
from symrect.out_of_core.repeats import PAIRS, distinct
from symrect.out_of_core.survey import Survey, survey
from symrect.readers.declarations import may_name_direction
from symrect.readers.entries import first_id
from symrect.readers.notes import Declared, Notes
from symrect.readers.options import ReadOptions
from symrect.readers.tables.columns import Choice
from symrect.readers.tables.fields import SAMPLE_ROWS
from symrect.readers.tables.frames import columns_and_names
from symrect.readers.tables.names import named_ends
from symrect.readers.tables.typed import choose_in
from symrect.runtime import limits

INTEGER_IDS = "On Dask, ids must be integers. Number the labels first, or load the graph into memory."
_NO_VALUES = (
    "Values and weights are not kept on Dask: its passes read only the two ids of each edge, and the merging "
    "of repeats and directions that values need runs in memory. Load the graph without Dask for them."
)


def from_dask_frame(frame: Any, options: ReadOptions, assume_unique: bool) -> Graph:
    refuse_unsupported(options)
    notes = Notes(replace(options, values=False))
    # If the column names or the options tell which columns hold the ids, no rows need to be computed.
    settled = options.columns is not None or named_ends(frame.columns)
    if settled and not any(map(may_name_direction, frame.columns)):
        sample = dask.dataframe.utils.make_meta(frame)
    else:
        sample = computed("Reading the first rows", frame.to_delayed()[0].head(SAMPLE_ROWS))
    choice = choose_in(*columns_and_names(sample), notes)
    names = [frame.columns[k] for k in choice.ends]
    if options.ids == "labels" or any(getattr(frame.dtypes[name], "kind", "O") not in "iuf" for name in names):
        raise SymrectError(INTEGER_IDS)
    edges = frame[names].rename(columns=dict(zip(names, ("source", "target"), strict=True)))
    return dask_graph(edges, assume_unique, choice, notes)


def refuse_unsupported(options: ReadOptions) -> None:
    if options.values is not False and not options.only_if_present:
        raise SymrectError(_NO_VALUES)
    if options.bipartite:
        raise SymrectError(
            Message(
                Option("bipartite", True),
                " does not run on Dask: its passes number the sources and the targets as one "
                "set of vertices, and count them on a square grid. Load the graph without Dask.",
            )
        )


def dask_graph(
    edges: Any, assume_unique: bool, choice: Choice, notes: Notes, declared: Callable[[int], Declared] | None = None
) -> Graph:
    """`declared` returns what a text file declares, which depends on its number of rows."""
    if len(choice.two_way) > 1:
        raise SymrectError("The table mixes directed and undirected edges, which Dask cannot. Load it without Dask.")
    found = survey(edges)
    notes.declared = declared(found.rows) if declared else notes.declared
    shape = notes.declared.shape
    if notes.declared.separate_sides or (shape and shape[0] != shape[1]):
        raise SymrectError("The file declares two sets of vertices, and Dask reads only one. Load it without Dask.")
    data = DaskGraphData(edges, found, assume_unique, notes.declared.undirected or True in choice.two_way, notes)
    sources, targets = np.concatenate([ends.reshape(2, -1) for ends, _ in data.survey.sample], axis=1)
    if notes.if_ends_share_no_id and not np.isin(targets[:1000], sources).any() and not np.isin(targets, sources).any():
        notes.warn(notes.if_ends_share_no_id)
    graph = notes.attached_to(Graph(data))
    graph.name = graph.format = "dask"
    return graph


class DaskGraphData(GraphData):
    checksum = None
    has_values = False

    def __init__(self, edges: Any, found: Survey, assume_unique: bool, undirected: bool, notes: Notes) -> None:
        ids = notes.options.ids
        self._edges, self._assume_unique, self._mirrored = edges, assume_unique, undirected
        self.survey = found
        if not self.survey.rows:
            raise SymrectError("There are no edges.")
        labels = self.survey.ids.sorted_ids()
        self._small_ids = bool(labels[0] >= 0 and labels[-1] < 2**31)
        if ids == "indices" and labels[0] < 0:
            raise SymrectError("Ids cannot serve as indices, because some are negative.")
        n = int(labels[-1]) + 1 if ids == "indices" else len(labels)
        vertices: Labels = range(n) if ids == "indices" else labels
        shape, span = notes.declared.shape, (int(labels[0]), int(labels[-1]))
        if shape and (base := first_id(shape, span, span)) is not None:
            n, vertices = shape[0], range(base, shape[0] + base)
        limits.check_size(vertices=n)
        if assume_unique:
            notes.append("Repeats were not looked for. Any that exist count more than once.")
        if undirected:
            notes.append("The graph is undirected, so each edge counts in both triangles.")
        self._set_vertices((n, n), vertices, None)

    def describe(self) -> str:
        return f"{self.name!r} on Dask: {self.shape[0]:,} vertices, {self.survey.rows:,} rows of edges"

    def entries_with_values(self, permutation: np.ndarray | None, view: str) -> NoReturn:
        raise SymrectError(_NO_VALUES)

    @cached_property
    def nnz(self) -> int:
        if self._assume_unique and not self._mirrored:
            return self.survey.rows
        edges = self._undirected_edges if self._mirrored else self._directed_edges
        rows, loops = run_pass("Counting entries", edges, tally.count_rows, operator.add).tolist()
        return 2 * rows - loops if self._mirrored else rows

    @cached_property
    def _directed_edges(self) -> Any:
        return self._edges if self._assume_unique else distinct(self._edges, self._small_ids)

    @cached_property
    def _undirected_edges(self) -> Any:
        """Each edge once. Rows without repeats may still hold one both ways, unless all run the same way."""
        if self._assume_unique and not (self.survey.rising and self.survey.falling):
            return self._edges
        return distinct(self._edges.map_partitions(tally.lower_id_first, meta=PAIRS), self._small_ids)

    def _has_edges(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        ends = self.labels[rows], self.labels[cols]
        return run_pass("Looking for edges", self._edges, tally.linked, operator.or_, *ends)

    @cached_property
    def _degrees(self) -> np.ndarray:
        n = self.shape[0]
        vertex = tally.Lookup.of(self.labels, np.arange(n, dtype=np.int32))
        return run_pass("Counting degrees", self._undirected_edges, tally.count_degrees, tally.add_counts, vertex, n)

    def permutation(self, order: str, seed: int) -> np.ndarray | None:
        if order == "rcm":
            others = ", ".join(name for name in ORDERS if name != order)
            raise SymrectError(
                f"The rcm order does not run on Dask: it walks the entries one by one. Choose from: {others}."
            )
        return super().permutation(order, seed)

    def counts(self, permutation: np.ndarray | None, view: str) -> Counts:
        counted_as = "symmetric" if view == "stored" and self._mirrored else view
        edges = self._directed_edges if counted_as == "stored" else self._undirected_edges
        return GridCounts(Passes(edges, counted_as, self.labels, permutation, self.survey.sample), view)
