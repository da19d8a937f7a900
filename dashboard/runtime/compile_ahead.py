"""Run `symrect compile` beside the dashboard, so that later clicks find their code in the cache.

It needs a process of its own, because Numba compiles under one lock, which would hold up every click here.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from threading import Thread
from time import monotonic, sleep

from symrect.runtime.compile_cache import is_complete, writable_folder
from symrect.runtime.locks import ProcessLock
from symrect.runtime.progress import checkpoint

_NICENESS = 10
_LONGEST_WAIT = 60  # After this many seconds the machine is probably too busy for a process of low priority.

_starting = ProcessLock()
_watcher = Thread(target=lambda: _compile(), name="symrect-compile-ahead", daemon=True)
_finished_steps: set[str] = set()


def is_needed() -> bool:
    """Tell whether some code is not compiled yet, and there is a folder to keep it in."""
    return not is_complete() and writable_folder() is not None


def start() -> None:
    """Start compiling, unless this process has done so before."""
    with _starting():
        if _watcher.ident is None:
            _watcher.start()


def wait_for(step: str) -> None:
    """Wait for a step of `symrect compile`. Background work calls this, so that it need not compile here."""
    start()
    deadline = monotonic() + _LONGEST_WAIT
    while step not in _finished_steps and _watcher.is_alive() and monotonic() < deadline:
        checkpoint()
        sleep(0.05)


def _compile() -> None:
    if not is_needed():
        return
    with suppress(OSError):  # If it cannot start, each click compiles what it needs.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "symrect", "compile", "--jobs", "1"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            errors="replace",
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),  # Only Windows has this.
        )
        atexit.register(process.terminate)
        with process:
            for line in process.stdout or ():
                # The first picture waits for the first step. Nothing waits for the others, so they yield to the page.
                if not _finished_steps and hasattr(os, "setpriority"):
                    os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
                _finished_steps.add(line.partition("Compiled ")[2].strip())
