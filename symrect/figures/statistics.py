"""Means and ratios over a study's results.

An imbalance can be zero, or negative for `nic` in the `upper` view. So means and ratios are taken of
1 + imbalance, the heaviest load over the average, which is always positive.
"""

import numpy as np
import pandas as pd

from symrect.errors import SymrectError
from symrect.messages import Message, Option


def runs_for(frame: pd.DataFrame, goal: str) -> pd.DataFrame:
    runs = frame[frame["goal"] == goal]
    if runs.empty:
        raise SymrectError(f"The study has no runs with {'a given p' if goal == 'parts' else 'a load limit'}.")
    return runs


def pivot(runs: pd.DataFrame, value: str, rows: list[str], columns: list[str]) -> pd.DataFrame:
    """Pivot the runs. Unlike pandas, this keeps their order, and keeps a NaN for each one that failed."""
    values = runs.drop_duplicates(rows + columns).set_index(rows + columns)[value].astype(float)
    index, header = (pd.MultiIndex.from_frame(runs[keys].drop_duplicates()) for keys in (rows, columns))
    found = values.to_dict()
    return pd.DataFrame([[found.get((*row, *column), np.nan) for column in header] for row in index], index, header)


def mean_imbalances(runs: pd.DataFrame) -> dict[int, tuple[pd.Series, list[str]]]:
    """For each p, return the geometric mean of each order and algorithm, and the graphs that it is taken over.

    Those are the graphs without a gap at that p. A choice with no result at all makes no gap.
    """
    means = {}
    for p, own in runs.groupby("p", sort=False):
        table = pivot(own, "imbalance", ["graph"], ["order", "algorithm"])
        common = table[table.dropna(axis=1, how="all").notna().all(axis=1)]
        means[int(p)] = np.expm1(np.log1p(common).mean()), [graph for (graph,) in common.index]
    return means


def partial_means_note(runs: pd.DataFrame) -> str:
    """Say at which p the means leave graphs out, since they cannot be compared with the other means."""
    total = runs["graph"].nunique()
    counts = {p: len(graphs) for p, (_, graphs) in mean_imbalances(runs).items()}
    partial = ", ".join(f"{count} at p = {p}" for p, count in counts.items() if count < total)
    return f"Of the {total} graphs, the means include only {partial}." if partial and total > 1 else ""


def runs_made(frame: pd.DataFrame) -> str:
    """Return "22 of 56 runs" for a study that was stopped early, and an empty string for any other."""
    made, planned = frame.attrs.get("runs", (0, 0))
    return f"{made:,} of {planned:,} runs" if made < planned else ""


def unfinished_note(frame: pd.DataFrame) -> str:
    return f"Only {runs_made(frame)} were made." if runs_made(frame) else ""


def performance_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each algorithm's load over the best for each graph and order; infinite where it failed.

    A graph and order on which some algorithm never started is left out, since its best is unknown.
    """
    started = runs.groupby(["graph", "order"])["algorithm"].transform("nunique")
    runs = runs[started == runs["algorithm"].nunique()]
    loads = 1 + pivot(runs, "imbalance", ["graph", "order"], ["algorithm"]).dropna(how="all")
    return loads.div(loads.min(axis=1), axis=0).fillna(np.inf)


def timed_groups(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the timed runs that compete with each other, under a title for each graph and goal."""
    if "makespan" not in frame or frame["makespan"].isna().all():
        raise SymrectError(Message("No kernel was timed in this study. Name one with ", Option("kernel"), "."))
    return _competing(frame[frame["makespan"].notna()])


def has_volumes(frame: pd.DataFrame) -> bool:
    """A study on Dask has none, and neither has one that an earlier release made."""
    return "volume" in frame and bool(frame["volume"].notna().any())


def with_volumes(frame: pd.DataFrame) -> pd.DataFrame:
    if not has_volumes(frame):
        raise SymrectError("No run of this study has a volume. It is not counted for graphs on Dask.")
    return frame[frame["volume"].notna()]


def tradeoff_groups(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs with a volume that compete with each other."""
    runs = with_volumes(frame)
    return _competing(runs.sort_values("p", kind="stable") if "rank" in runs else runs)


def _competing(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    goals = (", p = " + runs["p"].astype(str)).where(runs["goal"] == "parts", ", load limit")
    return {str(title): group for title, group in runs.groupby(runs["graph"].astype(str) + goals, sort=False)}


def choice_of(run: pd.Series) -> str:
    return str(run.get("choice") or f"{run['algorithm']} ({run['order']})")
