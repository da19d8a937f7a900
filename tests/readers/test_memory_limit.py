"""A small file that stands for a huge table is refused before its memory is taken."""

import io
import struct
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from helpers import edges, refused

from symrect.readers.sources.sheet_extents import extents_in_part

CELLS = {(0, 0): 1, (0, 1): 2, (0, 2): 2.5, (1, 0): 2, (1, 1): 3, (1, 2): 4}
ERROR = object()


def xls(cells, padding=0):
    """Write a compound file. A workbook of under 4,096 bytes lies in its short sectors."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def entry(name, kind, start, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", name, len(name), kind, 1, -1, -1, 1 if kind == 5 else -1, start, size)

    def chain(start, count):
        return [*range(start + 1, start + count), -2]

    def table(links):
        return np.array(links, "<i4").tobytes().ljust(512, b"\xff")

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    book = begin(5) + record(0x85, struct.pack("<IHBBc", 37, 0, 1, 0, b"a")) + record(0xA) + begin(16)
    for place, value in cells.items():
        kind, content = (0x205, b"\7\1") if value is ERROR else (0x203, struct.pack("<d", value))
        book += record(kind, struct.pack("<HHH", *place, 0) + content)
    book = (book + record(0xA)).ljust(padding or 512, b"\0")
    count, short = len(book) // 512, len(book) < 4096
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x9i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1, -2, 0
    )
    directory = entry("Root Entry", 5, 3, len(book)) + entry("Workbook", 2, 0 if short else 3, len(book))
    sectors = table([-3, -2, -2, *chain(3, count)]), directory.ljust(512, b"\0"), table(chain(0, 8)), book
    return header + table([0])[:436] + b"".join(sectors)


def xlsb(cells):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(letters):
        return struct.pack("<I", len(letters)) + letters.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (row, col), value in cells.items():
        kind, content = (3, b"\7") if value is ERROR else (5, struct.pack("<d", value))
        sheet += record(0, struct.pack("<I21x", row)) + record(kind, struct.pack("<II", col, 0) + content)
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r" Type="{}/{}" Target="{}"/></Relationships>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("_rels/.rels", link.format(kinds, "officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", link.format(kinds, "worksheet", "worksheets/a.bin"))
        archive.writestr("xl/workbook.bin", record(156, bytes(8) + text("r") + text("a")) + record(144) + record(132))
        archive.writestr("xl/worksheets/a.bin", sheet + record(146) + record(130))
    return file.getvalue()


@pytest.mark.parametrize("write", [xls, lambda cells: xls(cells, 4096), xlsb], ids=["short xls", "xls", "xlsb"])
def test_binary_workbooks(read, monkeypatch, write):
    assert read(write(CELLS), values=True).arrange().to_scipy().data.tolist() == [2.5, 4]
    assert edges(read(write(CELLS | {(1, 2): ERROR}))) == {(1, 2), (2, 3)}
    with refused("Line 2: the value '#ERROR!' is not a number"):
        read(write(CELLS | {(1, 2): ERROR}), values=True)
    with refused("damaged: a cell lies in column 60,001"):
        read(write(CELLS | {(1, 60_000): 1}))
    monkeypatch.setenv("SYMRECT_MAX_MEMORY", "2e8")
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    with refused("too large for memory.*row 65,536 and column 256.*stray cell"):
        read(write(CELLS | {(65_535, 255): 1}))


@pytest.mark.parametrize(
    ("xml", "extent"),
    [
        ('<row r="3"><c r="AB3" s="77" t="n"><v>1</v></c><c r="XFD3"/></row><row r="99"/>', (3, 28)),
        ("<x:row r = '7'><x:c/><x:c><x:v>1</x:v></x:c></x:row><x:row><x:c><x:v>1</x:v></x:c></x:row>", (8, 2)),
        ('<cols><col max="900"/></cols><row><c note="a>b" r="c05"><v>1</v></c></row><row r="', (5, 3)),
    ],
)
def test_the_extent_of_a_sheet_in_xml(xml, extent):
    assert extents_in_part("a.xml", f"<sheetData>{xml}".encode())[0][:2] == extent


@pytest.mark.parametrize("compression", ["zstd", "lz4"])
@pytest.mark.parametrize("kind", ["file", "stream"])
@pytest.mark.parametrize(
    "target", [pa.array([1, 0]), pa.array(["a" * 10**6, "b"]).dictionary_encode()], ids=["ids", "dict"]
)
def test_compressed_arrow_is_measured_before_it_is_unpacked(read, monkeypatch, compression, kind, target):
    rows = np.arange(10 if pa.types.is_dictionary(target.type) else 10**5) % 2
    table, options = (
        pa.table({"source": rows, "target": target.take(rows)}),
        pa.ipc.IpcWriteOptions(compression=compression),
    )
    with getattr(pa.ipc, f"new_{kind}")(file := io.BytesIO(), table.schema, options=options) as writer:
        writer.write_table(table)
    assert read(file.getvalue()).nnz == 2
    monkeypatch.setenv("SYMRECT_MAX_MEMORY", "2e6")
    monkeypatch.delattr(pa.ipc, f"open_{kind}")
    with refused("too large for memory"):
        read(file.getvalue())
