"""What only a fresh process can show: imports, the kernel cache, and threads."""

import signal
import subprocess
import sys
from types import SimpleNamespace

from helpers import python

import symrect
from symrect.runtime.machine import usable_cores, usable_memory

WORK = """
import symrect
matrix = symrect.load("sample:rmat").arrange("deg", "upper")
loads = [symrect.partition(matrix, 4, algorithm=name).max_load for name in ("ptc", "nic", "pbi")]
"""


def test_the_library_imports_nothing_for_plots_or_tables():
    heavy = "{'panel', 'bokeh', 'matplotlib', 'pandas', 'dask', 'datashader'}"
    run = python("-c", f"{WORK}\nimport sys; print({heavy} & set(sys.modules))")
    assert run.stdout == "set()\n", run.stderr


def test_help_imports_not_even_numpy():
    run = python("-X", "importtime", "-m", "symrect", "export", "--help")
    assert "Probe target cut" in run.stdout and "numpy" not in run.stderr


def test_a_second_process_compiles_nothing():
    python("-c", WORK)
    run = python("-c", WORK, NUMBA_DEBUG_CACHE="1")
    assert "data loaded" in run.stdout and "data saved" not in run.stdout


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    code = "import numpy, symrect; print(symrect.evaluate(numpy.eye(4), [0, 1, 4]).max_load)"
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "file/x"), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    run = python("-c", code, **settings)
    assert run.stdout == "3\n", run.stderr


def test_concurrent_calls_under_the_workqueue_layer():
    code = """
from concurrent.futures import ThreadPoolExecutor
import symrect
from symrect.figures.raster import clipped, rasterise

def work(_):
    matrix = symrect.rmat(14).arrange("deg", "upper")
    drawn = int(rasterise(matrix, clipped(None, matrix.shape)).counts.sum())
    return drawn == matrix.nnz, symrect.partition(matrix, 8).max_load

print(*set(ThreadPoolExecutor(8).map(work, range(16))))
"""
    run = python("-c", code, NUMBA_THREADING_LAYER="workqueue")
    expected = symrect.partition(symrect.rmat(14).arrange("deg", "upper"), 8).max_load
    assert run.stdout == f"(True, {expected})\n", run.stderr


def test_ctrl_c_ends_a_search_and_keeps_the_best_cuts():
    command = [sys.executable, "-m", "symrect", "partition", "sample:rmat", "-p", "80", "--algorithm", "opt"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell starts background jobs with SIGINT ignored, which a child would inherit.
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen([*command, "--time-limit", "600"], **pipes, **restore) as process:
        next(line for line in process.stderr if line.startswith("Heaviest tile"))
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Cuts" in output and "Traceback" not in errors


def test_damaged_cache_files_are_compiled_again(tmp_path):
    code = "import numpy, symrect; print(symrect.evaluate(numpy.eye(4), [0, 1, 4]).max_load)"
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
    python("-c", code, **settings)
    for ending in ("nbc", "nbi"):
        files = sorted(tmp_path.rglob(f"*.{ending}"))
        assert len(files) > 3
        for k, file in enumerate(files):
            content = file.read_bytes()
            half = len(content) // 2
            file.write_bytes([b"", content[:half], content[:half] + bytes(64 * [255]) + content[half + 64 :]][k % 3])
        run = python("-c", code, **settings)
        assert run.stdout.endswith("\n3\n") and "data loaded" not in run.stdout, run.stderr
    assert "data saved" not in python("-c", code, **settings).stdout


def test_limits_of_a_container_or_a_batch_job(monkeypatch):
    monkeypatch.setattr("proclimits.get_cpu_limit", lambda: 0.5)
    monkeypatch.setattr("proclimits.get_memory_budget", lambda: SimpleNamespace(limit=2**28))
    assert (usable_cores(), usable_memory()) == (1, 2**28)
