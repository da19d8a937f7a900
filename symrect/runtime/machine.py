"""The cores and memory that this process may use. A container or a batch job gets less than the machine has."""

import ctypes
import math
import os
import sys

import proclimits


def usable_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(allowed, math.ceil(proclimits.get_cpu_limit() or allowed)), 1)


def usable_memory() -> int:
    budget = proclimits.get_memory_budget()
    known = [size for size in (budget and budget.limit, proclimits.get_machine_memory_bytes()) if size]
    return min(known, default=2**62)


def return_free_memory() -> None:
    """Give freed memory back to the system. On Linux, glibc otherwise keeps it in a pool for each thread."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
