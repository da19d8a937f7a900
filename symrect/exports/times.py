"""A kernel's measured times, as CSV or JSON."""

import json
import math
from typing import IO, Any

import numpy as np

from symrect.analysis.timing import NOTES, Timing, timed_tasks, timing_columns
from symrect.exports.escaping import encoded, number_rows
from symrect.exports.saved_results import summary
from symrect.figures.export_options import ExportOptions


def timing_summary(timing: Timing, workers: int) -> dict[str, Any]:
    """Return a timing as plain data. A product has a value for every vertex, so only its sum is given."""
    answer = timing.answer
    if isinstance(answer, np.ndarray):
        total = answer.sum().item()
        answer = {"sum": total if isinstance(total, float) and math.isfinite(total) else str(total)}
    return {
        **timing_columns(timing, workers),
        "spread": None if math.isnan(timing.spread) else timing.spread,
        "passes": timing.passes,
        "answer": answer if timing.kernel == "triangles" or isinstance(timing.answer, np.ndarray) else None,
        "warnings": timing.warnings,
        "notes": NOTES,
        "seconds": timing.seconds.tolist(),
        "result": summary(timing.result),
    }


def write_times(timing: Timing, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    if extension == ".json":
        file.write(encoded(json.dumps(timing_summary(timing, options.workers), default=str) + "\n"))
        return
    places, loads, seconds = timed_tasks(timing)
    file.write(f"{','.join('ijk'[: len(places)])},load,seconds\n".encode())
    file.write(number_rows([*places, loads, seconds], ","))
