"""What a longer limit gains for `opt`."""

from benchmarks.measuring import Setup, print_table
from benchmarks.optimal import HEADER, real_rows


def run(setup: Setup) -> None:
    if setup.datasets and not setup.quick:
        print_table(
            "`opt` for longer", HEADER, real_rows(setup, [("p = 32, against SARMA's best", [32], 30, "peer_best")])
        )
