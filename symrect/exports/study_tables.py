"""The tables of the paper's evaluation, from a study's results."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
import pandas as pd

from symrect.algorithms import ALGORITHMS
from symrect.analysis.timing import NOTES
from symrect.exports.escaping import csv_text, encoded
from symrect.exports.tables import Table
from symrect.figures.contents import with_display_names
from symrect.figures.export_options import ExportOptions
from symrect.figures.statistics import (
    choice_of,
    has_volumes,
    mean_imbalances,
    partial_means_note,
    pivot,
    runs_for,
    runs_made,
    timed_groups,
    unfinished_note,
    with_volumes,
)
from symrect.figures.wording import choice_names, time_unit
from symrect.messages import Message


def imbalance_table(frame: pd.DataFrame) -> Table:
    runs = _with_row_names(runs_for(frame, "parts"))
    table = pivot(runs, "imbalance", ["row"], ["order", "algorithm"])
    several = runs["p"].nunique() > 1
    means = runs["graph"].nunique() > 1
    for p, (mean, _) in mean_imbalances(runs).items() if means else ():
        table.loc[(f"Geometric mean, p = {p}" if several else "Geometric mean",), :] = mean
    where = f"in the {runs['view'].iloc[0]} view{'' if several else f' at p = {runs.p.iloc[0]}'}"
    caption = f"Imbalance (heaviest / average − 1) {where}."
    if means:
        caption += " Geometric means are of 1 + imbalance, less one, over the graphs on which no column has a gap."
        caption = f"{caption} {partial_means_note(runs)}".strip()
    return _table("Imbalance", caption, table, runs, 2, means=len(table) - runs["row"].nunique())


def volume_table(frame: pd.DataFrame) -> Table:
    table = pivot(_with_goals(with_volumes(frame)), "volume", ["row"], ["order", "algorithm"])
    return _table(
        "Communication volume", "Words that the tiles send each other in one product y = A x.", table, frame, 0
    )


def parts_table(frame: pd.DataFrame) -> Table:
    runs = runs_for(frame, "load")
    limits = runs.groupby("graph", sort=False)["load_limit"].max()
    names = {graph: graph if pd.isna(limit) else f"{graph}, limit {limit:,}" for graph, limit in limits.items()}
    table = pivot(runs.assign(row=runs["graph"].map(names)), "p", ["row"], ["order", "algorithm"])
    return _table("Parts needed", "Parts needed to keep every tile within the load limit.", table, runs, 0)


def time_table(frame: pd.DataFrame) -> Table:
    runs = _with_goals(frame).assign(milliseconds=1000 * frame["seconds"])
    index = runs.assign(algorithm="index", milliseconds=1000 * runs["index_seconds"])
    runs = pd.concat([index, runs]).sort_values("order", key=lambda orders: pd.factorize(orders)[0], kind="stable")
    table = pivot(runs, "milliseconds", ["row"], ["order", "algorithm"])
    caption = "Milliseconds. The index is built once for each matrix, and is not part of the other columns."
    return _table("Running times", caption, table, frame, 1)


def kernel_table(frame: pd.DataFrame, for_csv: bool = False) -> Table:
    groups, columns = timed_groups(frame), ["slowest", "total", "makespan"]
    if "rank" in frame:
        runs, tied = frame, frame["rank"].duplicated(keep=False)
        marks = [f"{rank}{'=' if is_tied else '.'}" for rank, is_tied in zip(frame["rank"], tied, strict=True)]
        rows = list(map(" ".join, zip(marks, choice_names(frame), strict=True)))
        best = (frame[columns] == frame[columns].min()).assign(makespan=frame["rank"] == 1).to_numpy()
    else:
        runs = pd.concat(groups.values())
        rows = [f"{title}, {choice_of(run)}" for title, group in groups.items() for _, run in group.iterrows()]
        best = np.concatenate([group[columns] == group[columns].min() for group in groups.values()])
    first, (unit, factor) = runs.iloc[0], time_unit(runs["makespan"].min())
    doubts = dict.fromkeys(text for found in runs["warnings"] for text in re.findall(r"\S.*?\.", found))
    caption = " ".join(
        [f"Times of {first['kernel']} in {unit}, with the makespan on {first['workers']:.0f} workers.", *doubts, NOTES]
    )
    heads = [("", name.capitalize() + f" ({unit})" * for_csv) for name in columns]  # A CSV file has no caption.
    values = factor * runs[columns].to_numpy(float)
    digits = [1 if unit == "µs" else 2] * len(columns)
    if "rank" in frame and has_volumes(frame) and not for_csv:
        more = frame[["imbalance", "volume"]].to_numpy(float)
        heads, digits = [*heads, ("", "Imbalance"), ("", "Volume")], [*digits, 2, 0]
        values, best = np.hstack([values, more]), np.hstack([best, more == more.min(axis=0)])
    return Table("Kernel times", caption, "Choice", heads, rows, values, best, digits)


TABLES: dict[str, Callable[[pd.DataFrame], Table]] = {
    "imbalance": imbalance_table,
    "volume": volume_table,
    "parts-needed": parts_table,
    "time": time_table,
    "kernel": kernel_table,
}


def table_of(what: str, frame: pd.DataFrame, sorting: Mapping[str, tuple[int, bool]], for_csv: bool = False) -> Table:
    """Make a table, sort it as asked, and let it say if the study was stopped early."""
    table = kernel_table(frame, for_csv) if what == "kernel" else TABLES[what](frame)
    if made := runs_made(frame):  # A CSV file has no note, so there the first heading says it.
        corner = f"{table.corner} ({made})" if for_csv else table.corner
        table = replace(table, corner=corner, note=f"{unfinished_note(frame)} {table.note}".strip())
    return table.sorted_by(*sorting[what]) if what in sorting else table


def available(frame: pd.DataFrame) -> list[str]:
    """Name the tables and plots for which a study has results."""
    if "rank" in frame:
        return ["kernel", "speedup", *["tradeoff"] * has_volumes(frame)]
    done, timed = frame[frame["seconds"].notna()], "makespan" in frame and frame["makespan"].notna().any()
    sizes = done.loc[done["goal"] == "parts", "p"].nunique()
    has = {
        "imbalance": sizes > 0,
        "volume": has_volumes(frame),
        "parts-needed": (done["goal"] == "load").any(),
        "time": len(done) > 0,
        "kernel": timed,
        "speedup": timed,
        "tradeoff": has_volumes(frame),
        "profile": sizes > 0,
        "scaling": sizes > 1,
    }
    return [name for name, present in has.items() if present]


def failures(frame: pd.DataFrame) -> list[str]:
    """Describe the failed runs, with each cause once."""
    failed = Counter((run.graph, run.error) for run in frame[frame["error"].notna()].itertuples())
    return [Message(f"{graph}: {count} failed. ", error) for (graph, error), count in failed.items()]


def _with_row_names(runs: pd.DataFrame) -> pd.DataFrame:
    suffix = ", p = " + runs["p"].astype(str) if runs["p"].nunique() > 1 else ""
    return runs.assign(row=runs["graph"].astype(str) + suffix)


def _with_goals(runs: pd.DataFrame) -> pd.DataFrame:
    goals = (f"p = {run.p}" if run.goal == "parts" else "load limit" for run in runs.itertuples())
    return runs.assign(row=[f"{graph}, {goal}" for graph, goal in zip(runs["graph"], goals, strict=True)])


def _table(title: str, caption: str, table: pd.DataFrame, runs: pd.DataFrame, digits: int, means: int = 0) -> Table:
    """Mark the lowest value of each row within each order, among the symmetric algorithms."""
    values, columns = table.to_numpy(float), list(table.columns)
    others = _not_symmetric(runs)
    ranked = np.where(np.isnan(values) | [name in ("index", *others) for _, name in columns], np.inf, values)
    best = np.zeros(values.shape, bool)
    for order in dict(columns):
        group = [group == order for group, _ in columns]
        own = ranked[:, group]
        best[:, group] = np.isfinite(own) & (own == own.min(axis=1, keepdims=True))
    rows, note = [row[0] for row in table.index], symmetry_note(runs)
    note += " The best is marked among the symmetric methods." * bool(others)
    return Table(title, caption, "Graph", columns, rows, values, best, [digits] * len(columns), means, note)


def _not_symmetric(runs: pd.DataFrame) -> list[str]:
    return [name for name, row in ALGORITHMS.items() if not row.symmetric and name in set(runs["algorithm"])]


def symmetry_note(runs: pd.DataFrame) -> str:
    if not (names := _not_symmetric(runs)):
        return ""
    verb, pronoun = ("is", "it uses") if len(names) == 1 else ("are", "they use")
    upper = f" In the upper view {pronoun} more tiles, so the imbalance is not comparable, and can be negative."
    note = f"{' and '.join(names)} {verb} not symmetric: rows and columns get different parts."
    return note + upper if runs["view"].iloc[0] == "upper" else note


def write_runs(frame: pd.DataFrame, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    frame = with_display_names(frame.drop(columns="result", errors="ignore"), options, plain=False)
    frame = frame.assign(note=runs_made(frame)) if runs_made(frame) else frame
    file.write(
        encoded(csv_text([frame.columns, *frame.astype(object).where(frame.notna(), None).itertuples(index=False)]))
    )


def _write_table(what: str, frame: pd.DataFrame, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    """Programs read a CSV file, so there a graph keeps its whole name."""
    is_csv = extension == ".csv"
    table = table_of(what, with_display_names(frame, options, plain=not is_csv), options.sorting, is_csv)
    file.write(encoded(table.to_csv() if is_csv else table.to_latex()))


def write_imbalance(frame: pd.DataFrame, *output: Any) -> None:
    """A study that has only a load limit has no imbalance table, so the parts needed are written in its place."""
    _write_table("imbalance" if (frame["goal"] == "parts").any() else "parts-needed", frame, *output)


def write_kernel(frame: pd.DataFrame, file: IO[bytes], extension: str, options: ExportOptions) -> None:
    if extension != ".csv" or "rank" not in frame:
        return _write_table("kernel", frame, file, extension, options)
    table = kernel_table(frame, for_csv=True)
    rows = zip(frame["rank"].tolist(), frame["choice"], frame["p"].tolist(), *table.number_columns(), strict=True)
    file.write(encoded(csv_text([["Rank", "Choice", "p", *(name for _, name in table.columns)], *rows])))


write_parts_needed, write_time, write_volume = (
    partial(_write_table, what) for what in ("parts-needed", "time", "volume")
)
