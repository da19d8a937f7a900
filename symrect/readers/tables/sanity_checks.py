"""Checks that need all rows of an edge list: rows taken for comments, uneven rows, and a header taken for an edge."""

import re
from collections.abc import Sequence

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.ranks import in_order_of_appearance
from symrect.readers.sources.source import Source
from symrect.readers.tables.columns import doubt_split_numbers
from symrect.readers.tables.fields import ENOUGH_ROWS, ERROR_CELL, ends_in_dict, is_number
from symrect.readers.tables.integer_pairs import MAX_COUNTED_FIELDS, Pairs
from symrect.readers.tables.layout import Layout, is_row
from symrect.readers.tables.rows import split_rows

_COMMENT = re.compile(rb"^[ \t]*[#%].*", re.MULTILINE)


def check_rows(source: Source, layout: Layout, pairs: Pairs) -> None:
    """Add notes and warnings, or refuse the file."""
    first, second, widths, labels = pairs.first, pairs.second, pairs.widths, pairs.labels
    if not len(first):
        raise SymrectError("There are no edges.")
    textual = labels is not None and any(isinstance(labels[side[0]], str) for side in (first, second))
    _check_widths(source, layout, widths, textual, first)
    _check_comments(source, layout, int(widths[0]), textual)
    if not layout.has_header and source.options.header is None:
        _check_first_row(source, layout, first, second, labels if textual else None)
    if layout.count is not None:
        highest = len(labels) if labels is not None else int(max(first.max(), second.max()))
        if layout.count == len(first) or highest <= layout.count <= 2 * highest + 1:
            source.notes.append(f"The lone number above the rows, {layout.count:,}, was taken as a count.")
        else:
            raise SymrectError(
                f"{source.notes.line(layout.first.number - 1)} has a missing id, or a count that fits neither the "
                f"edges nor the vertices: {layout.count:,}. The file may be truncated."
            )


def commented_row(source: Source, layout: Layout) -> tuple[int, str] | None:
    """Return the first line that starts like a comment but is shaped like a row."""
    before = layout.shape.skip if layout.has_header else 0
    for block in source.text.blocks(before):
        for found in _COMMENT.finditer(block):
            line = found[0].decode(errors="replace")
            if is_row(line, layout.shape.delimiter, layout.width):
                number = before + block.count(b"\n", 0, found.start()) + 1
                if number >= layout.shape.skip or ERROR_CELL.match(line):
                    return number, line
        before += block.count(b"\n")
    return None


def _check_comments(source: Source, layout: Layout, comments: int, textual: bool) -> None:
    above = source.text.head[layout.shape.skip - 1] if layout.shape.skip else ""
    if comments:
        source.notes.append(f"Skipped {comments:,} comment{'' if comments == 1 else 's'} among the rows.")
    if layout.has_header or not (comments or ERROR_CELL.match(above)) or not (found := commented_row(source, layout)):
        return
    number, line = found
    if ERROR_CELL.match(line.lstrip()):
        raise SymrectError(f"{source.notes.line(number)} has a missing id: {quoted(line)}.")
    if textual and source.options.header is None:
        source.notes.warn(
            Message(
                f"{source.notes.line(number)} was skipped as a comment, but looks like a row: {quoted(line)}. Below a "
                "header, a label may start with # or %. Add one, quote such labels, or confirm with ",
                Option("header", False),
                ".",
            )
        )


