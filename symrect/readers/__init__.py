"""From a file or an object in memory to a graph.

`files.py` finds a file's format and `objects.py` an object's type. A reader then collects the edges, and `entries.py`
builds the graph. Five rules hold for every reader, and each has one place:

1. Which columns are the edges' ends: `tables/ends.py`.
2. Which column or attribute holds the values: `tables/values.py`.
3. Which number a cell is: `tables/numbers.py`.
4. What a file declares holds: `declarations.py`.
5. A refusal names the true cause: `unsupported.py`, and `errors.py` for a file that is damaged.

A new format is a file in `formats` and a row in the table below. Each module has `recognises(source)`, which looks at
content, and `read(source)`. Formats are tried in the table's order, so the edge list, which has no signature to
recognise it by, comes last.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


@dataclass(frozen=True)
class Format:
    title: str
    module: str
    extensions: tuple[str, ...]
    container: bool = False  # A binary file with a table or an array inside, which may be edges or a matrix.

    @property
    def reader(self) -> ModuleType:
        return import_module(f"{__name__}.formats.{self.module}")


FORMATS = {
    "parquet": Format("Parquet", "parquet", (".parquet", ".pq"), container=True),
    "arrow": Format("Feather or Arrow", "feather", (".feather", ".arrow", ".arrows", ".ipc"), container=True),
    "xlsx": Format("Spreadsheet", "spreadsheet", (".xlsx", ".xlsm", ".xls", ".ods"), container=True),
    "npy": Format("NumPy array", "npy", (".npy",), container=True),
    "npz": Format("SciPy sparse matrix, or NumPy arrays", "npz", (".npz",), container=True),
    "mat": Format("MATLAB file", "matlab", (".mat",), container=True),
    "int32": Format("Binary pairs of int32", "binary_pairs", ()),
    "int64": Format("Binary pairs of int64", "binary_pairs", ()),
    "mtx": Format("Matrix Market", "matrix_market", (".mtx", ".mm", ".mmio")),
    "gexf": Format("GEXF", "gexf", (".gexf",)),
    "graphml": Format("GraphML", "graphml", (".graphml",)),
    "jsonl": Format("JSON Lines", "json_lines", (".jsonl", ".ndjson")),
    "json": Format("Node-link JSON", "node_link", (".json", ".cyjs")),
    "gml": Format("GML", "gml", (".gml",)),
    "pajek": Format("Pajek", "pajek", (".net", ".paj")),
    "hb": Format("Harwell-Boeing or Rutherford-Boeing", "harwell_boeing", (".rb", ".hb", ".rua", ".rsa", ".psa")),
    "dimacs": Format("DIMACS or PACE", "dimacs", (".gr", ".col", ".clq", ".dimacs")),
    "konect": Format("KONECT", "konect", (".konect",)),
    "sif": Format("Simple interaction format", "sif", (".sif",)),
    "metis": Format("METIS", "metis", (".graph", ".metis", ".mgraph")),
    "dense": Format("Adjacency matrix as text", "dense", ()),
    "adjlist": Format("Adjacency lists", "adjacency_lists", (".adjlist", ".adj")),
    "edges": Format("Edge list", "edge_list", (".edges", ".edgelist", ".el", ".csv", ".tsv")),
}
