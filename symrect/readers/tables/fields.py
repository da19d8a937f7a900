"""Splitting a line of a text table into fields, and telling numbers from labels."""

import csv
import re
from decimal import Decimal

from symrect.readers.options import DELIMITERS

SAMPLE_ROWS = 200  # The guesses look at this many rows.
ENOUGH_ROWS = 5  # With fewer, a column may look like anything by chance.
WIDEST_EDGE_LIST = 12  # A table of numbers with more columns is probably a matrix.

_NUMBER = re.compile(r"[+-]?(\d{1,400}(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d:\d\d)([T ].*)?", re.ASCII)
# A spreadsheet writes its errors in capitals in every language: #DIV/0!, #WERT!, #NAME?, #N/A or #NV.
ERROR_CELL = re.compile(r"#(?:[^\sa-z#,;|]{3,}[!?]|[^\W\da-z]/[^\W\da-z]|NV\b|#{3,}$)")
_TRAILING_COMMENT = re.compile(rf"\s(?!{ERROR_CELL.pattern})[#%]")
_TRAILING_DICT = re.compile(r"""[\s,;|]"?\{(\s*\}|['"]+[^'"]*['"]+\s*:.*\})"?\s*$""")
_PADDING = " \t\xa0\ufeff"


class OpenQuote(Exception):
    """A quoted field goes on in the next line."""


def is_number(field: str) -> bool:
    """Tell whether a field is a number, with a decimal point or comma."""
    return _NUMBER.fullmatch(field.replace(",", ".", 1)) is not None


def as_integer(field: str) -> int | None:
    """Return the integer that a field spells, as `3`, `3.0` or `3e0`; else None."""
    if field.isascii() and field.isdigit() and len(field) < 400:
        return int(field)
    if not _NUMBER.fullmatch(field):
        return None
    value = Decimal(field)
    return int(value) if value == value.to_integral_value() else None


def ends_in_dict(line: str) -> bool:
    return _TRAILING_DICT.search(line) is not None


def split_fields(line: str, delimiter: str, needed: int = 2) -> list[str]:
    """Split a line, dropping quotes, padding, and a trailing comment after the first `needed` fields."""
    if "{" in line and (found := _TRAILING_DICT.search(line)):  # NetworkX ends each line with a dict of attributes.
        line = line[: found.start()]
    if delimiter == " ":
        return _words(line, needed)
    for comment in _TRAILING_COMMENT.finditer(line) if "#" in line or "%" in line else ():
        before = line[: comment.start()]
        if before.count('"') % 2 == 0 and len(fields := _delimited(before, delimiter)) >= needed:
            # `Flat #5` and a last field of `#tag` are labels; `2 #note` and `b # note` end in a comment.
            spaced = not line[comment.end() : comment.end() + 1].strip()
            if (fields[-1] or len(fields) > needed) and (spaced or is_number(fields[-1])):
                return fields
            break
    return _delimited(line, delimiter)


def split_header(line: str, delimiter: str) -> list[str]:
    """Split a header, which someone may have typed with another delimiter than the rows have."""
    for candidate in dict.fromkeys([*([] if delimiter == " " else [delimiter]), ";", "|", ",", *DELIMITERS.values()]):
        if candidate in line and len(fields := sample_fields(line, candidate)) > 1:
            return fields
    return [line.strip()]


def sample_fields(line: str, delimiter: str) -> list[str]:
    """Split a line like `split_fields`, but accept an open quote, because guessing the layout must not fail."""
    try:
        return split_fields(line, delimiter)
    except OpenQuote:
        return [field.strip(_PADDING) for field in line.split(delimiter)]


def _words(line: str, needed: int) -> list[str]:
    if '"' in line:
        words = [bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)]
    else:
        words = line.replace("\ufeff", "").split()
    for k in range(needed, len(words)):
        if words[k].startswith(("#", "%", "{")) and not ERROR_CELL.match(words[k]):
            return words[:k]
    return words


def _delimited(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return [field.strip(_PADDING) for field in line.split(delimiter)]
    try:
        fields = next(csv.reader([f"{line}{delimiter}\n"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise OpenQuote from None
    if fields.pop():  # the delimiter added at the end fell inside a quote
        raise OpenQuote
    return [field.strip(_PADDING) for field in fields]
