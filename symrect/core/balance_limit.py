"""The load that no tile may pass, if an algorithm is given a highest imbalance."""

import math
from fractions import Fraction

from symrect.errors import SymrectError, check_amount


def check_imbalance(value: object) -> float:
    if math.isinf(imbalance := check_amount(value, "max_imbalance")):
        raise SymrectError("max_imbalance must be finite. For tiles up to 3% above the average, give 0.03.")
    return imbalance


def balance_limit(total: float, tiles: int, max_imbalance: float) -> float:
    """Return (1 + `max_imbalance`) times the average load, but at most the total. A whole load is rounded up."""
    # In floats, 1.03 × 100 lies just above 103 and would be rounded up to 104.
    limit = min((1 + Fraction(str(max_imbalance))) / tiles, Fraction(1)) * Fraction(total)
    return math.ceil(limit) if isinstance(total, int) else float(limit)
