"""`symrect compile`: fill the cache of compiled code now, so that no later command has to wait."""

import multiprocessing
import os
import signal
from argparse import Namespace
from contextlib import ExitStack

from symrect.cli.compile_steps import STEPS
from symrect.cli.terminal import progress_bar, show
from symrect.errors import SymrectError, check_integer
from symrect.runtime import limits
from symrect.runtime.compile_cache import CACHE_FOLDERS, mark_complete, writable_folder
from symrect.runtime.threads import CORES


def compile_all(arguments: Namespace) -> int:
    """Print each step when it is done. The dashboard reads these lines."""
    jobs = min(CORES if arguments.jobs is None else check_integer(arguments.jobs, "--jobs"), len(STEPS))
    if (folder := writable_folder()) is None:
        raise SymrectError(
            f"Cannot write to {CACHE_FOLDERS[0]}. Set NUMBA_CACHE_DIR to a folder for the compiled code."
        )
    with ExitStack() as stack:
        # Numba compiles under one lock for the whole process, so threads would not help. Ctrl-C ends this process,
        # which then ends the others.
        ignore_interrupts = signal.signal, (signal.SIGINT, signal.SIG_IGN)
        pool = jobs > 1 and stack.enter_context(multiprocessing.get_context("spawn").Pool(jobs, *ignore_interrupts))
        progress_bar(0, len(STEPS))
        for done, name in enumerate(pool.imap_unordered(_run, STEPS) if pool else map(_run, STEPS), 1):
            show(f"[{done}/{len(STEPS)}] Compiled {name}")
            progress_bar(done, len(STEPS))
    mark_complete(folder)
    show(f"The compiled code is in {folder}")
    return 0


def _run(name: str) -> str:
    for limit in (limits.PARTS, limits.TASKS):  # The steps use many parts, whatever the user allows.
        os.environ.pop(limit.variable, None)
    STEPS[name]()
    return name
