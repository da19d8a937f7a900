"""Excel and OpenDocument spreadsheets. A sheet is read as the CSV file that it would be saved as.

Calamine keeps a sheet as one rectangle that reaches its last cell, and aborts the process if it cannot get that memory,
so the sheets are measured first. It also gives a blank for an error such as `#DIV/0!`, and for a formula that was never
calculated, so those are put back as text.
"""

import csv
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, product
from typing import IO, Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.errors import Damaged
from symrect.readers.formats import dense, edge_list
from symrect.readers.sources.choosing import EDGES
from symrect.readers.sources.sheet_extents import Extent, extents_in_part, extents_in_xls
from symrect.readers.sources.source import Source
from symrect.readers.sources.unpack import check_unpacked_size, is_office_document
from symrect.runtime import limits

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_EXACT_DIGITS = 1e15  # a spreadsheet keeps 15 digits of a number
_WIDEST_SHEET = 2**15  # Sheets have half as many columns, but the width of an OpenDocument sheet is an estimate.
_BYTES_PER_CELL, _BYTES_PER_ROW = 72, 100
_BARE_FORMULA = rb'<c (r="\w+")(?: s="\d+"| t="n")*><f[^<>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
# Each row has a mark that is quick to find, the XML cell that it belongs to, and the same cell as text.
_HIDDEN = [
    (b't="e"', rb'(<(?:\w+:)?c [^<>]*)t="e"', rb'\1t="str"'),
    (b"</f>", _BARE_FORMULA, rb'<c \1 t="str"><v>=\2</v></c>'),
    (b'value-type="error"', rb'office:string-value=""(?=[^<>]*value-type="error")', b""),
]


def recognises(source: Source) -> bool:
    if source.magic.startswith(b"PK\x03\x04"):
        return is_office_document(zipfile.ZipFile(source.seekable()).namelist())
    return source.magic.startswith(_OLD_OFFICE)


def read(source: Source) -> Graph:
    ((_, sheet),) = sheets_as_text(source, lambda names: [_chosen(names, source)]).items()
    is_matrix = source.options.format == "dense" or (source.options.format != "edges" and dense.recognises(sheet))
    return (dense if is_matrix else edge_list).read(sheet)


def sheets_as_text(source: Source, choose: Callable[[list[str]], list[str]] = list) -> dict[str, Source]:
    """Return the sheets that `choose` picks from those that are not empty, each as a CSV file."""
    options = replace(source.options, delimiter=",", member=None)
    return {
        name: Source(io.BytesIO(_as_csv(rows).encode(errors="replace")), "sheet.csv", options, source.notes)
        for name, rows in _rows(source, choose).items()
    }


def _rows(source: Source, choose: Callable[[list[str]], list[str]]) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    stream, extents = (_measured_zip if source.magic.startswith(b"PK") else _measured_xls)(source.seekable())
    height, width, _ = max(extents, key=lambda extent: extent.height * extent.width, default=Extent(0, 0))
    if width > _WIDEST_SHEET:
        raise Damaged(f"The spreadsheet is damaged: a cell lies in column {width:,}, which no sheet has.")
    limits.check_memory(
        sum(extent.height * (extent.width * _BYTES_PER_CELL + _BYTES_PER_ROW) for extent in extents),
        f"A sheet reaches to row {height:,} and column {width:,}. Delete any stray cell, or save the edges as CSV.",
    )
    stream.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(stream)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        names = choose([name for name, sheet in sheets.items() if sheet.height])
        found = {name: sheets[name].to_python(skip_empty_area=False) for name in names}
    except SymrectError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # a Rust panic
            raise
        raise Damaged(
            f"This office document is no spreadsheet, or is truncated or damaged ({error}). Save the edges as CSV."
        ) from None
    for rows, extent in product(found.values(), extents):  # The extent tells which of the measured sheets this is.
        for row, col in extent.errors if extent[:2] == (len(rows), len(rows[0])) else ():
            rows[row][col] = "#ERROR!" if rows[row][col] == "" else rows[row][col]
    return found


def _measured_xls(stream: IO[bytes]) -> tuple[IO[bytes], list[Extent]]:
    check_unpacked_size(stream.seek(0, io.SEEK_END), copies=16)
    stream.seek(0)
    return stream, extents_in_xls(stream.read())


def _measured_zip(stream: IO[bytes]) -> tuple[IO[bytes], list[Extent]]:
    """Return the workbook, with the errors and bare formulas of its XML turned into text, and its sheets' extents.

    The copy is not compressed, so that calamine need not unpack it a second time.
    """
    archive, extents = zipfile.ZipFile(stream), list[Extent]()
    check_unpacked_size(sum(info.file_size for info in archive.infolist()), copies=8)
    with zipfile.ZipFile(unpacked := io.BytesIO(), "w") as copy:
        for name in filter(None, dict.fromkeys(archive.namelist())):
            extents += (found := extents_in_part(name, part := archive.read(name)))
            for mark, cell, as_text in _HIDDEN if found else ():
                part = re.sub(cell, as_text, part) if mark in part else part
            copy.writestr(name, part)
    return unpacked, extents


def _chosen(names: list[str], source: Source) -> str:
    wanted = source.options.member
    if wanted is None:
        found = [name for name in names if EDGES.search(name) or "adj" in name.lower()] or names
    else:
        found = [name for name in names if name == wanted]
    if not names:
        raise SymrectError("The spreadsheet is empty.")
    if len(found) != 1:
        choice = Option("member", choices=tuple(names))
        raise SymrectError(
            Message(f"The spreadsheet has the sheets {', '.join(names[:12])}. Name one with ", choice, ".")
        )
    if len(names) > 1:
        source.notes.append(f"Read the sheet {quoted(found[0])}, one of {len(names)}.")
    return found[0]


def _as_csv(rows: list[list[Any]]) -> str:
    """Whole numbers are written as integers, and blank rows as empty lines."""
    text, width, limit = io.StringIO(), len(rows[0]), _EXACT_DIGITS
    for is_blank, group in groupby(rows, ([""] * width).__eq__):
        if is_blank:
            text.writelines("\n" for _ in group)
            continue
        cells = [
            x if type(x) is not float or not x.is_integer() else int(x) if -limit < x < limit else _rounded(x)
            for row in group
            for x in row
        ]
        csv.writer(text).writerows(zip(*[iter(cells)] * width, strict=True))
    return text.getvalue()


def _rounded(value: float) -> str:
    """Write a huge number as a spreadsheet would, so that the edge list reader notices an id that was rounded."""
    return f"{value:.5E}" if float(f"{value:.5E}") == value else repr(float(value))
