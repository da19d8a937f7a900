"""Multiply a matrix by a vector with MPI, with one rank for each tile, and count the words that are sent.

    symrect export sample:wordnet -p 2 --algorithm chk --what tiles -o tiles.npz
    mpiexec -n 4 python examples/mpi_spmv.py tiles.npz y.npy

This needs NumPy and mpi4py, and not symrect. It takes x[v] = v + 1, and writes y in the original order of the vertices.
The count equals the volume that symrect reports. Add --bipartite for a square matrix that was read with that option.
docs/exports.md lists the arrays in the file.
"""

import sys

import numpy as np
from mpi4py import MPI

world = MPI.COMM_WORLD
tiles = np.load(sys.argv[1])
(height, width), row_cuts, col_cuts = tiles["shape"], tiles["row_cuts"], tiles["col_cuts"]
p, q = len(row_cuts) - 1, len(col_cuts) - 1
if world.size != p * q:
    sys.exit(f"There are {p} × {q} tiles, so start {p * q} ranks, not {world.size}.")

# Tile (i, j) is rank i * q + j. It turns the positions of its entries back into original vertices.
row_order = tiles["permutation"]
col_order = tiles.get("col_permutation", row_order if height == width else np.arange(width))
own = slice(*tiles["offsets"][world.rank : world.rank + 2])
rows, cols = row_order[tiles["row"][own]], col_order[tiles["col"][own]]
values = tiles["value"][own] if "value" in tiles else np.ones(len(rows))
used_rows, used_cols = np.unique(rows), np.unique(cols)

# The home of a vertex is the rank that holds its x[v] or y[v].
if height == width and "--bipartite" not in sys.argv:  # It is where the vertex's row part meets its column part.
    row_part = np.repeat(np.arange(p), np.diff(row_cuts))[np.argsort(row_order)]
    col_part = np.repeat(np.arange(q), np.diff(col_cuts))[np.argsort(col_order)]
    x_home = y_home = row_part * q + col_part
else:  # It is any one of the ranks that use it.
    x_home, y_home = np.zeros(width, int), np.zeros(height, int)
    x_home[used_cols] = y_home[used_rows] = world.rank
    for home in (x_home, y_home):
        world.Allreduce(MPI.IN_PLACE, home, MPI.MAX)

# Each rank tells the homes which entries it will need and send. A real program does this once, for many products.
x_needed = [used_cols[x_home[used_cols] == rank] for rank in range(world.size)]
y_touched = [used_rows[y_home[used_rows] == rank] for rank in range(world.size)]
x_asked, y_expected = world.alltoall(x_needed), world.alltoall(y_touched)
words = 0


def exchange(messages: list[np.ndarray]) -> list[np.ndarray]:
    """Send one message to each rank, and count the words that leave this one."""
    global words
    words += sum(len(message) for rank, message in enumerate(messages) if rank != world.rank)
    return world.alltoall(messages)


# First the homes send x. A rank knows only the entries that live on it, until it receives the others.
x = np.where(x_home == world.rank, np.arange(width) + 1.0, np.nan)
for vertices, received in zip(x_needed, exchange([x[vertices] for vertices in x_asked]), strict=True):
    x[vertices] = received

# Then each rank multiplies its tile, and sends its partial sums to the homes of their rows.
partial = np.zeros(height, np.result_type(values, x))
np.add.at(partial, rows, values * x[cols])
y = np.zeros_like(partial)
for vertices, received in zip(y_expected, exchange([partial[vertices] for vertices in y_touched]), strict=True):
    y[vertices] += received

# The product is done. Its pieces are gathered only to write them to one file.
y, words = world.reduce(y), world.reduce(words)
if world.rank == 0:
    np.save(sys.argv[2], y)
    print(f"{words} words were sent.")
