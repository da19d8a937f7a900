"""Excel and OpenDocument spreadsheets. A sheet is read as the CSV file that it would be saved as."""

import csv
import io
import zipfile
from dataclasses import replace
from typing import Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.errors import Damaged
from symrect.readers.formats import dense, edge_list
from symrect.readers.sources import workbook
from symrect.readers.sources.source import Source
from symrect.readers.sources.unpack import is_office_document

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_EXACT_DIGITS = 1e15  # a spreadsheet keeps 15 digits of a number


def recognises(source: Source) -> bool:
    if source.magic.startswith(b"PK\x03\x04"):
        return is_office_document(zipfile.ZipFile(source.seekable()).namelist())
    return source.magic.startswith(_OLD_OFFICE)


def read(source: Source) -> Graph:
    text = io.StringIO()
    csv.writer(text).writerows(_cells(row) if row.count("") < len(row) else () for row in _rows(source))
    content = io.BytesIO(text.getvalue().encode(errors="replace"))
    sheet = Source(content, "sheet.csv", replace(source.options, delimiter=",", member=None), source.notes)
    is_matrix = source.options.format == "dense" or (source.options.format != "edges" and dense.recognises(sheet))
    return (dense if is_matrix else edge_list).read(sheet)


def _rows(source: Source) -> list[list[Any]]:
    from python_calamine import CalamineWorkbook

    stream = workbook.prepared(source.seekable()) if source.magic.startswith(b"PK") else source.seekable()
    try:
        book = CalamineWorkbook.from_filelike(stream)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        name = _chosen([name for name, sheet in sheets.items() if sheet.height], source)
        workbook.check_extents([(sheets[name].total_height + 1, sheets[name].total_width + 1)])
        return sheets[name].to_python(skip_empty_area=False)
    except SymrectError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # a Rust panic
            raise
        raise Damaged(
            f"This office document is no spreadsheet, or is truncated or damaged ({error}). Save the edges as CSV."
        ) from None


def _chosen(names: list[str], source: Source) -> str:
    wanted = source.options.member
    if wanted is None:
        found = [name for name in names if any(word in name.lower() for word in ("edge", "link", "adj"))] or names
    else:
        found = [name for name in names if name == wanted]
    if not names:
        raise SymrectError("The spreadsheet is empty.")
    if len(found) != 1:
        raise SymrectError(f"The spreadsheet has the sheets {', '.join(names[:12])}. Name one with --member.")
    if len(names) > 1:
        source.notes.append(f"Read the sheet {quoted(found[0])}, one of {len(names)}.")
    return found[0]


def _cells(row: list[Any]) -> list[Any]:
    return [
        (int(x) if abs(x) < _EXACT_DIGITS else _rounded(x)) if type(x) in (float, int) and not x % 1 else x for x in row
    ]


def _rounded(value: float) -> str:
    """Write a huge number as a spreadsheet would, so that the edge list reader notices an id that was rounded."""
    return f"{value:.5E}" if float(f"{value:.5E}") == value else repr(float(value))
