"""The tables of the paper's evaluation, from a study's results."""

from collections.abc import Callable
from typing import IO

import numpy as np
import pandas as pd

from symrect.exports.escaping import csv_text, encoded
from symrect.exports.pictures import Look
from symrect.exports.tables import Table
from symrect.figures.statistics import mean_imbalance, runs_for, spread


def imbalance_table(frame: pd.DataFrame) -> Table:
    runs = _with_row_names(runs_for(frame, "parts"))
    table = spread(runs, "imbalance", ["row"], ["order", "algorithm"])
    several = runs["p"].nunique() > 1
    for p, group in runs.groupby("p", sort=False):
        mean = mean_imbalance(table.loc[list(group["row"].unique())])
        table.loc[(f"Geometric mean, p = {p}" if several else "Geometric mean",), :] = mean
    caption = (
        f"Imbalance in the {runs['view'].iloc[0]} view{'' if several else f' at p = {p}'}. "
        "Means are of 1 + imbalance, less one, over the graphs on which no column has a gap."
    )
    return _table("Imbalance", caption, table, 2, has_mean=not several)


def parts_table(frame: pd.DataFrame) -> Table:
    runs = runs_for(frame, "load")
    limits = runs.groupby("graph", sort=False)["load_limit"].max()
    names = {graph: graph if pd.isna(limit) else f"{graph}, limit {limit:,}" for graph, limit in limits.items()}
    table = spread(runs.assign(row=runs["graph"].map(names)), "p", ["row"], ["order", "algorithm"])
    return _table("Parts needed", "Parts needed to keep every tile within the load limit.", table, 0)


def time_table(frame: pd.DataFrame) -> Table:
    runs = frame.assign(milliseconds=1000 * frame["seconds"])
    runs["row"] = [
        f"{run.graph}, " + (f"p = {run.p}" if run.goal == "parts" else "load limit") for run in runs.itertuples()
    ]
    index = runs.assign(algorithm="index", milliseconds=1000 * runs["index_seconds"])
    runs = pd.concat([index, runs]).sort_values("order", key=lambda orders: pd.factorize(orders)[0], kind="stable")
    table = spread(runs, "milliseconds", ["row"], ["order", "algorithm"])
    caption = "Milliseconds. The index is built once for each matrix, and is not part of the other columns."
    return _table("Running times", caption, table, 1)


TABLES: dict[str, Callable[[pd.DataFrame], Table]] = {
    "imbalance": imbalance_table,
    "parts-needed": parts_table,
    "time": time_table,
}


def available(frame: pd.DataFrame) -> list[str]:
    """Name the tables and plots for which a study has results."""
    done = frame[frame["seconds"].notna()]
    sizes = done.loc[done["goal"] == "parts", "p"].nunique()
    has = {
        "imbalance": sizes > 0,
        "parts-needed": (done["goal"] == "load").any(),
        "time": len(done) > 0,
        "profile": sizes > 0,
        "scaling": sizes > 1,
    }
    return [name for name, present in has.items() if present]


def failures(frame: pd.DataFrame) -> list[str]:
    """Describe the failed runs, with each cause once."""
    failed = frame[frame["error"].notna()].groupby(["graph", "error"], sort=False).size()
    return [f"{graph}: {count} failed. {error}" for (graph, error), count in failed.items()]


def _with_row_names(runs: pd.DataFrame) -> pd.DataFrame:
    suffix = ", p = " + runs["p"].astype(str) if runs["p"].nunique() > 1 else ""
    return runs.assign(row=runs["graph"].astype(str) + suffix)


def _table(title: str, caption: str, table: pd.DataFrame, digits: int, has_mean: bool = False) -> Table:
    """Mark the lowest value of each row within each order."""
    values, columns = table.to_numpy(float), list(table.columns)
    ranked = np.where(np.isnan(values) | [name == "index" for _, name in columns], np.inf, values)
    best = np.zeros(values.shape, bool)
    for order in dict(columns):
        group = [group == order for group, _ in columns]
        best[:, group] = np.isfinite(ranked[:, group]) & (
            ranked[:, group] == ranked[:, group].min(axis=1, keepdims=True)
        )
    return Table(title, caption, "Graph", columns, [row[0] for row in table.index], values, best, digits, has_mean)


def write_runs(frame: pd.DataFrame, file: IO[bytes], extension: str, look: Look) -> None:
    file.write(
        encoded(csv_text([frame.columns, *frame.astype(object).where(frame.notna(), None).itertuples(index=False)]))
    )


def write_table(table: Table, file: IO[bytes], extension: str) -> None:
    file.write(encoded(table.to_csv() if extension == ".csv" else table.to_latex()))


def write_imbalance(frame: pd.DataFrame, file: IO[bytes], extension: str, look: Look) -> None:
    """A study that has only a load limit has another main table."""
    write_table((imbalance_table if (frame["goal"] == "parts").any() else parts_table)(frame), file, extension)


def write_parts_needed(frame: pd.DataFrame, file: IO[bytes], extension: str, look: Look) -> None:
    write_table(parts_table(frame), file, extension)


def write_time(frame: pd.DataFrame, file: IO[bytes], extension: str, look: Look) -> None:
    write_table(time_table(frame), file, extension)
