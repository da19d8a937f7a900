"""The table of file formats. A new one is a file in `formats` and a row here.

Each module has `recognises(source)`, which looks at content, and `read(source)`. Formats are tried
in the table's order, so the edge list, which takes any text, comes last.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True)
class Format:
    title: str
    module: str
    extensions: tuple[str, ...]

    @property
    def reader(self) -> ModuleType:
        return import_module(f"{__name__}.formats.{self.module}")


FORMATS = {
    "parquet": Format("Parquet edge list", "parquet", (".parquet", ".pq")),
    "npz": Format("SciPy sparse matrix", "npz", (".npz",)),
    "mat": Format("MATLAB file", "matlab", (".mat",)),
    "mtx": Format("Matrix Market", "matrix_market", (".mtx", ".mm", ".mmio")),
    "graphml": Format("GraphML", "graphml", (".graphml",)),
    "gml": Format("GML", "gml", (".gml",)),
    "pajek": Format("Pajek", "pajek", (".net", ".paj")),
    "hb": Format("Harwell-Boeing or Rutherford-Boeing", "harwell_boeing", (".rb", ".hb", ".rua", ".rsa", ".psa")),
    "dimacs": Format("DIMACS", "dimacs", (".gr", ".col", ".clq", ".dimacs")),
    "konect": Format("KONECT", "konect", (".konect",)),
    "metis": Format("METIS", "metis", (".graph", ".metis", ".mgraph")),
    "dense": Format("Adjacency matrix as text", "dense", ()),
    "edges": Format("Edge list", "edge_list", (".edges", ".edgelist", ".el", ".csv", ".tsv")),
}
