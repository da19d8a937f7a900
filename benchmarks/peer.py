"""Timing a SARMA executable on one matrix."""

import re
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.measuring import run_command, seconds_of

SYMMETRIC = ("uni", "rac", "pal", "opal", "sgo_2ds")
_ROUNDS = 5
_PATIENCE, _REPEATED_BELOW = 10, 3  # seconds of SARMA's own work
_MEMORY_SHARE = 0.6  # of what is free at its start; `rac` with a load limit can otherwise exhaust the machine


class PeerTime(NamedTuple):
    seconds: float
    stopped: bool  # then it would have taken longer


class Peer:
    def __init__(self, executable: Path, file: Path, *flags: str) -> None:
        self._command = [str(executable), "--graph", str(file), *flags]
        # Uniform cuts take no time, so this is the time to read the file, with room for a slow day.
        self._reading = 1.5 * run_command(*self._command, "--alg", "uni").seconds

    def against(
        self, work: Callable[[], object], algorithms: Sequence[str], goal: str, amount: float
    ) -> tuple[float, PeerTime]:
        """Time `work` and the algorithms in turns. Return its median, and that of the fastest of them.

        SARMA's times are its own figures for construction plus partitioning. Memory allowing, it gets twice ours.
        """
        work()  # to compile
        ours, theirs = [], {name: list[PeerTime]() for name in algorithms}
        for _ in range(_ROUNDS):
            ours.append(seconds_of(work))
            for name, runs in theirs.items():
                if not any(run.stopped or run.seconds > _REPEATED_BELOW for run in runs):
                    runs.append(self._run(("--alg", name, goal, str(amount)), max(_PATIENCE, 2 * ours[-1])))
        return statistics.median(ours), min(statistics.median_low(runs) for runs in theirs.values())

    def cuts(self, algorithm: str, p: int, folder: Path) -> list[int]:
        run_command(*self._command, "--alg", algorithm, "--p", p, "--res-file", folder / "cuts.txt")
        return list(map(int, (folder / "cuts.txt").read_text().splitlines()[1].split()))

    def _run(self, flags: tuple[str, ...], patience: float) -> PeerTime:
        room, read_by = _MEMORY_SHARE * psutil.virtual_memory().available, time.perf_counter() + self._reading
        with subprocess.Popen([*self._command, *flags], stdout=subprocess.PIPE, text=True) as child:
            watched = psutil.Process(child.pid)
            try:
                while (worked := time.perf_counter() - read_by) < patience and watched.memory_info().rss < room:
                    with suppress(subprocess.TimeoutExpired):
                        return PeerTime(_printed_seconds(child, timeout=0.2), False)
                return PeerTime(max(worked, 0), True)
            finally:
                child.kill()


def _printed_seconds(child: subprocess.Popen[str], timeout: float) -> float:
    output = child.communicate(timeout=timeout)[0]
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args, output)
    return sum(map(float, re.findall(r"(?:construction|Partitioning) time \(s\): *(\S+)", output)))
