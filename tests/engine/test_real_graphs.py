"""Results on real graphs, against an independent implementation and the authors' library."""

import numpy as np
from helpers import arranged, search, table

import symrect
from symrect.engine import cuts


def rows(datasets):
    for row in table(datasets / "expected.tsv"):
        matrix = arranged(datasets / "graphs" / row["file"], row["order"], row["view"])
        yield {key: int(value) if value.isdigit() else value for key, value in row.items()}, matrix


def test_heuristics(datasets, monkeypatch):
    padded, ratios = [], []
    for module in ("probe", "pick_best"):
        monkeypatch.setattr(
            f"symrect.algorithms.{module}.padded",
            lambda index, found, p: padded.append(len(set(found)) <= p) or cuts.padded(index, found, p),
        )
    for row, matrix in rows(datasets):
        assert (matrix.shape[0], matrix.nnz) == (row["n"], row["nnz"]), row
        for name in ("uni", "pbd", "pbi", "ptc"):
            padded.clear()
            load = symrect.partition(matrix, row["p"], algorithm=name).max_load
            assert load == row[name] or (any(padded) and load < row[name]), (name, row)
        if row["z"]:
            assert symrect.partition(matrix, max_load=row["z"]).p == row["ptl_p"], row
        ratios.append(symrect.partition(matrix, row["p"], algorithm="nic").max_load / row["peer_nic"])
    assert abs(np.exp(np.log(ratios).mean()) - 1) <= 0.02


def test_opt_proves_every_known_optimum(datasets):
    for row, matrix in rows(datasets):
        if row["optimum"] and row["p"] <= 8:
            result = search(matrix, row["p"])
            assert result.optimal and result.max_load == row["optimum"], row
