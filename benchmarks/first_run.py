"""What a new installation waits for: each command starts with an empty cache of compiled code."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.dashboard import driver
from benchmarks.measuring import Setup, print_table, seconds_of

_TOY = "partition", "sample:toy", "-p", "2"
_OPT = "partition", "sample:airfoil", "-p", "8", "--algorithm", "opt"
Environment = dict[str, str]


def run(setup: Setup) -> None:
    with driver.chromium(driver.CHROMIUM or driver.HEADLESS_SHELL) as browser:
        print_table("With an empty cache", ["What", "Seconds", "Earlier release", "Ratio"], _rows(setup, browser))


def _rows(setup: Setup, browser: Any) -> Iterator[list[str]]:
    pythons = [Path(sys.executable), *filter(None, [setup.earlier])]
    cases: dict[str, Callable[[Path, Environment], float]] = {
        f"`symrect {' '.join(_TOY)}`": partial(_command, _TOY),
        f"`symrect {' '.join(_OPT)}`": partial(_command, _OPT),
        "The longest wait after Ctrl-C while `opt` compiles, of six": _interrupted,
        "`symrect serve`, until the first picture": partial(_first_picture, browser),
    }
    for title, case in cases.items():
        rounds = 1 if setup.quick or case is _interrupted else 3
        turns = [[case(python, _empty_cache(setup)) for python in pythons] for _ in range(rounds)]
        ours, *theirs = map(statistics.median, zip(*turns, strict=True))
        yield [title, f"{ours:.1f}", *([f"{theirs[0]:.1f}", f"{theirs[0] / ours:.1f}×"] if theirs else ["", ""])]
    cache = _empty_cache(setup)
    yield ["`symrect compile`", f"{_command(('compile',), pythons[0], cache):.0f}", "", ""]
    later = statistics.median(_first_picture(browser, pythons[0], cache) for _ in range(3))
    yield ["`symrect serve` after that", f"{later:.1f}", "", ""]


def _empty_cache(setup: Setup) -> Environment:
    return os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=setup.folder)}


def _command(arguments: tuple[str, ...], python: Path, environment: Environment) -> float:
    command = [str(python), "-P", "-m", "symrect", *arguments]
    return seconds_of(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))


def _interrupted(python: Path, environment: Environment) -> float:
    """Interrupt the command again and again. Each run keeps what it has compiled, so the next one gets further."""
    _command((*_OPT[:-2], "--json"), python, environment)  # This leaves only the code of `opt` to compile.
    waits: list[float] = []
    while len(waits) < 6:
        with subprocess.Popen(
            [str(python), "-P", "-m", "symrect", *_OPT],
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(2 + 0.7 * len(waits))
            process.send_signal(signal.SIGINT)
            waits.append(seconds_of(partial(_wait_or_kill, process)))
    return max(waits)


def _wait_or_kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(30)
    process.kill()


def _first_picture(browser: Any, python: Path, environment: Environment) -> float:
    began = time.perf_counter()
    with driver.serving("symrect", "serve", "--no-browser", python=python, env=environment) as server:
        tab = driver.Tab(browser, server.url).ready()
        seconds = time.perf_counter() - began
        tab.page.close()
    return seconds
