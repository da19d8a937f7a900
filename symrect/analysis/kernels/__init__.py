"""The table of the kernels that `measure` can time. A new one is a file in this folder and a row here."""

from dataclasses import dataclass

DEFAULT_BUDGET = 2.0
DEFAULT_WORKERS = 16


@dataclass(frozen=True)
class Kernel:
    title: str
    help: str
    workload: str  # This names a subclass of `Workload`.
    by_triples: bool = False  # Each task reads three tiles of the `upper` view.


KERNELS = {
    "spmv": Kernel("Matrix times vector", "One step of PageRank or of an iterative solver.", "spmv:Spmv"),
    "spmm": Kernel("Matrix times 32 columns", "One layer of a graph neural network.", "spmm:Spmm"),
    "triangles": Kernel(
        "Count triangles",
        "Each task reads three tiles. It needs the upper view.",
        "triangles:Triangles",
        by_triples=True,
    ),
}
