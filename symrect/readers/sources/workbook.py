"""What must happen to a zipped workbook before calamine opens it.

Calamine keeps a sheet as one rectangle that reaches its last cell, and aborts the process if it cannot get that memory.
It also gives a blank for an error such as `#DIV/0!`, and for a formula that was never calculated.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from string import ascii_uppercase
from typing import IO

from symrect.readers.sources.unpack import check_unpacked_size
from symrect.runtime import limits

_BYTES_PER_CELL, _BYTES_PER_ROW = 48, 100
_PLACE = re.compile(rb"""=\s*+["']([A-Za-z]++[0-9]++)["'][^<>]*+(?<!/)>""")  # of a cell that is not empty
# Most sheets have only cells from A1 to Z999999, written in the usual way, which is far quicker to confirm.
_UNUSUAL_CELL = re.compile(rb"""<c(?! r="[A-Z][0-9]{1,6}+"(?: [st]="\w*+")*+ ?/?>)[\s>/]""")
_USUAL_EXTENT = 999_999, 26
_REPEATS = {what: re.compile(rb"""%b-repeated\s*=\s*["']([0-9]{1,18})""" % what) for what in (b"rows", b"columns")}
_BARE_FORMULA = rb'<c (r="\w+")(?: s="\d+"| t="n")*><f[^<>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
# Each row has a mark that is quick to find, the cell that it belongs to, and the same cell as text.
_HIDDEN = [
    (b't="e"', rb'(<(?:\w+:)?c [^<>]*)t="e"', rb'\1t="str"'),
    (b"</f>", _BARE_FORMULA, rb'<c \1 t="str"><v>=\2</v></c>'),
    (b'value-type="error"', rb'office:string-value=""(?=[^<>]*value-type="error")', b""),
]


def prepared(stream: IO[bytes]) -> IO[bytes]:
    """Check that the sheets fit in memory. Return the workbook, with errors and bare formulas turned into text."""
    archive, changed, extents = zipfile.ZipFile(stream), dict[str, bytes](), list[tuple[int, int]]()
    check_unpacked_size(sum(info.file_size for info in archive.infolist()), copies=8)
    for name in archive.namelist():
        xml = original = archive.read(name)
        if b"sheetData" in xml or b"table-row" in xml:
            has_room = 2 * _bytes_for([*extents, _USUAL_EXTENT]) < limits.MEMORY.value
            if b"sheetData" not in xml:
                extents += _open_document_extents(xml)
            elif has_room and not (_UNUSUAL_CELL.search(xml) or b":c>" in xml):
                extents.append(_USUAL_EXTENT)
            else:
                extents.append(_excel_extent(xml))
            for mark, cell, as_text in _HIDDEN:
                xml = re.sub(cell, as_text, xml) if mark in xml else xml
            changed |= {name: xml} if xml != original else {}
    check_extents(extents)
    if changed:
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
    stream.seek(0)
    return stream


def check_extents(extents: Sequence[tuple[int, int]]) -> None:
    rows, cols = max(extents, key=lambda extent: extent[0] * extent[1], default=(0, 0))
    limits.check_memory(
        _bytes_for(extents),
        f"A sheet reaches to row {rows:,} and column {cols:,}. Delete any stray cell, or save the edges as CSV.",
    )


def _bytes_for(extents: Sequence[tuple[int, int]]) -> int:
    return sum(height * (width * _BYTES_PER_CELL + _BYTES_PER_ROW) for height, width in extents)


def _excel_extent(xml: bytes) -> tuple[int, int]:
    xml = xml[xml.find(b"sheetData") : xml.rfind(b"sheetData")]
    places = _PLACE.findall(xml)
    text = re.sub(rb"0(?<=[A-Z]0)0*", b"", b" ".join(places).upper())  # without leading zeros
    letters, digits = (set(text.translate(None, other).split()) for other in (b"0123456789", ascii_uppercase.encode()))
    column, row = (max(zip(map(len, words), words, strict=True), default=(0, b""))[1] for words in (letters, digits))
    width = sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(column[:9])))
    height = int(row[:12] or 0)
    if len(places) < xml.count(b"c>"):  # A cell that names no place follows the one before it.
        height = max([height, *map(int, re.findall(rb"""\sr\s*=\s*["']([0-9]{1,12})""", xml))]) + xml.count(b"row>")
        width += max(len(re.findall(rb"<(?:\w+:)?c\b", cells)) for cells in xml.split(b"row>"))
    return height, width


def _open_document_extents(xml: bytes) -> list[tuple[int, int]]:
    """OpenDocument repeats rows and cells. Blank ones after the last value take no memory."""
    extents = []
    for table in xml.split(b"</table:table>"):
        height = width = 0
        for row in table[: table.find(b">", table.rfind(b"value-type")) + 1].split(b"<table:table-row")[1:]:
            height += max(map(int, _REPEATS[b"rows"].findall(row)), default=1)
            filled = row[: row.find(b">", row.rfind(b"value-type")) + 1]
            width = max(
                width,
                len(re.findall(rb"<table:[a-z-]*cell", filled)) + sum(map(int, _REPEATS[b"columns"].findall(filled))),
            )
        extents.append((height, width))
    return extents
