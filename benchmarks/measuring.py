"""Timing, memory, and the printing of tables."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts at its parent's size, so a small go-between starts and measures the command.
_GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.perf_counter()
output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, output)
"""


@dataclass(frozen=True)
class Setup:
    folder: Path  # removed at the end
    peer: Path | None
    datasets: Path | None
    quick: bool
    earlier: Path | None  # the Python of an environment with an earlier release

    @classmethod
    def of(cls, folder: Path, peer: Path | None, datasets: Path | None, quick: bool, earlier: Path | None) -> "Setup":
        named = os.environ.get("SYMRECT_DATASETS")
        return cls(folder, peer and peer.resolve(), datasets or (Path(named) if named else None), quick, earlier)

    def scale(self, scale: int) -> int:
        return scale - 8 * self.quick


def median_seconds(work: Callable[[], object], runs: int = 5) -> float:
    """Time `work` after one run that compiles and warms up."""
    return in_turns(work, runs=runs)[0]


def in_turns(*works: Callable[[], object], runs: int = 5) -> list[float]:
    """Return the median time of each, run in turns so that a busy moment costs all alike."""
    times = [[seconds_of(work) for work in works] for _ in range(runs + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    output: str


def run_command(*command: object) -> Run:
    done = subprocess.run([sys.executable, "-c", _GO_BETWEEN, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    seconds, peak, output = done.stdout.split(" ", 2)
    return Run(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10), output)


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{1 if seconds < 0.01 else 0}f}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
