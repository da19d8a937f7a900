"""Locks that survive a fork.

A forked child has only the thread that forked. A lock that another thread held at that moment would stay locked
forever, so every lock outside the dashboard is a `ProcessLock`.
"""

import os
import sys
from functools import cached_property
from threading import RLock


class ProcessLock:
    """Call this to get a re-entrant lock. Each process gets one of its own."""

    def __init__(self) -> None:
        self._by_process: dict[int, RLock] = {}

    def __call__(self) -> RLock:
        return self._by_process.setdefault(os.getpid(), RLock())


def _unlock_cached_properties() -> None:
    """Up to Python 3.11, each `cached_property` has one lock for all instances of its class."""
    modules = [module for name, module in sys.modules.items() if name.startswith("symrect.")]
    for owner in (found for module in modules for found in vars(module).values() if isinstance(found, type)):
        for member in vars(owner).values():
            if isinstance(member, cached_property):
                vars(member)["lock"] = RLock()


if hasattr(os, "register_at_fork") and sys.version_info < (3, 12):
    os.register_at_fork(after_in_child=_unlock_cached_properties)
