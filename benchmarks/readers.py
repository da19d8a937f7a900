"""Reading, each format against a yardstick that runs in turns with it."""

import gzip
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv
import scipy.io

import symrect
from benchmarks.measuring import Setup, in_turns, milliseconds, print_table


def run(setup: Setup) -> None:
    print_table("Reading", ["Input", "Entries listed", "ms", "Yardstick", "ms", "Ratio"], _rows(setup))


def _rows(setup: Setup) -> Iterator[list[str]]:
    graph, folder = symrect.rmat(setup.scale(18)), setup.folder
    stored, both = graph.arrange().to_scipy().tocoo(), graph.arrange(view="upper").to_scipy()
    both, n = (both + both.T).tocsr(), graph.shape[0]
    edges = pd.DataFrame({"source": stored.row + 1, "target": stored.col + 1})
    plain = edges.to_csv(sep=" ", header=False, index=False)
    lists = (" ".join(map(str, row + 1)) for row in np.split(both.indices, both.indptr[1:-1]))
    texts = {
        "plain.txt": plain,
        "labels.csv": ("user-" + edges.astype(str)).to_csv(index=False),
        "both.txt": pd.DataFrame(np.column_stack(both.nonzero())).to_csv(sep=" ", header=False, index=False),
        "a.graph": f"{n} {both.nnz // 2}\n" + "\n".join(lists) + "\n",
        "a.net": f"*Vertices {n}\n" + "".join(f'{k} "v {k}"\n' for k in range(1, n + 1)) + "*Arcs\n" + plain,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    (folder / "plain.txt.gz").write_bytes(gzip.compress(plain.encode(), 6))
    stored.data = np.random.default_rng(0).normal(size=stored.nnz)
    scipy.io.mmwrite(folder / "real.mtx", stored)

    def ours(name: str, values: bool = False) -> Callable[[], object]:
        return lambda: symrect.load(folder / name, values=values)

    def scipys() -> object:
        return scipy.io.mmread(folder / "real.mtx").tocsr()

    for title, entries, work, yardstick, other in (
        (
            "CSV with labels",
            stored.nnz,
            ours("labels.csv"),
            "Arrow's `read_csv` and `dictionary_encode`",
            lambda: _arrow(folder / "labels.csv"),
        ),
        ("METIS", both.nnz, ours("a.graph"), "The same as an integer edge list", ours("both.txt")),
        ("Pajek, with names", stored.nnz, ours("a.net"), "The same as an integer edge list", ours("plain.txt")),
        ("Gzipped integer edge list", stored.nnz, ours("plain.txt.gz"), "The plain file", ours("plain.txt")),
        ("Matrix Market, with values", stored.nnz, ours("real.mtx", True), "SciPy's `mmread` and `tocsr`", scipys),
    ):
        mine, theirs = in_turns(work, other)
        yield [
            title,
            f"{entries / 1e6:.1f} M",
            milliseconds(mine),
            yardstick,
            milliseconds(theirs),
            f"{mine / theirs:.2f}",
        ]


def _arrow(path: Path) -> object:
    table = pyarrow.csv.read_csv(path)
    return pyarrow.chunked_array([*table[0].chunks, *table[1].chunks]).dictionary_encode()
