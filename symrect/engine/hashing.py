"""SplitMix64's mixing function: random bits from a counter, the same on every machine and thread."""

import numpy as np

from symrect.runtime.compiling import compiled, compiled_inline


@compiled_inline
def mix(counter: int | np.uint64) -> np.uint64:
    z = (np.uint64(counter) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@compiled_inline
def random_fraction(counters: np.ndarray) -> float:
    """Draw a number uniformly from [0, 1). `counters[0]` counts the draws, and so is the generator's whole state."""
    counters[0] += 1
    return float(mix(counters[0]) >> np.uint64(11)) * 2.0**-53


@compiled
def entry_checksum(rows: np.ndarray, cols: np.ndarray) -> int:
    """Sum a hash of each position, modulo 2⁶⁴. Saved results depend on this value."""
    total = np.uint64(0)
    for k in range(len(rows)):
        total += mix((np.uint64(rows[k]) << np.uint64(32)) | np.uint64(cols[k]))
    return total  # type: ignore[return-value]
