"""Values of every NumPy type go through tiles, timing and each export that carries them."""

import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import symrect


@pytest.mark.parametrize("kind", ["?", "b", "B", "h", "i", "I", "q", "Q", "f", "d", "g", "F", "D", "G"])
def test_values_of_every_type(kind, tmp_path):
    dense = (np.arange(36).reshape(6, 6) % 5).astype(kind)
    graph = symrect.load(sparse.coo_array(dense), values=True)
    result = symrect.partition(graph.arrange(weighted=True), 2)
    assert np.array_equal(sparse.block_array([[result.tile(i, j) for j in (0, 1)] for i in (0, 1)]).toarray(), dense)
    assert np.array_equal(symrect.measure(result, budget=0).answer, dense.sum(axis=1))
    for name, what in {"a.npz": "tiles", "a.parquet": "tiles", "a.txt": "edges", "a.mtx": "matrix"}.items():
        symrect.export(result, tmp_path / name, what)
    with pytest.warns(UserWarning, match="PyTorch-BigGraph 1.0.0 never reads them.*0.9 becomes 0"):
        symrect.export(result, tmp_path / "folder", "biggraph")
    with np.load(tmp_path / "a.npz") as arrays, h5py.File(tmp_path / "folder/edges_0_0.h5") as bucket:
        assert arrays["value"].dtype == dense.dtype and np.array_equal(bucket["weight"], result.tile(0, 0).data)
        for table in (arrays, pd.read_parquet(tmp_path / "a.parquet")):
            assert np.array_equal(table["value"], dense[table["row"], table["col"]]) and len(table["row"]) == graph.nnz
    assert np.array_equal(symrect.load(tmp_path / "a.mtx", values=True).arrange().to_scipy().toarray(), dense)
    assert np.array_equal(np.loadtxt(tmp_path / "a.txt")[:, 2], dense[dense != 0].real)


@pytest.mark.skipif(np.finfo(np.longdouble).bits == 64, reason="a long double is a double here")
@pytest.mark.parametrize(("name", "what"), [("a.parquet", "tiles"), ("a.txt", "edges"), ("a.mtx", "matrix")])
def test_rounding_a_long_double_is_told(name, what, tmp_path):
    exact, third = (symrect.load(np.eye(4, dtype=np.longdouble) / k, values=True) for k in (2, 3))
    with pytest.warns(UserWarning, match="rounded to doubles"):
        symrect.export(symrect.partition(third, 2), tmp_path / name, what)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        symrect.export(symrect.partition(exact, 2), tmp_path / name, what)
