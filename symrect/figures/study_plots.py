"""Line plots: Dolan-Moré performance profiles, imbalance against p or volume, speed-up, and time against load."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullLocator

from symrect.algorithms import algorithms_for
from symrect.analysis.timing import Timing, timed_tasks, unit_of
from symrect.figures.export_options import FONT_SIZE
from symrect.figures.paper import one_line
from symrect.figures.statistics import (
    choice_of,
    mean_imbalance,
    performance_ratios,
    pivot,
    runs_for,
    timed_groups,
    tradeoff_groups,
)
from symrect.figures.style import ACCENT, GUIDE, INK, SERIES
from symrect.figures.wording import time_unit

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vPX*"
_LOG_FROM = 8  # Above this imbalance, uniform cuts would flatten all other lines on a linear scale.


def profile_figure(frame: pd.DataFrame, width: float) -> Figure:
    by_p = list(runs_for(frame, "parts").groupby("p"))
    figure, axes = _panels(len(by_p), width, "Instances within that ratio (%)")
    for ax, (p, runs) in zip(axes, by_p, strict=True):
        ratios = performance_ratios(runs)
        finite = ratios.to_numpy()[np.isfinite(ratios.to_numpy())]
        widest = max(finite.max(initial=1), 1.1) ** 1.05
        for (name,), column in ratios.items():
            steps = np.array([1, *np.sort(column[np.isfinite(column)]), widest])
            ax.step(steps, [100 * (column <= step).mean() for step in steps], where="post", **_line(name))
        ticks = [tick for tick in (1, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000) if tick <= widest]
        _log_x(ax, [tick for tick in ticks if tick == 1 or tick > widest**0.15])
        ax.set(title=f"p = {p}", xlabel="Heaviest load / best found", xlim=(widest**-0.02, widest), ylim=(-3, 103))
    return _with_legend(figure, width)


def scaling_figure(frame: pd.DataFrame, width: float) -> Figure:
    by_order = list(runs_for(frame, "parts").groupby("order", sort=False))
    all_means = [mean_imbalance(pivot(runs, "imbalance", ["graph"], ["algorithm", "p"])) for _, runs in by_order]
    low, high = (float(end(pd.concat(all_means).fillna(0))) for end in (np.min, np.max))
    mean = "Mean imbalance" if frame["graph"].nunique() > 1 else "Imbalance"
    figure, axes = _panels(len(by_order), width, f"{mean} (log scale of 1 + it)" if high > _LOG_FROM else mean)
    for ax, (order, runs), means in zip(axes, by_order, all_means, strict=True):
        for name in runs["algorithm"].unique():
            line = means[name].sort_index()
            marker = _MARKERS[_number(name) % len(_MARKERS)]
            ax.plot(line.index.astype(float), line.to_numpy(), marker=marker, markersize=3, **_line(name))
        _log_x(ax, sorted(runs["p"].unique()))
        ax.set(title=f"{order} order", xlabel="Parts, p")
        _imbalance_axis(ax, low, high)
    return _with_legend(figure, width)


def speedup_figure(frame: pd.DataFrame, width: float) -> Figure:
    """Speed-up is over the fastest choice on one worker, so that the lines cross where the best choice changes."""
    groups = timed_groups(frame.sort_values("p", kind="stable") if "rank" in frame else frame)
    figure, axes = _panels(len(groups), width, "Speed-up")
    orders = list(frame["order"].unique())
    for ax, (title, runs) in zip(axes, groups.items(), strict=True):
        columns = [name for name in runs if str(name).startswith("makespan_") and runs[name].notna().any()]
        workers = [int(str(name).removeprefix("makespan_")) for name in columns]
        for _, run in runs.iterrows():
            k, makespans = _number(run["algorithm"]), run[columns].to_numpy(float)
            line = {**_line(run["algorithm"]), "label": choice_of(run), "marker": _MARKERS[k % len(_MARKERS)]}
            line["linestyle"] = _DASHES[orders.index(run["order"]) % len(_DASHES)]
            ax.plot(workers, runs["total"].min() / np.where(makespans > 0, makespans, np.nan), markersize=2.5, **line)
        _log_x(ax, workers[:: -(-len(workers) // 7)])
        if runs["total"].min() > 0:  # an empty matrix has no times
            ax.set_yscale("log", base=2)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set(title=f"{one_line(title)}: {runs['kernel'].iloc[0]}", xlabel="Workers (speed-up 1 is the best on one)")
    return _with_legend(figure, width, 0.9)


def tradeoff_figure(frame: pd.DataFrame, width: float) -> Figure:
    """Each algorithm has a colour, and each order a marker. The best choices lie at the bottom left."""
    groups, orders = tradeoff_groups(frame), list(frame["order"].unique())
    figure, axes = _panels(len(groups), width, "Imbalance")
    for ax, (title, runs) in zip(axes, groups.items(), strict=True):
        for _, run in runs.iterrows():
            marker: dict[str, Any] = {
                "marker": _MARKERS[orders.index(run["order"]) % len(_MARKERS)],
                "markersize": 4.5,
                "alpha": 0.85,
            }
            color = _line(run["algorithm"])["color"]
            ax.plot(run["volume"], run["imbalance"], color=color, markeredgewidth=0, clip_on=False, **marker)
        ax.set(title=one_line(title), xlabel="Volume (words sent)", xlim=(0, 1.08 * max(runs["volume"].max(), 1)))
        ax.xaxis.set_major_formatter(EngFormatter(sep=""))
        _imbalance_axis(ax, runs["imbalance"].min(), runs["imbalance"].max())
    for name in frame["algorithm"].unique():
        axes[0].plot([], [], "o", color=_line(name)["color"], markersize=4, label=name)
    for k, order in enumerate(orders if len(orders) > 1 else ()):
        axes[0].plot([], [], _MARKERS[k % len(_MARKERS)], color=INK, fillstyle="none", markersize=4, label=order)
    return _with_legend(figure, width)


def time_load_figure(timing: Timing, width: float) -> Figure:
    (_, loads, seconds), unit = timed_tasks(timing), unit_of(timing)
    name, factor = time_unit(timing.slowest)
    figure, (ax,) = _panels(1, width, f"Time of {timing.kernel} ({name})")
    many = len(loads) > 2000
    ax.scatter(
        loads, factor * seconds, 3 if many else 12, SERIES[0], alpha=0.7, linewidths=0, rasterized=many, clip_on=False
    )
    if loads.sum():
        ends = np.array([0, 1.05 * loads.max()])
        expected = factor * ends * seconds.sum() / loads.sum()
        ax.plot(ends, expected, "--", color=SERIES[7], linewidth=0.8, label="If time followed load")
        k = seconds.argmax()
        ax.plot(loads[k], factor * seconds[k], "o", color=ACCENT, markersize=4, label=f"Slowest {unit}")
    ax.set(xlabel=f"Load of a {unit}", xlim=(0, None), ylim=(0, None))
    ax.xaxis.set_major_formatter(EngFormatter(sep="") if loads.max(initial=0) >= 10 else "{x:g}")
    return _with_legend(figure, width)


def _number(algorithm: str) -> int:
    """Return a fixed number for an algorithm, so that it has the same colour in every plot."""
    known = list(dict.fromkeys([*algorithms_for(by_load=False), *algorithms_for(by_load=True)]))
    return known.index(algorithm) if algorithm in known else len(known)


def _line(algorithm: str) -> dict[str, Any]:
    k = _number(algorithm)
    color, dashes = SERIES[k % len(SERIES)], _DASHES[k % len(_DASHES)]
    return {"label": algorithm, "color": color, "linestyle": dashes, "linewidth": 1.2}


def _panels(count: int, width: float, y_label: str) -> tuple[Figure, list[Axes]]:
    cols = min(count, 1 if width < 5 else 2 if count == 4 else 3)
    rows = -(-count // cols)
    figure = Figure((width, 0.4 + rows * (2.6 if cols == 1 and width > 5 else 2.0)), layout="constrained")
    axes = [figure.add_subplot(rows, cols, k + 1) for k in range(count)]
    for ax in axes:
        ax.grid(color=GUIDE, linewidth=0.3)
        ax.spines[["top", "right"]].set_visible(False)
    for ax in axes[::cols]:
        ax.set_ylabel(y_label)
    return figure, axes


def _imbalance_axis(ax: Axes, low: float, high: float) -> None:
    if log := high > _LOG_FROM:
        ax.set_yscale("function", functions=(np.log1p, np.expm1))
        ticks = [tick for tick in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000) if tick <= 1.2 * high]
        ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylim(max(min(0, low - 0.05), -0.9), 1.25 * high if log else 1.08 * high + 0.01)


def _log_x(ax: Axes, ticks: Sequence[float]) -> None:
    ax.set_xscale("log")
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())


def _with_legend(figure: Figure, width: float, per_inch: float = 1.5) -> Figure:
    lines = {line.get_label(): line for ax in figure.axes for line in ax.get_lines()}
    lines = {label: line for label, line in lines.items() if not str(label).startswith("_child")}
    if lines:
        figure.legend(
            handles=list(lines.values()),
            loc="outside lower center",
            ncols=max(int(per_inch * width * FONT_SIZE / rcParams["font.size"]), 1),
            columnspacing=1,
            handlelength=3.2,
        )
    return figure
