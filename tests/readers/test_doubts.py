"""A table is read, read with a warning that names the option, or refused by its cause."""

import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import edges, refused

import symrect
from symrect.cli import main
from symrect.readers.options import ReadOptions
from symrect.readers.sources.source import Source
from symrect.readers.tables.labels import read_labelled
from symrect.readers.tables.layout import guess_layout
from symrect.readers.tables.rows import read_slowly

PAIRS = [(k % 7 + 20, (3 * k + k // 7) % 9 + 20) for k in range(24)]
NAMES = dict(enumerate(["Oslo", "Bern", "Graz", "Lyon", "Riga", "Cork", "Pisa", "Brno", "Linz"], 20))
NAMED = [(NAMES[u], NAMES[v]) for u, v in PAIRS]


def text(row, top="", pairs=PAIRS):
    return top + "".join(row.format(u=u, v=v, k=k, day=k + 1) + "\n" for k, (u, v) in enumerate(pairs))


SURE = {
    "R's write.csv": (text('"{day}","{u}","{v}"', '"","V1","V2"\n', NAMED), NAMED),
    "joined parts": (text("{u},{v}", "a_id,b_id\n", PAIRS[:9]) + text("{u},{v}", "a_id,b_id\n", PAIRS[9:]), PAIRS),
    "a date first": (text("2021-03-{day:02},{u},{v}"), PAIRS),
    "names alike": (text("9{k},x,{u},{v}", "key,kind,Protein A,Protein B\n"), PAIRS),
    "subject and object": (text("{u}\tnear\t{v}", "head\trelation\ttail\n", NAMED), NAMED),
    "hashtags": (text("#{u},#{v}", "source,target\n", NAMED), [(f"#{u}", f"#{v}") for u, v in NAMED]),
    "a count first": (text("{u} {v}", "24\n"), PAIRS),
    "a path": (text("{k},{day},0.5"), [(k, k + 1) for k in range(24)]),
    "a star": (text("hub,{u}", "source,target\n", NAMED), [("hub", u) for u, _ in NAMED]),
    "a star without names": (text("0,{day}"), [(0, k + 1) for k in range(24)]),
    "known names": (text("{day},90{v}", "child,parent\n"), [(9000 + v, k + 1) for k, (_, v) in enumerate(PAIRS)]),
    "a time first": (text("9{k},{u},{v}", "t,i,j\n"), PAIRS),
    "default names above labels": (text("{u},{v}", "0,1\n", NAMED), NAMED),
}
DOUBTED = {
    "no shared label": (text("user{u},film{v},4"), {"bipartite": True}, [(f"user{u}", f"film{v}") for u, v in PAIRS]),
    "no shared number": (text("{u},90{v},{day}"), {"columns": (0, 1)}, [(u, 9000 + v) for u, v in PAIRS]),
    "two kinds of id": (text("{u},{v}", "shopId,brand_id\n"), {"bipartite": True}, PAIRS),
    "two kinds of thing": (text("{u},{v}", "author,paper\n"), {"bipartite": True}, PAIRS),
    "a count of the rows": (text("{day},{u},0.5"), {"columns": (0, 1)}, [(k + 1, u) for k, (u, _) in enumerate(PAIRS)]),
    "attributes named alike": (text("{u},{v},{k},3", "one,other,lat1,lat2\n"), {"columns": (0, 1)}, PAIRS),
    "an index first": (text("{k},{u},{v}"), {"columns": (1, 2)}, PAIRS),
    "relations": (text("{u}\tborders\t{v}", pairs=NAMED), {"columns": (0, 2)}, NAMED),
    "unknown names": (text("{u},{v}", "buyer,seller\n", NAMED), {"header": True}, NAMED),
    "default names": (text("{u},{v}", "0,1\n"), {"header": True}, PAIRS),
    "a typing slip": (text("{u},{v}") + "2O,21\n", {"ids": "labels"}, None),
    "a table of vertices": (text("{k},name{k}"), {"columns": (0, 1)}, None),
    "a hidden row": (text("{u},{v}", pairs=NAMED) + "#Oslo,Bern\n", {"header": False}, NAMED),
    "lists": ("1 2 3\n2 3\n3 4 1 2\n4\n", {"format": "adjlist"}, [(1, 2), (1, 3), (2, 3), (3, 4), (3, 1), (3, 2)]),
}


@pytest.mark.parametrize("name", SURE)
def test_read_without_a_doubt(read, name):
    graph = read(SURE[name][0])
    assert edges(graph) == set(SURE[name][1]) and not graph.warnings


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_names_the_option_that_settles_it(read, name):
    content, option, expected = DOUBTED[name]
    with pytest.warns(UserWarning, match=f"--(no-)?{next(iter(option))}") as issued:
        graph = read(content)
    assert graph.warnings and not set(graph.warnings) & set(graph.notes) and "symrect/" not in issued[0].filename[-20:]
    settled = read(content, **option)
    assert not settled.warnings and (expected is None or edges(settled) == set(expected))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text("{u},{v}", "from,to\n") + "#REF!,21\n", "Line 26 has a missing id"),
        (text("{u},{v}") + "#N/A,21\n", "Line 25 has a missing id"),
        (text("{u},{v}") + "21,NaN\n", "Line 25 has a missing id"),
        ("strict graph {\n a -- b\n}\n", "Graphviz DOT.*GraphML"),
        ("@prefix x: <urn:x> .\nx:a x:b x:c .\n", "RDF"),
        ("403 Forbidden\n", "error message"),
        ('{"message": "Bad credentials"}', "holds no graph"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "git lfs pull"),
        (b"\x80\x04\x95\x00\x00\x00\x00", "pickle"),
        ("%%MatrixMarket vector coordinate real general\n3 1\n2 1\n", "vector, not a matrix"),
    ],
)
def test_refused_by_its_cause(read, content, cause):
    with refused(cause):
        read(content)


