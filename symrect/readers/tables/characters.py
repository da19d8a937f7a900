"""The bytes that the compiled parsers look for, and the steps through a text that they share."""

import numpy as np

from symrect.runtime.compiling import as_int64, compiled_inline

TAB, NEWLINE, SPACE, QUOTE, HASH, PERCENT, BRACE = b'\t\n "#%{'
_SMALL_A, _SMALL_Z = b"az"


@compiled_inline
def at(text: np.ndarray, k: int) -> int:
    """Return `text[k]`. An unsigned index saves Numba's test for a negative one."""
    return as_int64(text[np.uint64(k)])


@compiled_inline
def past_blanks(text: np.ndarray, k: int, delimiter: int) -> int:
    """Skip spaces, and also tabs unless they are the delimiter."""
    while at(text, k) == SPACE or (at(text, k) == TAB and delimiter != TAB):
        k += 1
    return k


@compiled_inline
def may_be_error_cell(text: np.ndarray, k: int) -> bool:
    """Tell whether a `#` may start a spreadsheet's error, such as `#DIV/0!`, and not a comment, such as `#Note`."""
    end = k + 1
    while at(text, end) > SPACE and not _SMALL_A <= at(text, end) <= _SMALL_Z:
        end += 1
    return at(text, k) == HASH and end > k + 2 and at(text, end) <= SPACE
