"""Timing a SARMA executable on one matrix."""

import re
import statistics
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.measuring import run_command

SYMMETRIC = ("uni", "rac", "pal", "opal", "sgo_2ds")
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
        self._known: dict[tuple[str, ...], PeerTime] = {}

    def time(self, algorithm: str, goal: str, amount: float, ours: float) -> PeerTime:
        """Return its own figures for construction plus partitioning. Memory allowing, it gets twice `ours`."""
        flags = ("--alg", algorithm, goal, str(amount))
        if flags not in self._known:
            self._known[flags] = self._measure(flags, max(_PATIENCE, 2 * ours))
        return self._known[flags]

    def cuts(self, algorithm: str, p: int, folder: Path) -> list[int]:
        run_command(*self._command, "--alg", algorithm, "--p", p, "--res-file", folder / "cuts.txt")
        return list(map(int, (folder / "cuts.txt").read_text().splitlines()[1].split()))

    def _measure(self, flags: tuple[str, ...], patience: float) -> PeerTime:
        times: list[float] = []
        while len(times) < 3 and max(times, default=0) < _REPEATED_BELOW:
            once = self._run(flags, patience)
            if once.stopped:
                return once
            times.append(once.seconds)
        return PeerTime(statistics.median(times), False)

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
