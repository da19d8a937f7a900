"""Files that are easy to misread, each with the outcome that it must have."""

import json
import warnings
from functools import partial

import pytest
from helpers import table

import symrect
from symrect.out_of_core.files import load_distributed
from symrect.readers.options import ReadOptions

ALLOWED = {
    "read": {"right"},
    "either": {"right", "refused"},
    "doubt": {"right", "refused", "doubted"},
    "refuse": {"refused"},
}


def on_dask(path):
    return load_distributed(str(path), ReadOptions(), False)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("folder", ["quirks", "misreads", "two_sided"])
def test_each_has_its_outcome(datasets, folder):
    wrong = []
    for row in table(datasets / folder / "expected.tsv"):
        path = datasets / folder / row["file"]
        in_memory = partial(symrect.load, **json.loads(row.get("options", "{}")))
        for load in [in_memory, on_dask] if "Dask" in row["fault"] else [in_memory]:
            try:
                graph = load(path)
                right = [*map(str, graph.shape), str(graph.nnz)] == [row["rows"], row["cols"], row["nnz"]]
                if row.get("value_sum"):
                    right &= graph.arrange().to_scipy().sum() == pytest.approx(float(row["value_sum"]))
                outcome, said = "right" if right else "doubted" if graph.warnings else "wrong", graph.warnings
            except symrect.SymrectError as error:
                outcome, said = "refused", str(error)
            wrong += [] if outcome in ALLOWED[row["outcome"]] else [(row["file"], outcome, said)]
    assert not wrong


def test_clean_files_raise_no_doubt(datasets):
    files = [datasets / "formats" / row["file"] for row in table(datasets / "formats/expected.tsv")]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for path in [*files, *(datasets / "graphs").iterdir()]:
            pattern, valued = symrect.load(path), symrect.load(path, values=True)
            assert not pattern.warnings and (valued.shape, valued.nnz) == (pattern.shape, pattern.nnz), path
