"""The first rows of a table as they were read, so that a user can check the guess."""

from typing import NamedTuple

ROWS, COLUMNS = 5, 30


class Preview(NamedTuple):
    names: list[str]  # This is empty without a header.
    rows: list[list[str]]
    ends: tuple[int, int]  # These are the source and target columns.
