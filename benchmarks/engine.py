"""The engine against SARMA, or against one sparse matrix-vector product; reading and arranging against SciPy."""

import re
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
import scipy.io
import scipy.sparse

import symrect
from benchmarks.afresh import unarranged, without_index
from benchmarks.measuring import Setup, in_turns, median_seconds, milliseconds, print_table, run_command
from benchmarks.peer import Peer
from symrect.engine.index import strip_count

# SARMA's counterparts. Where there are two, the faster counts.
_COUNTERPARTS = {"ptc": ("pal", "opal"), "pal": ("pal", "opal"), "nic": ("nic",), "pbd": ("rac",), "pbi": ()}
_FOR_LOAD = {"btl": ("rac",), "ptl": ("pal",)}


def run(setup: Setup) -> None:
    against = "times faster than SARMA; > where it was stopped" if setup.peer else "in matrix-vector products"
    header = ["Graph", "Entries", "p", *_COUNTERPARTS, *_FOR_LOAD]
    print_table(f"Index plus search: ms ({against})", header, _algorithm_rows(setup))
    graph = symrect.rmat(setup.scale(20))
    title = f"R-MAT scale {setup.scale(20)}"
    print_table(f"Steps, on {title}", ["Step", "ms", "Compared with", "ms", "Ratio"], _step_rows(setup, graph))
    print_table(f"The whole command, on {title}", ["Command", "Seconds", "Peak MiB"], _command_rows(setup, graph))
    print(f"\nThe strip count compiles to these vector instructions: {', '.join(_vector_instructions()) or 'none'}")


def _matrices(setup: Setup) -> Iterator[tuple[str, symrect.Matrix]]:
    yield f"R-MAT {setup.scale(20)}", symrect.rmat(setup.scale(20)).arrange(view="upper")
    side = 2 ** (setup.scale(20) // 2) * 13 // 10
    line = scipy.sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(side, side))
    yield "Mesh", symrect.load(scipy.sparse.kron(line, line, "csr")).arrange()  # a nine-point stencil


def _from_scratch(matrix: symrect.Matrix, **request: Any) -> None:
    symrect.partition(without_index(matrix), **request)


def _product_seconds(matrix: symrect.Matrix) -> float:
    sparse, vector = matrix.to_scipy(), np.ones(matrix.shape[1])
    return median_seconds(lambda: sparse @ vector, 9)


def _algorithm_rows(setup: Setup) -> Iterator[list[str]]:
    for name, matrix in _matrices(setup):
        file, product, peer = setup.folder / "matrix.mtx", _product_seconds(matrix), None
        if setup.peer:
            symrect.export(symrect.partition(matrix, 1), file)
            peer = Peer(setup.peer, file)
        for p in (8,) if name == "Mesh" else (8, 32):
            # The load limit is the load that uniform cuts have at this p, so that it takes about as many parts.
            limit, cells = symrect.partition(matrix, p, algorithm="uni").max_load, []
            for algorithm, others in (_COUNTERPARTS | _FOR_LOAD).items():
                key, flag, amount = ("max_load", "--z", limit) if algorithm in _FOR_LOAD else ("p", "--p", p)
                work = partial(_from_scratch, matrix, algorithm=algorithm, **{key: amount})
                if peer and others:
                    ours, theirs = peer.against(work, others, flag, amount)
                    ratio = f" ({'>' * theirs.stopped}{theirs.seconds / ours:.1f}×)"
                else:
                    ours = median_seconds(work, 3)
                    ratio = "" if peer else f" ({ours / product:.1f})"
                cells.append(milliseconds(ours) + ratio)
            yield [name, f"{matrix.nnz / 1e6:.1f} M", str(p), *cells]


def _step_rows(setup: Setup, graph: Any) -> Iterator[list[str]]:
    def row(step: str, ours: float, other: str, theirs: float) -> list[str]:
        return [step, milliseconds(ours), other, milliseconds(theirs), f"{ours / theirs:.2f}"]

    matrix, stored = graph.arrange(view="upper"), graph.arrange().to_scipy()
    product = "one matrix-vector product", _product_seconds(matrix)
    yield row("Index", median_seconds(lambda: without_index(matrix)._data.counts.index, 9), *product)
    limit = symrect.partition(matrix, 8).max_load
    for name, p, load in (("ptc", 8, None), ("pal", 8, None), ("ptl", None, limit)):
        seconds = median_seconds(partial(symrect.partition, matrix, p, max_load=load, algorithm=name), 9)
        yield row(f"`{name}` on a built index, p = 8", seconds, *product)

    market, edges = setup.folder / "matrix.mtx", setup.folder / "edges.txt"
    symrect.export(symrect.partition(matrix, 1), market)
    edges.write_bytes(market.read_bytes().split(b"\n", 3)[3])
    ours, theirs = in_turns(lambda: symrect.load(edges), lambda: scipy.io.mmread(market, spmatrix=False).tocsr())
    yield row("Reading an edge list", ours, "`mmread` and `tocsr`", theirs)

    def with_scipy() -> None:
        both = scipy.sparse.triu(stored + stored.T, 1, "csr")
        order = np.argsort(np.diff(both.indptr) + np.bincount(both.indices, minlength=both.shape[0]), kind="stable")
        scipy.sparse.triu((both + both.T)[order][:, order], 1, "csr")

    ours, theirs = in_turns(lambda: unarranged(graph).arrange("deg", "upper"), with_scipy, runs=3)
    yield row("Ordering by `deg`, `upper` view", ours, "the same in SciPy", theirs)


def _command_rows(setup: Setup, graph: symrect.Graph) -> Iterator[list[str]]:
    file = setup.folder / "matrix.mtx"
    symrect.export(symrect.partition(graph.arrange(view="upper"), 1), file)
    commands: dict[str, list[object]] = {
        "symrect --help": [sys.executable, "-m", "symrect", "--help"],
        "symrect partition FILE -p 8": [sys.executable, "-m", "symrect", "partition", file, "-p", 8],
    }
    if setup.peer:
        commands["sarma --graph FILE --alg opal -p 8"] = [setup.peer, "--graph", file, "--alg", "opal", "-p", 8]
    rounds = [[run_command(*command) for command in commands.values()] for _ in range(8)][1:]
    for name, *runs in zip(commands, *rounds, strict=True):
        yield [
            f"`{name}`",
            f"{statistics.median(r.seconds for r in runs):.2f}",
            f"{max(r.mebibytes for r in runs):.0f}",
        ]


def _vector_instructions() -> list[str]:
    fresh: Any = numba.njit(strip_count.py_func)  # type: ignore[attr-defined]  # cached code cannot be inspected
    fresh(np.zeros(1, np.int32), 0, 1, 0, 1)
    code = fresh.inspect_asm(fresh.signatures[0])
    return sorted(set(re.findall(r"^\s*(v?pcmp\w+|v?pm(?:in|ax)ud|cmhi)\s", code, re.MULTILINE)))
