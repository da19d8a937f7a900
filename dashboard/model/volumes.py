"""When to count a result's volume. That takes a pass over the entries, so only a job may do it."""

from contextlib import suppress

from symrect.core.partition import Partition
from symrect.runtime.compiling import NotCompiled, without_compiling

MANY_ENTRIES = 5_000_000  # Above this, background work would slow the next redraw.
_DELAY = 1.5  # seconds


def volume_delay(result: Partition) -> float:
    """Return the seconds to wait before a volume is counted. On a large matrix, that would slow the next change."""
    return 0 if result.matrix.nnz <= MANY_ENTRIES // 5 else _DELAY


def count_if_quick(result: Partition) -> Partition:
    """Work out what the views will ask of a new result, unless that would delay its picture."""
    _ = result.matrix._data.identity
    with suppress(NotCompiled), without_compiling():
        _ = volume_delay(result) or result.volume
    return result


def counted_volume(result: Partition) -> int | None:
    """Return the volume if it has been counted. This never waits."""
    return result.volume if "_traffic" in vars(result) else None
