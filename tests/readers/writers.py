"""Write a 0/1 matrix in each format, without the library. A writer returns text or bytes."""

import io
import json

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse


def pairs(dense, base=1):
    return [(row + base, col + base) for row, col in np.argwhere(dense).tolist()]


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part))


def mtx(dense):
    size = f"{dense.shape[0]} {dense.shape[1]} {dense.sum()}"
    return lines("%%MatrixMarket matrix coordinate real general", size, (f"{u} {v} -0.5" for u, v in pairs(dense)))


def mtx_array(dense):
    return lines("%%MatrixMarket matrix array integer general", f"{len(dense)} {len(dense)}", dense.T.ravel())


def snap(dense):
    return lines("# Directed graph", "# FromNodeId\tToNodeId", (f"{u}\t{v}" for u, v in pairs(dense)))


def csv(dense):
    return lines("weight,Source,Target", (f"0.5,{u},{v}" for u, v in pairs(dense)))


def konect(dense):
    size = f"% {dense.sum()} {len(dense)} {len(dense)}"
    return lines("% asym unweighted", size, (f"{u} {v}" for u, v in pairs(dense)))


def metis(dense):
    return lines(f"{len(dense)} {dense.sum() // 2}", (" ".join(map(str, np.flatnonzero(row) + 1)) for row in dense))


def dimacs(dense):
    return lines("c made up", f"p sp {len(dense)} {dense.sum()}", (f"a {u} {v} 7" for u, v in pairs(dense)))


def harwell_boeing(dense):
    matrix = scipy.sparse.csc_array(dense)
    blocks = [
        ["".join(f"{k + 1:4}" for k in ids[at : at + 20]) for at in range(0, len(ids), 20)]
        for ids in (matrix.indptr, matrix.indices)
    ]
    counts = "".join(f"{k:14}" for k in (len(blocks[0]) + len(blocks[1]), len(blocks[0]), len(blocks[1]), 0))
    sizes = "pua" + " " * 11 + "".join(f"{k:14}" for k in (*dense.shape, dense.sum(), 0))
    return lines("Made up", counts, sizes, "(20I4)          (20I4)", *blocks)


def graphml(dense):
    return lines(
        '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">',
        (f'<node id="{k + 1}"/>' for k in range(len(dense))),
        (f'<edge source="{u}" target="{v}"/>' for u, v in pairs(dense)),
        "</graph></graphml>",
    )


def gml(dense):
    nodes = (f"node [ id {k + 1} ]" for k in range(len(dense)))
    return lines("graph [", "directed 1", nodes, (f"edge [ source {u} target {v} ]" for u, v in pairs(dense)), "]")


def pajek(dense):
    return lines(f"*Vertices {len(dense)}", "*Arcs", (f"{u} {v} 1.0" for u, v in pairs(dense)))


def adjacency_csv(dense):
    names = [f"v{k}" for k in range(len(dense))]
    return pd.DataFrame(dense, names, names).to_csv()


def _binary(write):
    output = io.BytesIO()
    write(output)
    return output.getvalue()


def parquet(dense):
    return _binary(pd.DataFrame(pairs(dense), columns=["src", "dst"]).to_parquet)


def npz(dense):
    return _binary(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(dense), compressed=False))


def mat(dense):
    return _binary(lambda file: scipy.io.savemat(file, {"Problem": {"A": scipy.sparse.csc_array(dense * 1.0)}}))


def node_link(dense):
    links = [{"source": row, "target": col} for row, col in pairs(dense)]
    return json.dumps({"directed": True, "nodes": [{"id": k + 1} for k in range(len(dense))], "links": links}, indent=1)


def json_lines(dense):
    return lines(json.dumps({"src": row, "dst": col}) for row, col in pairs(dense))


def gexf(dense):
    nodes = (f'<node id="{k + 1}"/>' for k in range(len(dense)))
    links = (f'<edge source="{row}" target="{col}"/>' for row, col in pairs(dense))
    start = '<?xml version="1.0"?><gexf><graph defaultedgetype="directed"><nodes>'
    return lines(start, nodes, "</nodes><edges>", links, "</edges></graph></gexf>")


def sif(dense):
    return lines((str(k + 1) for k in range(len(dense))), (f"{row}\tpp\t{col}" for row, col in pairs(dense)))


def adjacency_lists(dense):
    """Lines of three lengths are what tells the format."""
    return lines("# written by hand", (" ".join(map(str, [k, *np.flatnonzero(row)])) for k, row in enumerate(dense)))


def labelled_csv(dense):
    return lines("source,target", (f'"{row}",{col}' for row, col in pairs(dense)))


def npy(dense):
    return _binary(lambda file: np.save(file, dense))


def csr_parts(dense):
    matrix = scipy.sparse.csr_array(dense)
    return _binary(
        lambda file: np.savez(file, adj_indptr=matrix.indptr, adj_indices=matrix.indices, adj_shape=dense.shape)
    )


def feather(dense):
    return _binary(pd.DataFrame(pairs(dense), columns=["from", "to"]).to_feather)


def xlsx(dense):
    return _binary(lambda file: pd.DataFrame(pairs(dense), columns=["from", "to"]).to_excel(file, engine="openpyxl"))


# Each writer's format. Edge lists know no isolated vertices, and METIS needs an undirected graph.
TEXT = {
    mtx: "mtx",
    mtx_array: "mtx",
    snap: "edges",
    csv: "edges",
    konect: "konect",
    metis: "metis",
    dimacs: "dimacs",
    harwell_boeing: "hb",
    graphml: "graphml",
    gml: "gml",
    pajek: "pajek",
    adjacency_csv: "dense",
    node_link: "json",
    json_lines: "jsonl",
    gexf: "gexf",
    sif: "sif",
    adjacency_lists: "adjlist",
    labelled_csv: "edges",
}
ALL = {**TEXT, parquet: "parquet", npz: "npz", mat: "mat", npy: "npy", csr_parts: "npz", feather: "arrow", xlsx: "xlsx"}
EDGE_LISTS = (snap, csv, parquet, json_lines, labelled_csv, feather, xlsx)
