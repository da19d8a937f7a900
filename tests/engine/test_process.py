"""What only a fresh process can show: imports, threads, signals and forks."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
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


def test_ctrl_c_never_waits_for_the_compiler():
    """Here the search takes the compiler's lock after its first report, and never lets go."""
    code = """
import os, signal, threading, symrect.algorithms.optimal.rounds as rounds
from numba.core.compiler_lock import global_compiler_lock
from symrect.cli import run

def compile_forever(*arguments):
    global_compiler_lock.acquire()
    os.kill(os.getpid(), signal.SIGINT)
    threading.Event().wait()
    yield

signal.signal(signal.SIGINT, signal.default_int_handler)
rounds._rounds = compile_forever
run()
"""
    run = python("-c", code, "partition", "sample:airfoil", "-p", "8", "--algorithm", "opt", "--time-limit", "3600")
    assert run.returncode == 130 and "Cuts" in run.stdout and run.stderr.endswith("symrect: interrupted\n"), run.stderr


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


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_child_forked_during_a_timing_can_search_and_measure():
    code = """
import faulthandler, os, threading, symrect
from symrect.engine import counts
from symrect.core import partition

def blocked(*arguments):
    waiting.release()
    done.wait()

def in_child():
    faulthandler.dump_traceback_later(200, exit=True)
    counts.build_index, partition.Blocks = originals
    for name in ("opt", "bal"):
        found = symrect.partition(matrix, 2, algorithm=name)
        print(symrect.measure(found, lambda tile: 1, budget=0).passes, flush=True)

waiting, done = threading.Semaphore(0), threading.Event()
result, matrix = symrect.partition("sample:toy", 2), symrect.load("sample:toy").arrange()
timed = symrect.partition("sample:toy", 2)
calls = iter([lambda: None, blocked])
originals = counts.build_index, partition.Blocks
# One thread after another stops while it holds a lock: that of the timing, of an index, and of a cached property.
timing = lambda: symrect.measure(timed, lambda tile: next(calls)())
for work in (timing, lambda: matrix._data.counts.index, result.tiles):
    threading.Thread(target=work, daemon=True).start()
    waiting.acquire()
    counts.build_index = partition.Blocks = blocked
if os.fork() == 0:
    in_child()
    os._exit(0)
os.wait()
"""
    run = python("-c", code)
    assert run.stdout == "1\n1\n", run.stderr


def test_limits_of_a_container_or_a_batch_job(monkeypatch):
    monkeypatch.setattr("proclimits.get_cpu_limit", lambda: 0.5)
    monkeypatch.setattr("proclimits.get_memory_budget", lambda: SimpleNamespace(limit=2**28))
    assert (usable_cores(), usable_memory()) == (1, 2**28)