def test_no_row_vanishes_unreported(read):
    assert "Skipped 1 comment" in " ".join(read(text("{u},{v}", "from,to\n") + "# the end\n").notes)


def test_what_the_file_means(read):
    assert read("Source,Target,Type\na,b,Undirected\nb,c,Directed\n").nnz == 3
    assert read("from,to\nCaf\u00e9,a\na,Cafe\u0301\n").shape == (2, 2)
    assert read(",a,b,c,d\nx,0,1,0,NA\ny,2,0,0,0\nz,0,0,1,1\n").col_labels.tolist() == list("abcd")
    assert read("p tw 3 2\n1 2\n2 3\n").nnz == read("A title\n*Vertices 3\n*Edges\n1: 1 2\n2: 2 3\n").nnz == 4


def test_the_fast_path_for_labels_agrees_with_the_slow_one():
    bits = [
        "a",
        "b",
        "NA",
        "é",
        "€",
        " ",
        " ",
        "#",
        "%",
        '"',
        '""',
        ",",
        "\n",
        "\t",
        "7",
        "\xa0",
        "{",
        "a-long-label-of-words",
    ]
    taken = 0
    for seed in range(1500):
        random, delimiter = np.random.default_rng(seed), ", \t"[seed % 3]

        def field(random=random):
            label = (
                "".join(random.choice(bits, random.integers(1, 4)))
                if random.random() < 0.3
                else random.choice(bits[:5])
            )
            return '"' + label.replace('"', '""') + '"' if random.random() < 0.4 else label

        rows = [delimiter.join(field() for _ in range(random.choice([2, 2, 2, 3]))) for _ in range(3)]
        content = "\n".join([f"from{delimiter}to", f"x{delimiter}y", *rows]).encode(
            ["utf-8", "cp1252", "utf-16"][seed % 7 % 3]
        )
        source = Source(io.BytesIO(content), "a", ReadOptions(delimiter=delimiter))
        layout = guess_layout(source)
        if (fast := read_labelled(source, layout.shape, layout.row_width)) is not None:
            slow, taken = read_slowly(source, layout), taken + 1
            assert fast.labels == slow.labels, content
            assert (fast.first.tolist(), fast.second.tolist()) == (slow.first.tolist(), slow.second.tolist()), content
    assert taken > 700


