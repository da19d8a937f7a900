import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import writers
from helpers import dense, python, refused, table
from reference import random_matrix

import symrect
from symrect.readers.sources.unpack import zstd


@cache
def sample(writer, seed):
    matrix = random_matrix(seed, 6, 16)
    matrix[0, 1:4] = 1
    if writer is writers.adjacency_lists:
        matrix[1], matrix[2] = 0, np.arange(len(matrix)) == 0
    if writer is writers.metis:
        matrix = np.triu(matrix, 1) | np.triu(matrix, 1).T
    if writer in writers.EDGE_LISTS:
        used = np.flatnonzero(matrix.sum(0) + matrix.sum(1))
        return writer(matrix), matrix[np.ix_(used, used)]
    return writer(matrix), matrix


def zipped(content, names=("graph.dat",)):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return output.getvalue()


def bundled(content):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w:gz") as archive:
        for name, data in (("g/g_b.mtx", b"other"), ("g/g.mtx", content), ("g/README.txt", b"words")):
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return output.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstd.compress, zipped, bundled]
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip("\n") + " ",
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "blank lines at the end": lambda text: text + "\n\n",
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("writer", writers.ALL)
def test_random_graphs_are_told_by_content_and_read_back(read, writer):
    for seed in range(40):
        content, expected = sample(writer, seed)
        graph = read(content, "no-hint")
        assert graph.format == writers.ALL[writer]
        assert np.array_equal(dense(graph), expected), seed


@pytest.mark.parametrize("writer", writers.TEXT)
def test_encodings_and_line_ends_change_nothing(read, writer):
    text, expected = sample(writer, 0)
    for name, save in SAVED_AS.items():
        assert np.array_equal(dense(read(save(text))), expected), name


@pytest.mark.parametrize("writer", writers.ALL)
def test_packing_changes_nothing_and_truncation_is_refused(read, writer):
    content, expected = sample(writer, 1)
    for pack in PACKERS:
        packed = pack(as_bytes(content))
        assert np.array_equal(dense(read(packed)), expected), pack
        for end in (len(packed) // 2, len(packed) - 3):
            with refused("truncated or damaged"):
                read(packed[:end])


def test_an_archive_of_several_graphs_needs_a_member(read):
    archive = zipped(b"1 2\n2 3\n3 4\n", ["a.txt", "b.txt"])
    with refused(r"a\.txt, b\.txt.*--member"):
        read(archive)
    assert read(archive, member="b.txt").nnz == 3


def test_a_zip_archive_that_lost_bytes_at_its_start_is_refused(read):
    archive = zipped(b"1 2\n2 3\n3 4\n")
    with refused("truncated or damaged"):
        read(archive[:40] + archive[42:])


def mutated(content, random):
    data = bytearray(content)
    for _ in range(random.integers(1, 4)):
        at = int(random.integers(len(data) + 1))
        pieces = [b"", b"\n", b" ", b"-", b"0", b"9" * 12, b"9" * 25, b'"', b"\0", b",", b"e", b"%", random.bytes(1)]
        data[at : at + int(random.choice([0, 1, 1, 3, 10**6], p=[0.3, 0.3, 0.25, 0.1, 0.05]))] = pieces[
            random.integers(13)
        ]
    return bytes(data)


@pytest.mark.parametrize("writer", writers.ALL)
def test_mutated_files_give_a_graph_or_a_clear_error(writer, monkeypatch):
    monkeypatch.setenv("SYMRECT_MAX_VERTICES", "100000")
    graphs = 0
    for seed in range(int(os.environ.get("SYMRECT_MUTATIONS", 300))):
        random = np.random.default_rng(seed)
        content = as_bytes(sample(writer, seed % 5)[0])
        content = PACKERS[seed // 10 % 6](content) if seed % 10 == 9 else content
        format = writers.ALL[writer] if seed % 2 else None
        with suppress(symrect.SymrectError):
            graph = symrect.load(io.BytesIO(mutated(content, random)), format=format, values=seed % 3 == 0)
            assert symrect.partition(graph, 1, algorithm="uni").max_load == graph.nnz
            graphs += 1
    assert graphs


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" in os.environ, reason="this is the run with bounds checking")
@pytest.mark.slow
def test_the_readers_again_with_bounds_checking():
    run = python(
        "-m",
        "pytest",
        "-q",
        "-x",
        "-p",
        "no:cacheprovider",
        Path(__file__).parent,
        "-k",
        "not real and not clean_files",
        NUMBA_BOUNDSCHECK="1",
    )
    assert run.returncode == 0, run.stdout[-3000:]


def test_real_files(datasets):
    for row in table(datasets / "formats/expected.tsv"):
        graph = symrect.load(datasets / "formats" / row["file"])
        assert (*graph.shape, graph.nnz) == (int(row["rows"]), int(row["cols"]), int(row["nnz"])), row
