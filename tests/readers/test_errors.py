"""What happens after an error depends on its type, and never on its text."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest
from helpers import python, refused

import symrect
from symrect.readers.errors import Damaged, Unreadable

DAMAGED = {
    "gzip": gzip.compress(b"1 2\n2 3\n")[:-5],
    "UTF-16": "1 2\n2 3\n".encode("utf-16")[:-1],
    "XML": b"<graphml><graph>",
    "JSON": b'{"nodes": [',
    "Parquet": b"PAR1\x15\x00",
    "Arrow": b"ARROW1\0\0",
    "NumPy": b"\x93NUMPY\x01\x00\x08\x00'pickle'",
    "NumPy with a NUL": b"\x93NUMPY\x01\x00\x05\x00 1\n\0\n",  # Python's tokenizer may raise a SystemError for this.
    "MATLAB": b"MATLAB".ljust(126) + b"IM\x0e",
    "spreadsheet": b"\xd0\xcf\x11\xe0",
}


def write_parts(folder, *texts):
    for number, text in enumerate(texts):
        (folder / f"part-{number}.csv").write_text(text)
    return folder


@pytest.mark.parametrize("kind", DAMAGED)
def test_damage_keeps_its_type_in_a_folder_and_through_pickling(tmp_path, kind):
    (tmp_path / "graph").write_bytes(DAMAGED[kind])
    with pytest.raises(Damaged, match=f"{tmp_path.name}: graph: .*truncated or damaged") as raised:
        symrect.load(tmp_path)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert type(copy) is Damaged and str(copy) == str(raised.value)


def test_a_download_that_only_speaks_of_damage_is_kept(tmp_path):
    (path := tmp_path / "downloads/snap/a.txt.gz").parent.mkdir(parents=True)
    path.write_bytes(gzip.compress(b"from,to\n1,2\ntruncated or damaged,\n"))
    with refused("missing id: 'truncated or damaged"):
        symrect.load("snap:a")
    assert path.exists()


def test_a_line_is_named_in_its_own_part_and_quoted_text_is_left_alone(tmp_path):
    write_parts(tmp_path, "from,to\na,b\nb,c\n", "from,to\nLine 1,\n")
    with pytest.raises(Unreadable, match=r"Line 2 of part-1\.csv has a missing id: 'Line 1,'") as raised:
        symrect.load(tmp_path)
    assert pickle.loads(pickle.dumps(raised.value)).preview.names == ["from", "to"]


def test_notes_warnings_and_bad_values_name_the_part(tmp_path):
    graph = symrect.load(write_parts(tmp_path, "from,to,w\n1,2,1\n3,4,1\n5,6,1\n", "7,8,1\n9,1O,x\n"))
    assert "Line 1 of part-0.csv was read as a header." in graph.notes
    assert graph.warnings[0].startswith("Line 2 of part-1.csv: the id '1O'")
    for last in ("9,1O,x\n", "9,10,x\n"):
        (tmp_path / "part-1.csv").write_text(last)
        with refused("Line 1 of part-1.csv: the value 'x'"):
            symrect.load(tmp_path, values=True)


def test_a_pickled_array_is_refused_only_if_it_is_needed(read):
    def archive(**arrays):
        np.savez(content := io.BytesIO(), **arrays)
        return content.getvalue()

    objects = np.array([{}])
    assert read(archive(edges=[[1, 2], [2, 3], [3, 1]], names=objects, edge_type=objects)).nnz == 3
    for arrays in ({"edges": objects}, {"format": "coo", "shape": (1, 1), "row": [0], "col": [0], "data": objects}):
        with refused(r"\.npz file holds pickled objects"):
            read(archive(**arrays))


def test_a_python_without_its_compression_modules_reads_all_else(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n")
    (tmp_path / "a.zst").write_bytes(b"\x28\xb5\x2f\xfd")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.write(tmp_path / "a.txt", "a.txt")
    code = """
import sys
sys.modules.update(dict.fromkeys(["bz2", "lzma", "backports.zstd", "compression.zstd"]))
from symrect.cli import main
print([main(["info", name]) for name in sys.argv[1:]])
"""
    run = python("-c", code, tmp_path / "a.txt", tmp_path / "a.zst", tmp_path / "a.zip", "sample:airfoil")
    assert run.stdout.endswith("[0, 1, 1, 1]\n"), run.stderr
    assert all(f"{name}, which this Python was built without" in run.stderr for name in ("zstd", "bzip2", "xz"))
