"""Rule 5: a refusal names the true cause. These files are in a format that symrect does not read, or hold no graph.

Each is recognised before a reader can fail on it for another reason. The error says what it is, and what to do.
"""

import re
from pathlib import PurePosixPath

from symrect.errors import SymrectError
from symrect.readers.sources.choosing import inner_name
from symrect.readers.sources.source import Source

_CONVERT = "Save it as GraphML or as an edge list; {} can do that."
_AS_TABLE = "Save its edges as Parquet or CSV."
_AS_EDGES = "Write the graph that you want of it as an edge list."
_GRAPH6 = "graph6 or sparse6", _CONVERT.format("NetworkX's read_graph6")

# Each row: how the file starts, what it is, and what the user can do.
_BINARY = [
    (
        rb"\x80[\x02-\x05]",
        "a Python pickle, which is never loaded",
        "Unpickle it yourself, and pass the object to symrect.load.",
    ),
    (rb"\x89HDF\r\n", "an HDF5 file", _AS_TABLE),
    (rb"SQLite format 3", "an SQLite database", _AS_TABLE),
    (rb"ORC[\x00-\x1f]|Obj\x01", "an ORC or Avro table", _AS_TABLE),
    (rb"RD[XAB]\d\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "Write its edges with write.csv."),
    ("⛾ gt".encode(), "a graph-tool file", _CONVERT.format("graph-tool")),
    (
        rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\x1f\x9d|\xff\x06\x00\x00sNaPpY",
        "a 7z, RAR, LZ4, compress or Snappy archive",
        "Unpack it first.",
    ),
    (
        rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a",
        "a document or a picture, which is a binary file and no graph",
        "Choose the file of its data.",
    ),
]
_TEXT = [
    (r"version https://git-lfs\.", "a Git LFS pointer, not the file itself", "Fetch the file with: git lfs pull"),
    (
        r"(\.\./)*\.?(git)?/annex/objects/",
        "a git-annex pointer, not the file itself",
        "Fetch the file with: git annex get",
    ),
    (
        r"(HTTP/[\d.]+ |error:? )?([45]\d\d\W{1,3})?(page |file )?(not found|forbidden|unauthori[sz]ed|"
        r"access denied|bad request|bad gateway|too many requests|"
        r"internal server error|service unavailable)\W*(\n.*){0,3}\Z",
        "a web server's error message, saved in place of the file",
        "Download the file again.",
    ),
    (
        r"(/\*[\s\S]*?\*/\s*|//.*\n\s*)*(strict\s+)?(di)?graph(\s+(\"[^\"]*\"|[\w.]+))?\s*\{",
        "Graphviz DOT",
        _CONVERT.format("NetworkX's read_dot"),
    ),
    (r"nodedef>|edgedef>", "GUESS's GDF", _CONVERT.format("Gephi")),
    (r"dl\b[\s,]+(n[rcm]?\s*=|n\s+\d|format)", "UCINET's DL", _CONVERT.format("igraph or Gephi")),
    (r"\*(node|tie) (data|properties)", "Netdraw's VNA", _CONVERT.format("Gephi")),
    (r"LEDA\.GRAPH", "a LEDA graph", _CONVERT.format("NetworkX's read_leda")),
    (r"\(tlp ", "Tulip's TLP", _CONVERT.format("Gephi")),
    (
        r"(Weighted)?(AdjacencyGraph|EdgeArray)\s*\n",
        "the format of Ligra and PBBS",
        "Use the edge list that it was made from.",
    ),
    (r">>(di)?(graph|sparse)6<<", *_GRAPH6),
    (
        r"@(prefix|base) |PREFIX \S*: <|(<[^>\s]+>|_:\S+)\s+<[^>\s]+>\s+\S.*\.[ \t]*(\n|\Z)",
        "RDF (N-Triples or Turtle)",
        "Write the subjects and objects as two columns; RDFLib can read it.",
    ),
    (r"(c.*\n)*p w?cnf ", "a DIMACS CNF formula", _AS_EDGES),
    (r"NAME\s*:.*\n(.*\n){0,3}(TYPE|DIMENSION)\s*:", "a TSPLIB instance", _AS_EDGES),
    (r"\|.*\|\s*\n\|[-:| ]+\n", "a Markdown table", _AS_TABLE),
    (
        r"\*vertices \d+ *(?!\n1 *\n2 *(\n3|\Z))(\n[-\d.]+ *){2,}\Z",
        "a partition or a vector of Pajek, with a number for each vertex",
        "Load the network that it belongs to.",
    ),
    (r"```|(//.*\n)+[\[{]", "text in a code fence, or JSON below a comment", "Delete the lines around the data."),
    (r"@relation ", "Weka's ARFF", _AS_TABLE),
    (
        r"(<Compressed Sparse|<COOrdinate sparse|\(\d+, \d+\)\t)",
        "what SciPy prints of a matrix, which may leave entries out",
        "Save it with scipy.sparse.save_npz.",
    ),
    (
        r"\[?[(\[]\s*['\"]?[^\s,()]+,\s*[^\s,()]+(,.*)?[)\]],?\s*(\n|\(|\Z)",
        "a list of Python tuples",
        "Remove the brackets, or pass the list itself to symrect.load.",
    ),
    (
        r"(\S+[ \t,]0\n)*\S+[ \t,]\d+\n[^\s{]+[ \t,]\{.*\}(\n|\Z)",
        "NetworkX's multi-line adjacency list",
        _CONVERT.format("NetworkX's read_multiline_adjlist"),
    ),
    (
        r"[+-]?[\d.,]+( (qid:\d+ )?\d+:[-\d.e]+){2,}",
        "LIBSVM's sparse rows",
        "Load it with scikit-learn's load_svmlight_file, and pass the matrix to symrect.load.",
    ),
    (
        r"(?!.*\b(source|from)\b).*\b(SUID|shared name)\b.*\n.*\S \(\w[\w -]*\) \S",
        "a Cytoscape edge table, which has both ends in one column",
        "Export the network as SIF or GraphML.",
    ),
]
_BY_EXTENSION = {
    (".hgr", ".hmetis", ".patoh"): (
        "a hypergraph of hMETIS or PaToH",
        "Write which vertices each net holds as Matrix Market.",
    ),
    (".g6", ".s6", ".d6"): _GRAPH6,
    (".lgl",): ("the Large Graph Layout format", _CONVERT.format("igraph")),
    (".tgf",): ("the trivial graph format (TGF)", "Keep only the lines below its '#'."),
    (".yaml", ".yml"): ("YAML", "Save it as node-link JSON."),
    (".bcsr",): ("bbTC's tiled binary", "Use the graph that it was made from."),
}


def refuse_binary(source: Source) -> None:
    for pattern, what, advice in _BINARY:
        if re.match(pattern, source.magic):
            raise SymrectError(f"This is {what}. {advice}")


def refuse_text(source: Source) -> None:
    suffix = PurePosixPath(inner_name(source.name)).suffix.lower()
    found = [row for endings, row in _BY_EXTENSION.items() if suffix in endings]
    if not found:
        start = "".join(f"{line[:300].lstrip()}\n" for line in source.text.first_rows(12)).rstrip("\n")
        found = [(what, advice) for pattern, what, advice in _TEXT if re.match(pattern, start, re.IGNORECASE)]
    if found:
        raise SymrectError(f"This is {found[0][0]}, and no format that symrect reads. {found[0][1]}")
