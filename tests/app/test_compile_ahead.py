"""The dashboard leaves the compiling of its background work to another process."""

import time
from contextlib import suppress

import psutil
from helpers import python

CODE = """
import os, psutil, symrect
from symrect.dashboard.runtime import compile_ahead
from symrect.runtime.compiling import without_compiling

compile_ahead._LONGEST_WAIT = 3600
compile_ahead.wait_for("ptc")
(child,) = psutil.Process().children()
print(child.nice() == min(psutil.Process().nice() + 10, 19) or os.name == "nt")
compile_ahead.start()
print(psutil.Process().children() == [child], child.pid)

from symrect.cli.compile_steps import STEPS
with without_compiling():
    STEPS["ptc"]()
"""


def test_another_process_compiles_at_low_priority_and_ends_with_this_one(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    run = python("-c", CODE, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    *checks, child = run.stdout.split()
    assert run.returncode == 0 and checks == ["True", "True"], run.stderr
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(int(child))
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.05)
    assert not list(tmp_path.glob("cache/symrect/complete-*")) and not list((tmp_path / "work").iterdir())
