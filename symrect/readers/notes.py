"""What a reader has learnt of its source, and has to tell the user."""

from bisect import bisect_left
from typing import NamedTuple

from symrect.core.graph import Graph
from symrect.core.preview import Preview
from symrect.errors import SymrectError, quoted
from symrect.messages import Message
from symrect.readers.options import ReadOptions

SLOT_NAMES = ("value", "weight")  # The user may call values by these names where the format gives them none.


class JoinedPart(NamedTuple):
    name: str
    lines_before: int  # in the joined text
    lines_left_out: int  # at the top of this part, such as a repeated header


class Declared(NamedTuple):
    """What a source says of its graph, beside a list of edges."""

    shape: tuple[int, int] | None = None
    undirected: bool = False
    separate_sides: bool = False
    only_if_ids_fit: bool = False  # The shape only counts the vertices, whose ids need not be positions.


class Notes(list[str]):
    """The notes on what was assumed, merged or ignored. A warning is for a guess that may be wrong."""

    def __init__(self, options: ReadOptions) -> None:
        super().__init__()
        self.options = options
        self.warnings: list[str] = []
        self.preview: Preview | None = None
        self.value_names: list[str] = []  # the columns or attributes that could be the values, the likeliest first
        self.joined_parts: list[JoinedPart] = []
        self.folder_keys: list[str] = []  # These columns come from the names of a table's folders.
        self.delimiter = ""  # of a text table
        self.declared = Declared()
        self.values_doubt = ""  # why the values are in doubt, if they are
        self.if_ends_share_no_id = ""  # This warning is due if no source turns out to be a target too.
        self.if_never_repeated: dict[int, str] = {}  # These are due if no row (0) or column (1) has two entries.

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
            self.warn(Message(text, " ", advice))

    def doubt_values(self, text: str) -> None:
        """Warn about the values. If nobody asked for them, leave them out instead."""
        self.values_doubt = self.values_doubt or text
        if self.options.only_if_present:
            self.append(Message("The values were left out, because they are in doubt. ", text))
        else:
            self.warn(text)

    def wants_values(self) -> bool:
        """Tell whether to read the values of a format that has one unnamed value for each entry."""
        self.value_names, wanted = [SLOT_NAMES[0]], self.options.values
        if not isinstance(wanted, bool) and str(wanted).lower() not in SLOT_NAMES:
            raise SymrectError(f"There is no column or attribute {quoted(wanted)} to take values from. Choose value.")
        return wanted is not False

    @property
    def values_left_out(self) -> bool:
        return bool(self.values_doubt) and self.options.only_if_present

    @property
    def counts_repeats(self) -> bool:
        """Whether each row counts 1 where the source has no values."""
        return self.options.values is not False and not self.options.only_if_present

    @property
    def has_two_sets(self) -> bool:
        """Whether the user or the source has said that rows and columns are separate sets of vertices."""
        return self.options.bipartite or self.declared.separate_sides

    def attached_to(self, graph: Graph) -> Graph:
        graph.notes[:], graph.warnings, data = self, list(self.warnings), graph._data
        data.preview, data.value_names, data.values_option = self.preview, self.value_names, self.options.values
        data.read_as_bipartite, data.values_doubt = self.options.bipartite, self.values_doubt
        return graph
