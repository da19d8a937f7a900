"""Call each compiled function of the passes with each type that it gets, without starting a cluster."""

from itertools import product

import numpy as np
import pandas as pd

from symrect.engine.index import grid_index
from symrect.engine.loads import max_load_range
from symrect.out_of_core import repeats, survey, tally


def compile_passes() -> None:
    for id_type, writeable in product((np.int32, np.int64), (False, True)):
        ids = np.arange(2**14, dtype=id_type)
        ids.flags.writeable = writeable  # pandas hands out read-only arrays.
        survey._survey(ids, ids, 1)
        for value_type, runs in product((np.uint16, np.int32), (2, len(ids))):
            lookup = tally.Lookup.of(np.arange(len(ids)), (ids % 2 * (ids < runs)).astype(value_type))
            tally.count_cells(ids, ids, lookup, 2, "stored")
    max_load_range(grid_index(np.arange(2), np.ones((1, 1), int)), np.arange(2), np.arange(2))
    repeats._split_by_hash(pd.DataFrame({"source": ids, "target": ids}), 2)
