import argparse
import platform
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import Setup
from symrect.runtime.threads import CORES

_PARTS = {
    "engine": "the algorithms, the index, reading and arranging",
    "readers": "reading, against Arrow and SciPy",
    "tiles": "weights, tiles and their exports",
    "growth": "time and memory as the graph grows, up to scale 24",
    "optimal": "the cuts and bounds of opt",
    "long_search": "the same with a limit of 30 s",
    "balanced": "the loads, time and memory of bal",
    "checkerboard": "the volume, time and memory of chk",
    "timing": "kernels on the tiles of each algorithm, and triangle tasks",
    "advice": "the times of recommend, against those of measure",
    "first_run": "commands and the dashboard with an empty cache",
    "dashboard": "from an action in Chromium to the redraw",
    "out_of_core": "a billion entries on Dask",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Generate graphs, measure, and print Markdown tables.",
        epilog="\n".join(f"{name:<14}{text}" for name, text in _PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all but out_of_core")
    parser.add_argument("--peer", type=Path, metavar="PATH", help="a SARMA executable, to run beside ours")
    parser.add_argument("--earlier", type=Path, metavar="PYTHON", help="a Python with an earlier release to compare")
    parser.add_argument("--datasets", type=Path, metavar="DIR", help="real graphs (default: SYMRECT_DATASETS)")
    parser.add_argument("--quick", action="store_true", help="small graphs, to check that the benchmarks run")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(_PARTS):
        parser.error(f"there is no part {name!r}")
    print(f"{CORES} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
    with tempfile.TemporaryDirectory(prefix="symrect-benchmarks-") as folder:
        setup = Setup.of(Path(folder), arguments.peer, arguments.datasets, arguments.quick, arguments.earlier)
        for name in arguments.parts or list(_PARTS)[:-1]:
            import_module(f"benchmarks.{name}").run(setup)


if __name__ == "__main__":
    main()
