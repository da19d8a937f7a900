"""Size limits. Each is checked before the memory is taken, and set by an environment variable."""

import os
from dataclasses import dataclass

from symrect.errors import SymrectError, quoted
from symrect.runtime.machine import usable_memory

# Reading holds two ids per entry, then the pattern and its index hold one each.
_BYTES_PER_ENTRY = 16
_BYTES_PER_VERTEX = 40
BYTES_PER_VALUED_ENTRY = 76  # The values are held as they were parsed, joined, and sorted.
BYTES_PER_LABEL = 280  # A label is a Python object, in a dict and in some lists.
_USE_DASK = "Start symrect with --dask and a text or Parquet edge list, or pass a Dask DataFrame to symrect.load."


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    unit: str
    ceiling: int = 2**63 - 1

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        if not text:
            return self.default
        try:
            return min(int(float(text)), self.ceiling)
        except (ValueError, OverflowError):
            raise SymrectError(f"{self.variable} must be a number, not {quoted(text)}.") from None

    def check(self, amount: int, subject: str) -> None:
        if amount > self.value:
            advice = f" Set {self.variable} to raise it." if amount <= self.ceiling else ""
            raise SymrectError(f"{subject} {amount:,} {self.unit}, above the limit of {self.value:,}.{advice}")


VERTICES = Limit("SYMRECT_MAX_VERTICES", 250_000_000, "vertices", ceiling=2**31 - 2)
ENTRIES = Limit("SYMRECT_MAX_ENTRIES", 10_000_000_000, "entries")
UPLOAD = Limit("SYMRECT_MAX_UPLOAD", 2 * 2**30, "bytes")
UNPACKED = Limit("SYMRECT_MAX_UNPACKED", 32 * 2**30, "bytes")
PARTS = Limit("SYMRECT_MAX_PARTS", 8192, "parts")
TASKS = Limit("SYMRECT_MAX_TASKS", 2**20, "tasks")
MEMORY = Limit("SYMRECT_MAX_MEMORY", usable_memory(), "bytes")


def check_size(vertices: int = 0, entries: int = 0, subject: str = "The graph has") -> None:
    """Refuse a graph that is above a limit, or that would not fit in memory."""
    VERTICES.check(vertices, subject)
    ENTRIES.check(entries, subject)
    check_memory(entries * _BYTES_PER_ENTRY + vertices * _BYTES_PER_VERTEX)


def check_memory(needed: int, advice: str = _USE_DASK) -> None:
    if needed > MEMORY.value:
        raise SymrectError(
            f"This graph is too large for memory: it needs about {_size(needed)}, and the limit "
            f"({MEMORY.variable}) is {_size(MEMORY.value)}. {advice}"
        )


def _size(count: int) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count / 2**20:,.1f} MiB"
