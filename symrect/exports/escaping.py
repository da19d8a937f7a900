"""Text for other programs: numbers in full, and names that stay plain in LaTeX, spreadsheets and file names."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from symrect.errors import warn
from symrect.readers.vertices.lookup import LIKE_FORMULA

_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        **{letter: f"{{{letter}}}" for letter in "[]*"},  # or they would be arguments of the line break before
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        **dict.fromkeys(map(chr, range(32)), " "),
    }
)


def encoded(text: str) -> bytes:
    return text.encode(errors="replace")


def in_double_precision(values: np.ndarray) -> np.ndarray:
    """Round long doubles, which few programs can read, and warn if that changes one. Other types stay as they are."""
    if values.dtype not in (np.longdouble, np.clongdouble):
        return values
    with np.errstate(over="ignore"):
        rounded = values.astype(complex if values.dtype.kind == "c" else float)
    if not np.array_equal(rounded, values, equal_nan=True):
        warn("This format has no long doubles, so the values were rounded to doubles. An .npz file would keep them.")
    return rounded


def number_rows(columns: Sequence[np.ndarray], delimiter: str, marked: bool = False) -> bytes:
    """Write columns of numbers as text, each float in the fewest digits that read back the same.

    A complex last column takes two. If `marked`, its imaginary part always has a sign and an exponent, as in +2e0. Any
    program reads that as a number, and symrect can tell it from a second value, although there is no header.
    """
    import pyarrow
    import pyarrow.compute
    import pyarrow.csv

    wide: list[Any] = []
    for column in map(in_double_precision, columns):
        for part in (column.real, column.imag) if column.dtype.kind == "c" else [column]:
            wide.append(part.astype({"f": float, "b": np.int8}.get(part.dtype.kind, part.dtype), copy=False))
    if marked and columns[-1].dtype.kind == "c":
        wide[-1] = pyarrow.array(wide[-1]).cast(pyarrow.string())
        for pattern, replacement in ((r"^([^-].*)", r"+\1"), (r"^([-+][0-9.]+)$", r"\1e0")):
            wide[-1] = pyarrow.compute.replace_substring_regex(wide[-1], pattern, replacement)
    output, table = io.BytesIO(), pyarrow.table(wide, names=[str(k) for k in range(len(wide))])
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style="none")
    pyarrow.csv.write_csv(table, output, options)
    return output.getvalue()


def latex(text: str) -> str:
    return text.translate(_LATEX)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    output = io.StringIO()
    csv.writer(output).writerows([_inert(value) for value in row] for row in rows)
    return output.getvalue()


def _inert(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if LIKE_FORMULA.match(text) else text


def file_stem(name: str) -> str:
    """Turn a graph's name into something safe to offer as a download's name."""
    return re.sub(r"[^\w-]+", "-", re.sub(r"(\.\w{1,7}){1,2}$", "", name)).strip("-")[:60] or "graph"
