"""The cache of compiled code, and `symrect compile`."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from helpers import python

import symrect
from symrect.algorithms import probe
from symrect.runtime import compile_cache

SMALL = "import numpy, symrect; print(symrect.evaluate(numpy.eye(4), [0, 1, 4]).max_load)"
AFTER_COMPILING = """
import ast, inspect, shlex, sys
from numba.extending import is_jitted
from symrect.cli import main
from symrect.runtime.compile_cache import CompileCache, is_complete

assert main(["compile", "--jobs", "1"]) == 0 and is_complete()
# Each compiled function that plain Python code names must have been called.
for module in [module for name, module in sys.modules.items() if name.startswith("symrect.")]:
    tree = ast.parse(inspect.getsource(module))
    plain = [node for node in tree.body if not is_jitted(vars(module).get(getattr(node, "name", "")))]
    for name in {found.id for node in plain for found in ast.walk(node) if isinstance(found, ast.Name)}:
        if is_jitted(function := vars(module).get(name)) and not function.signatures:
            print("MISSED", name)
CompileCache.load_overload = lambda cache, *_: print("MISSED", cache._name, line)
for line in sys.stdin:
    assert main(shlex.split(line)) == 0, line
"""


def test_no_ordinary_command_needs_more_than_compile_has_compiled(tmp_path):
    edges = pd.DataFrame(np.random.default_rng(0).zipf(1.3, (3000, 3)) % 300, columns=["from", "to", "weight"])
    edges.to_csv(tmp_path / "whole.csv", index=False)
    edges.assign(weight=edges["weight"] / 7).to_parquet(tmp_path / "real.parquet")
    edges.assign(**{end: "v" + edges[end].astype(str) for end in ("from", "to")}).to_csv(tmp_path / "a.tsv", sep="\t")
    out = f"-o {tmp_path}/out"
    commands = [
        "partition sample:wordnet -p 8 --order rcm --view upper --tile 0,0",
        "partition sample:minnesota -p 32 --algorithm opt --view symmetric --time-limit 0.5",
        "partition sample:airfoil --max-load 500 --algorithm bal --part-sizes equal --time-limit 0.2",
        "partition sample:toy --cuts 4,9 --find 3 --json",
        "compare sample:rmat --view upper --kernel triangles --budget 0 --order deg",
        "recommend sample:toy --kernel spmm --budget 0",
    ]
    for file in ("whole.csv", "real.parquet", "a.tsv"):
        commands += [
            f"partition {tmp_path / file} -p 6 --weighted --algorithm opt --time-limit 0.2",
            f"measure {tmp_path / file} -p 4 --weighted --algorithm bal --view upper --budget 0",
            f"export {tmp_path / file} -p 4 {out}.parquet {out}.json {out}.mtx {out}.txt {out}.html",
        ]
    run = python("-c", AFTER_COMPILING, stdin="\n".join(commands))
    assert run.returncode == 0, run.stderr
    assert [line for line in run.stdout.splitlines() if line.startswith("MISSED")] == []


def test_the_first_command_compiles_no_search_and_a_second_nothing(tmp_path):
    command, settings = ["-m", "symrect", "partition", "sample:toy", "-p", "2"], {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (python(*command, **settings, NUMBA_DEBUG_CACHE="1") for _ in range(2))
    assert "data saved" in first.stdout and "may make the heaviest tile up to 33% lighter" in first.stdout
    assert "data loaded" in second.stdout and "data saved" not in second.stdout
    modules = {folder.name.partition("-")[0] for folder in tmp_path.glob("symrect/*")}
    assert "probe" in modules and not modules & {"sweeps", "repair", "annealing", "branch_and_bound", "arrange"}


def test_code_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    run = python("-c", SMALL, NUMBA_CACHE_DIR=str(tmp_path / "file/x"))
    assert run.stdout == "3\n", run.stderr
    assert "Set NUMBA_CACHE_DIR" in python("-m", "symrect", "compile", NUMBA_CACHE_DIR=str(tmp_path / "file/x")).stderr


def test_damaged_cache_files_are_compiled_again(tmp_path):
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
    python("-c", SMALL, **settings)
    for ending in ("nbc", "nbi"):
        files = sorted(tmp_path.rglob(f"*.{ending}"))
        assert len(files) >= 3
        for k, file in enumerate(files):
            content = file.read_bytes()
            half = len(content) // 2
            file.write_bytes([b"", content[:half], content[:half] + bytes(64 * [255]) + content[half + 64 :]][k % 3])
        run = python("-c", SMALL, **settings)
        assert run.stdout.endswith("\n3\n") and "data loaded" not in run.stdout, run.stderr
    assert "data saved" not in python("-c", SMALL, **settings).stdout


def test_an_edit_outdates_the_modules_that_import_it_and_no_others(tmp_path):
    shutil.copytree(Path(symrect.__file__).parent, tmp_path / "symrect", ignore=shutil.ignore_patterns("__pycache__"))
    code = """
from symrect.algorithms import probe
from symrect.engine import pairs
print(probe._walk._cache._folder, pairs._mark_ends._cache._folder)
"""

    def folders():
        return python("-P", "-c", code, PYTHONPATH=str(tmp_path)).stdout.split()

    before = folders()
    assert before[0] == compile_cache._folder_name(probe.__name__)
    with (tmp_path / "symrect/engine/bins.py").open("a") as file:
        file.write("# The probe imports this through the index.\n")
    assert [old == new for old, new in zip(before, folders(), strict=True)] == [False, True]


def test_importing_on_several_threads_writes_nothing_to_the_working_folder(tmp_path, monkeypatch):
    code = """
import numba, sys, symrect
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-6)
matrix, setting = symrect.load("sample:toy").arrange(), numba.config.CACHE_DIR
list(ThreadPoolExecutor().map(lambda name: symrect.partition(matrix, 2, algorithm=name), ["opt", "bal", "nic", "pbd"]))
print(numba.config.CACHE_DIR == setting)
"""
    monkeypatch.chdir(tmp_path)
    assert python("-c", code).stdout == "True\n" and not list(tmp_path.iterdir())
