"""What a reader has to tell the user, and the choice of the values to keep."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from symrect.core.graph import Graph
from symrect.core.graph_data import GraphData, Labels
from symrect.core.preview import Preview
from symrect.engine.pattern import Pattern
from symrect.errors import SymrectError, quoted
from symrect.readers.options import ReadOptions

_VALUE_NAMES = ("weight", "weights", "value", "values", "val", "w", "data", "count", "score", "rating", "cost")


class JoinedPart(NamedTuple):
    name: str
    lines_before: int  # in the joined text
    lines_left_out: int  # at the top of this part, such as a repeated header


class Notes(list[str]):
    """The notes on what was assumed, merged or ignored. A warning is for a guess that may be wrong."""

    def __init__(self, options: ReadOptions) -> None:
        super().__init__()
        self.options = options
        self.warnings: list[str] = []
        self.preview: Preview | None = None
        self.value_names: list[str] = []  # the columns or attributes that could be the values, the likeliest first
        self.joined_parts: list[JoinedPart] = []

    def line(self, number: int) -> str:
        """Name a line for a message. If several files were joined, name the file and its own line."""
        if not self.joined_parts:
            return f"Line {number:,}"
        part = self.joined_parts[max(bisect_left(self.joined_parts, number, key=lambda part: part.lines_before) - 1, 0)]
        return f"Line {number - part.lines_before + part.lines_left_out:,} of {part.name}"

    def warn(self, text: str) -> None:
        """Record a warning, which must name the option that removes it."""
        if text not in self.warnings:
            self.warnings.append(text)

    def warn_unless(self, certain: bool, text: str, advice: str) -> None:
        """Record `text` as a note if the reading is certain, and else as a warning that ends in `advice`."""
        if certain:
            self.append(text)
        else:
            self.warn(f"{text} {advice}")

    def choose_values(self, names: Sequence[str], others: Sequence[str] = ()) -> str | None:
        """Record which columns or attributes could be the values, and return the one to read, if the user wants any.

        `others` are read only if they are asked for by name.
        """
        rank = {name: k for k, name in enumerate(_VALUE_NAMES)}
        self.value_names = sorted(names, key=lambda name: rank.get(name.lower(), len(rank)))
        wanted = self.options.values
        if isinstance(wanted, bool):
            return self.value_names[0] if wanted and names else None
        known = [*self.value_names, *others]
        matches = [name for name in known if name.lower() == str(wanted).lower()]
        if not matches:
            choice = f"Choose from: {', '.join(known[:20])}" if known else "This source has no values"
            raise SymrectError(f"There is no column or attribute {quoted(wanted)} to take values from. {choice}.")
        return str(wanted) if str(wanted) in matches else matches[0]

    def wants_values(self) -> bool:
        """Tell whether to read the values of a format that has one unnamed value for each entry."""
        return self.choose_values(["value"], ["weight"]) is not None

    @property
    def counts_repeats(self) -> bool:
        """Whether each row counts 1 where the source has no values."""
        return self.options.values is not False and not self.options.only_if_present

    def graph(self, pattern: Pattern, labels: Labels, col_labels: Labels | None = None) -> Graph:
        return self.attached_to(Graph(GraphData(pattern, labels, col_labels)))

    def attached_to(self, graph: Graph) -> Graph:
        graph.notes[:], graph.warnings, data = self, list(self.warnings), graph._data
        data.preview, data.value_names, data.values_option = self.preview, self.value_names, self.options.values
        data.read_as_bipartite = self.options.bipartite
        return graph
