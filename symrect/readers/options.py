"""The options that correct a reader's guesses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from symrect.errors import SymrectError, check_choice, quoted
from symrect.readers import FORMATS

ID_RULES = {
    "auto": "Integers in numeric order, other ids in order of first appearance.",
    "labels": "Every id is text, in order of first appearance.",
    "indices": "Integer ids are positions from 0, gaps included.",
}
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
CORRECTIONS = "format", "columns", "header", "delimiter", "ids", "zero_based", "member", "decimal"


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None
    ids: str = "auto"
    zero_based: bool = False
    member: str | None = None
    values: bool | str | int = False  # whether to keep them, or the column or attribute that holds them
    only_if_present: bool = False  # Nobody asked for values, so keep none if the source has none or they are in doubt.
    bipartite: bool = False  # Sources are rows and targets are columns, and each side has its own ids.
    decimal: str | None = None  # the decimal mark of values that are text

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("ids", check_choice(self.ids, ID_RULES, "rule for ids"))
        if self.format is not None:
            put("format", check_choice(self.format, FORMATS, "format"))
        if self.delimiter is not None and self.delimiter not in DELIMITERS.values():
            put("delimiter", DELIMITERS[check_choice(self.delimiter, DELIMITERS, "delimiter")])
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS.values():
            put("decimal", DECIMAL_MARKS[check_choice(self.decimal, DECIMAL_MARKS, "decimal mark")])
        if self.values is None:
            put("values", False)
        if not isinstance(self.values, bool | str | int):
            raise SymrectError(f"values is True, or the name of a column or attribute, not {quoted(self.values)}.")
        if self.bipartite not in (True, False, None):
            raise SymrectError(f"bipartite is True or False, not {quoted(self.bipartite)}.")
        put("bipartite", bool(self.bipartite))
        columns = self.columns
        if columns is not None and (not isinstance(columns, list | tuple) or len(columns) != 2):
            raise SymrectError(f"columns takes two names, or two positions counted from 0, not {quoted(columns)}.")
        put("columns", columns and tuple(columns))

    @property
    def corrections(self) -> dict[str, Any]:
        """The options that were given to correct a guess, by name."""
        return {name: value for name in CORRECTIONS if (value := getattr(self, name)) != getattr(ReadOptions, name)}

    @property
    def describes_table(self) -> bool:
        """Whether the user has said how to read rows, and so that the file is an edge list."""
        return self.columns is not None or self.header is not None or self.ids != "auto"