def test_quoted_line_breaks_and_many_labels_across_blocks(read):
    pairs = [(f"a\n{k % 50_000}", f"a rather long label, number {k * 7 % 50_021}") for k in range(60_000)]
    assert edges(read(text('"{u}","{v}"', "from,to\n", pairs))) == set(pairs)


def test_parts_in_a_folder_or_an_archive(tmp_path, read):
    parts = {"part-0.csv": text("0,{u},{v}", "day,src,dst\n", PAIRS[:9]), "part-1.csv": "", "_SUCCESS": "x"}
    parts |= {
        "part-2.csv": text("0,{u},{v}", pairs=PAIRS[9:20]),
        "part-10.csv": text("0,{u},{v}", "day,src,dst\n", PAIRS[20:]),
    }
    (folder := tmp_path / "a[1]").mkdir()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, content in parts.items():
            (folder / name).write_bytes(gzip.compress(content.encode()))
            archive.writestr(name, content)
    for source in (folder, tmp_path / "a.zip"):
        assert edges(symrect.load(source)) == set(PAIRS) and not symrect.load(source).warnings
    (folder / "part-3.csv").write_text("0,1,2\n0,5,\n")
    with refused("Line 2 of part-3.csv has a missing id"):
        symrect.load(folder)
    pd.DataFrame(PAIRS, columns=["src", "dst"]).to_parquet(tmp_path / "hive", partition_cols=["src"])
    assert edges(symrect.load(tmp_path / "hive")) == set(PAIRS)


@pytest.mark.parametrize("kind", ["int32", "int64"])
def test_binary_pairs(read, kind):
    content = np.array(PAIRS, kind).tobytes()
    assert edges(read(content, format=kind)) == set(PAIRS)
    with refused("--format int32.* or .*--format int64"):
        read(content)
    with refused("truncated"):
        read(content[:-1], format=kind)


def test_arrays_of_edges_in_files(tmp_path):
    array = np.array(PAIRS)
    np.save(tmp_path / "a.npy", array)
    np.savez(tmp_path / "b.npz", edge_index=array.T, x=np.eye(3))
    np.savez(tmp_path / "c.npz", src=array[:, 0], dst=array[:, 1])
    for name in ("a.npy", "b.npz", "c.npz"):
        assert edges(symrect.load(tmp_path / name)) == set(PAIRS)
    np.save(tmp_path / "d.npy", np.array([{}]))
    with refused("pickled"):
        symrect.load(tmp_path / "d.npy")


def test_objects():
    import igraph
    import polars
    import pyarrow
    import scipy.sparse

    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return np.array(PAIRS).T

    rows, cols = map(list, zip(*PAIRS, strict=True))
    table = {"to": cols, "from": rows}
    indexed = pd.DataFrame({**table, "w": 1.0}).set_index(["from", "to"])
    for source in (
        PAIRS,
        (rows, cols),
        (np.array(rows), np.array(cols)),
        pyarrow.table(table),
        polars.DataFrame(table),
        indexed,
    ):
        assert edges(symrect.load(source)) == set(PAIRS), type(source)
    assert edges(symrect.load(igraph.Graph.TupleList(NAMED, directed=True))) == set(NAMED)
    for source in (Tensor(), np.array(PAIRS), np.column_stack([PAIRS, np.full(24, 0.5), np.ones(24)])):
        assert edges(symrect.load(source, format="edges")) == set(PAIRS)
        dense = symrect.load(source)
        assert dense.shape == np.shape(source) and "format='edges'" in dense.warnings[0]
    matrix = pd.DataFrame([[0, 1], [0, 0]], index=["a", "b"], columns=["a", "b"])
    assert edges(symrect.load(matrix[["b", "a"]])) == {("a", "b")}
    assert symrect.load(scipy.sparse.dia_array(np.diag([1, 0, 2]))).nnz == 2


def test_the_command_line_shows_doubts_and_the_first_edges(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(DOUBTED["an index first"][0])
    main(["info", str(path)])
    output = capsys.readouterr()
    assert "WARNING: a.csv" in output.err and "0 -> 20" in output.out
    main(["info", str(path), "--json"])
    assert "--columns 1,2" in json.loads(capsys.readouterr().out)["warnings"][0]
