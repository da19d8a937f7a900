"""Triangle tasks. Task (i, j, k) reads the tiles (i, j), (j, k) and (i, k), and its load is the sum of theirs."""

from typing import Any

import numpy as np

from symrect.runtime.compiling import compiled


def task_load(loads: np.ndarray) -> Any:
    """Return the load of the heaviest task."""
    return heaviest_task(np.array(loads), loads.max(axis=1))


@compiled
def heaviest_task(loads: np.ndarray, row_most: np.ndarray) -> Any:
    """`row_most` holds the heaviest load in each row of tiles, which lets most of the p³ sums be skipped."""
    most = loads[0, 0]
    for i in range(len(loads)):
        for j in range(len(loads)):
            if loads[i, j] + row_most[i] + row_most[j] > most:
                pair = loads[i, 0] + loads[j, 0]
                for k in range(len(loads)):
                    pair = max(pair, loads[i, k] + loads[j, k])
                most = max(most, loads[i, j] + pair)
    return most
