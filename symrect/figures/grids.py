"""What an exported heatmap or spy plot shows: a panel for each result, where it lies, and the text around it."""

from collections.abc import Sequence
from typing import Self

from symrect.analysis.timing import Timing, tile_seconds
from symrect.core.partition import Partition
from symrect.errors import SymrectError
from symrect.figures.export_options import ExportOptions
from symrect.figures.raster import check_entry_color, clipped
from symrect.figures.tiles import ColorScale, TileMap
from symrect.figures.wording import one_line

_MOST_PANELS = 100


class Grid:
    """The lists `results`, `places` and `captions` have one item for each panel.

    A single panel has axis labels. Several panels have captions, row titles and notes in their place.
    """

    places: list[tuple[int, int]]
    captions: list[str]
    row_titles: list[tuple[str, ...]]
    notes: list[str]

    def __init__(self, results: Sequence[Partition], options: ExportOptions, headline: str) -> None:
        if len(results) > _MOST_PANELS:
            raise SymrectError(f"A figure holds at most {_MOST_PANELS} panels, not {len(results)}.")
        self.results, self.options, self.single = results, options, len(results) == 1
        self.names = options.display_names(result.matrix.graph.name for result in results)
        self.title = options.title_or(f"{settings_title(results[0], options)}: {headline}" if self.single else "")

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_titles), 1 + max(col for _, col in self.places)


class HeatmapGrid(Grid):
    """A row for each matrix and a column for each algorithm, on one colour scale, as in the paper's Figure 4."""

    def __init__(self, results: Sequence[Partition], options: ExportOptions, timing: Timing | None = None) -> None:
        style, first = options.style, results[0]
        by_volume = style.color == "volume" and not timing
        self.maps = [TileMap(result, style, 256, tile_seconds(timing) if timing else None) for result in results]
        headline = f"volume {first.volume:,}" if by_volume else f"imbalance {first.imbalance:.2f}"
        super().__init__(results, options, timing.kernel if timing else headline)
        self._place_results()
        self.scale = ColorScale.covering(self.maps, style)
        self.capped = any(self.scale.beyond(tiles.value).any() for tiles in self.maps)
        labels = "the words that it sends and receives" if by_volume else "its share of the load, in %"
        self.notes = [f"Above each panel: the algorithm and its imbalance. In each tile: {labels}."]
        self.notes += ["Red tiles lie beyond the scale."] * self.capped
        if any((result.algorithm, result.matrix.view) == ("nic", "upper") for result in results):
            self.notes += ["nic is not symmetric and uses more tiles, so its imbalance is not comparable."]

    @classmethod
    def of(cls, subject: Sequence[Partition] | Timing, options: ExportOptions) -> Self:
        return cls([subject.result], options, subject) if isinstance(subject, Timing) else cls(subject, options)

    def _place_results(self) -> None:
        several_p = len({(result.load_limit is None and result.p) for result in self.results}) > 1
        rows: dict[tuple[object, str, str], tuple[str, ...]] = {}
        cols: list[str] = []
        self.places, self.captions = [], []
        for result in self.results:
            matrix = result.matrix
            order = matrix._data.given_order
            key = _graph_of(result), order, matrix.view
            rows.setdefault(key, (self.names[matrix.graph.name], f"{order}, {matrix.view}"))
            row = list(rows).index(key)
            name = result.algorithm + ("" if not several_p else " (limit)" if result.load_limit else f" ({result.p})")
            free = [col for col, taken in enumerate(cols) if taken == name and (row, col) not in self.places]
            if not free:
                cols.append(name)
            self.places.append((row, free[0] if free else len(cols) - 1))
            self.captions.append(f"{name}: {result.imbalance:.2f}")
        self.row_titles = list(rows.values())


class SpyGrid(Grid):
    """A row for each graph. Of several results for one matrix, the last is drawn."""

    def __init__(self, results: Sequence[Partition], options: ExportOptions) -> None:
        shown = list({result.matrix: result for result in results}.values())
        super().__init__(shown, options, f"imbalance {shown[0].imbalance:.2f}")
        for result in shown:
            check_entry_color(result.matrix, options.entry_color)
        self.regions = [clipped(options.region_for(result.matrix.shape), result.matrix.shape) for result in shown]
        graphs = list(dict.fromkeys(map(_graph_of, shown)))
        rows = [graphs.index(_graph_of(result)) for result in shown]
        self.places = [(row, rows[:k].count(row)) for k, row in enumerate(rows)]
        self.row_titles = [(self.names[name],) for name, *_ in graphs]
        self.captions = [f"{own.matrix._data.given_order}, {own.algorithm}: {own.imbalance:.2f}" for own in shown]
        self.notes = ["Above each panel: order, algorithm and imbalance."]


def _graph_of(result: Partition) -> tuple[str, tuple[int, int], int]:
    """Results share a row even if their file was loaded once for each."""
    graph = result.matrix.graph
    return graph.name, graph.shape, graph.nnz


def settings_title(result: Partition, options: ExportOptions) -> str:
    (name,) = options.display_names([result.matrix.graph.name]).values()
    return f"{one_line(name, 22)}, {result.matrix._data.given_order}, {result.algorithm}"
