"""The table of workloads that can be timed: a new one is a file in this folder and a row here."""

from dataclasses import dataclass

DEFAULT_BUDGET = 2.0
DEFAULT_WORKERS = 16


@dataclass(frozen=True)
class Kernel:
    title: str
    help: str
    workload: str  # a subclass of `Workload`
    by_triples: bool = False  # a task reads three tiles of the `upper` view


KERNELS = {
    "spmv": Kernel("Matrix times vector", "One step of PageRank or of an iterative solver.", "spmv:Spmv"),
    "spmm": Kernel("Matrix times 32 columns", "One layer of a graph neural network.", "spmm:Spmm"),
    "triangles": Kernel(
        "Count triangles", "By tasks of three tiles. Needs the upper view.", "triangles:Triangles", by_triples=True
    ),
}