def _check_first_row(
    source: Source, layout: Layout, first: np.ndarray, second: np.ndarray, labels: Sequence[str | int] | None
) -> None:
    """Warn if the first row's ids occur nowhere else, because it may then be a header."""
    fields, number = layout.first.fields, layout.first.number
    advice = Message("Say which with ", Option("header", True), " or ", Option("header", False), ".")
    if labels is None and fields != [str(k) for k in range(len(fields))]:  # pandas' default names
        return
    if len(first) == 1 and labels is not None and not source.options.format:
        source.notes.warn(Message(f"The file's one row, {quoted(layout.first.line)}, was read as an edge. ", advice))
        return
    pair, near = [first[0], second[0]], slice(1, 1000)
    same = (first == pair[0]) & (second == pair[1]) if labels is not None else np.zeros(1, bool)
    alone = not any(np.isin(side[near], pair).sum() > same.sum() for side in (first, second))
    alone = alone and sum(np.isin(side, pair).sum() for side in (first, second)) == 2 * max(same.sum(), 1)
    distinct = len(labels) if labels is not None else len(np.union1d(first[:1000], second[:1000]))
    connected = distinct < 1.5 * (len(first) if labels is not None else min(len(first), 1000))
    suspect = alone and connected and len(first) >= ENOUGH_ROWS
    if suspect and (labels is None or _could_be_column_names(first, second, labels)):
        source.notes.warn(
            Message(
                source.notes.line(number),
                " was read as an edge, but its ids occur in no other, so it may be a header: "
                f"{quoted(layout.first.line)}. ",
                advice,
            )
        )
    elif labels is not None:
        source.notes.append(f"{source.notes.line(number)} was read as an edge, not as a header.")


def _could_be_column_names(first: np.ndarray, second: np.ndarray, labels: Sequence[str | int]) -> bool:
    """Tell whether the first two labels could be names of columns. `P04637` cannot, if others are like it."""
    earliest = in_order_of_appearance(np.column_stack([first, second]).ravel())[0][:200]
    shapes = [re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", str(labels[k]))) for k in earliest]
    return not all("0" in shape and shape in shapes[2:] for shape in shapes[:2])


def _check_widths(source: Source, layout: Layout, widths: np.ndarray, textual: bool, first: np.ndarray) -> None:
    """Rows of differing width may be adjacency lists, labels split at their spaces, or rows that lost an id."""
    shape, present = layout.shape, np.flatnonzero(widths[1:]) + 1
    if layout.has_header and shape.value + 1 == len(layout.header) == present[0] < present[-1]:
        doubt_split_numbers(source.notes)
    if source.options.columns is not None or ends_in_dict(layout.first.line):
        return
    spaced = shape.delimiter == " "
    if len(present) == 1:
        words = [field for field in layout.first.fields[2:] if not is_number(field) and not re.search(r"\d", field)]
        if spaced and textual and not layout.has_header and words and shape.columns == (0, 1):
            source.notes.warn(
                Message(
                    f"Spaces were taken to separate the fields, so {quoted(words[0])} is ignored. Quote labels that "
                    "hold a space, or confirm with ",
                    Option("columns", (0, 1)),
                    ".",
                )
            )
        return
    usual = int(widths[1:].argmax()) + 1
    rows = split_rows(source, layout)
    odd = ((number, fields) for number, _, fields in rows if fields and min(len(fields), MAX_COUNTED_FIELDS) != usual)
    number, fields = next(odd, (layout.first.number, layout.first.fields))
    finding = f"{source.notes.line(number)} has {len(fields)} fields where most have {usual}"
    harmless = layout.has_header or present[-1] <= 4
    if max(shape.columns) > 1 or not harmless or (spaced and textual):
        raise SymrectError(
            Message(
                f"{finding}, so it is unclear which are the ids. Quote labels that hold a delimiter, or name the two "
                "columns with ",
                Option("columns"),
                ". If each row lists a vertex's neighbours, use ",
                Option("format", "adjlist"),
                ".",
            )
        )
    taken = f"{finding}. The first two fields of every row were taken as its ids."
    like_lists = not layout.has_header and ENOUGH_ROWS <= len(first[:1000]) == len(np.unique(first[:1000]))
    advice = Message(
        "For lists of neighbours use ",
        Option("format", "adjlist"),
        ", or confirm with ",
        Option("columns", (0, 1)),
        ".",
    )
    source.notes.warn_unless(not like_lists, taken, advice)
