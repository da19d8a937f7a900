"""Each chart as plain data. `printed/charts.py` draws it on paper, and `interactive/charts.py` on screen."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from symrect.algorithms import algorithms_for
from symrect.analysis.timing import Timing, timed_tasks, unit_of
from symrect.core.choices import ORDER_TITLES, ORDERS
from symrect.figures.statistics import (
    choice_of,
    mean_imbalances,
    partial_means_note,
    performance_ratios,
    pivot,
    runs_for,
    runs_made,
    timed_groups,
    tradeoff_groups,
)
from symrect.figures.style import ACCENT, SERIES
from symrect.figures.wording import RATIO, short_time, time_unit

NO_RUN = -1
_COLORS = (*SERIES, "#8c564b", "#9a9a00", "#e0369c")  # one for each algorithm
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_MARKERS = ("circle", "square", "diamond", "triangle", "inverted_triangle", "plus", "hex", "star")
_SYMBOLS = dict(zip(_MARKERS, "●■◆▲▼✚⬢★", strict=True))
_LOG_FROM = 8  # Above this imbalance, uniform cuts would flatten all other lines on a linear scale.


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    scale: Literal["linear", "log", "log1p"] = "linear"
    ticks: Sequence[float] = ()  # With none, the plotting library chooses.


@dataclass(frozen=True)
class Series:
    """Points, a line through them, or both. Series with the same label share an entry in the legend."""

    label: str
    x: Any
    y: Any
    color: str
    marker: str = ""
    dashes: str = ""  # With none, there is no line.
    steps: bool = False
    runs: Any = NO_RUN  # For each point, the index of the frame's row that it stands for.
    facts: dict[str, Any] = field(default_factory=dict)  # For each point, what hovering over it shows.


@dataclass(frozen=True)
class Panel:
    title: str
    x: Axis
    y: Axis
    series: list[Series]


@dataclass(frozen=True)
class Chart:
    panels: list[Panel]
    markers: dict[str, str] = field(default_factory=dict)  # Each order's marker, if markers tell the orders apart.
    title: str = ""  # over all panels

    @property
    def marker_key(self) -> str:
        """The markers' meaning as text."""
        return " \N{EM SPACE}".join(
            f"{_SYMBOLS[own]}\N{NO-BREAK SPACE}{name} order" for name, own in self.markers.items()
        )


def profile_chart(frame: pd.DataFrame) -> Chart:
    """Dolan and Moré's performance profiles. Each step of a line is one graph in one order."""
    panels = []
    for p, runs in runs_for(frame, "parts").groupby("p"):
        ratios = performance_ratios(runs)
        rows = pivot(runs.assign(row=runs.index), "row", ["graph", "order"], ["algorithm"])
        finite = ratios.to_numpy()[np.isfinite(ratios.to_numpy())]
        widest = max(finite.max(initial=1), 1.1) ** 1.05
        series = []
        for (name,), column in ratios.items():
            steps = column[np.isfinite(column)].sort_values(kind="stable")
            x = np.array([1, *steps, widest])
            y = np.array([100 * (column <= step).mean() for step in x])
            own = [NO_RUN, *(int(rows.loc[instance, (name,)]) for instance in steps.index), NO_RUN]
            facts = {
                "Algorithm": name,
                "Graph": ["", *(f"{graph}, {order} order" for graph, order in steps.index), ""],
                "Load / best": x,
                "Within that (%)": y.round(),
            }
            series.append(Series(name, x, y, _color(name), "", _dashes(name), steps=True, runs=own, facts=facts))
        ticks = [
            tick for tick in (1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000) if widest**0.15 < tick <= widest
        ]
        across = Axis("Heaviest load / best found", widest**-0.02, widest, "log", [1, *ticks])
        panels.append(Panel(f"p = {p}", across, Axis("Cases within that ratio (%)", -3, 103), series))
    return Chart(panels)


def scaling_chart(frame: pd.DataFrame) -> Chart:
    """Imbalance against p. A mean over several graphs stands for the run of the least balanced one."""
    all_runs = runs_for(frame, "parts")
    means, several = mean_imbalances(all_runs), all_runs["graph"].nunique() > 1
    label = "Mean imbalance" if several else "Imbalance"
    values = pd.concat([mean for mean, _ in means.values()]).fillna(0)
    up = _imbalance_axis(f"{label} (logarithmic)" if values.max() > _LOG_FROM else label, values)
    panels = []
    for order, runs in all_runs.groupby("order", sort=False):
        series = []
        for name, own in runs.groupby("algorithm", sort=False):
            counted = own[[graph in means[p][1] for graph, p in zip(own["graph"], own["p"], strict=True)]]
            worst = counted.sort_values("imbalance", ascending=False).drop_duplicates("p").sort_values("p")
            x = worst["p"].to_numpy(int)
            y = np.array([means[p][0][order, name] for p in x], float)
            graphs = {"Graphs": [len(means[p][1]) for p in x]} if several else {}
            graphs["Least balanced" if several else "Graph"] = worst["graph"].tolist()
            facts = {"Algorithm": name, "Parts": x, label: y, **graphs}
            series.append(Series(name, x, y, *_look(name), _dashes(name), runs=worst.index, facts=facts))
        title = f"Order: {ORDER_TITLES.get(order, order).lower()} ({order})"
        panels.append(Panel(title, _counting_axis("Parts, p", sorted(runs["p"].unique())), up, series))
    return Chart(panels, title=partial_means_note(all_runs))


def speedup_chart(frame: pd.DataFrame) -> Chart:
    """Speed-up is over the fastest choice on one worker, so that the lines cross where the best choice changes."""
    orders, panels = _orders(frame), []
    for title, runs in timed_groups(frame.sort_values("p", kind="stable") if "rank" in frame else frame).items():
        columns = [name for name in runs if str(name).startswith("makespan_") and runs[name].notna().any()]
        workers = [int(str(name).removeprefix("makespan_")) for name in columns]
        series = []
        for row, run in runs.iterrows():
            label, makespans = choice_of(run), run[columns].to_numpy(float)
            y = runs["total"].min() / np.where(makespans > 0, makespans, np.nan)
            facts = {"Choice": label, "Workers": workers, "Speed-up": y, "Makespan": list(map(short_time, makespans))}
            dashes = _DASHES[orders.index(run["order"]) % len(_DASHES)]
            series.append(Series(label, workers, y, *_look(run["algorithm"]), dashes, runs=row, facts=facts))
        speedups = [value for line in series for value in line.y if value > 0] or [1]  # An empty matrix has no times.
        low, high = min(speedups) / 1.15, max(speedups) * 1.15
        powers = [2.0**power for power in range(int(np.ceil(np.log2(low))), int(np.log2(high)) + 1)]
        across = _counting_axis("Workers (speed-up 1 is the best on one)", workers)
        up = Axis("Speed-up", low, high, "log", _thinned(powers))
        panels.append(Panel(f"{title}: {runs['kernel'].iloc[0]}", across, up, series))
    return Chart(panels)


def tradeoff_chart(frame: pd.DataFrame, as_ratio: bool = False) -> Chart:
    """Each algorithm has a colour, and each order a marker. The best choices lie at the bottom left.

    `as_ratio` shows the heaviest tile over the average, which is one more than the imbalance.
    """
    label = RATIO if as_ratio else "Imbalance"
    markers, panels = dict(zip(_orders(frame), _MARKERS, strict=False)), []
    for title, runs in tradeoff_groups(frame).items():
        series = []
        for row, run in runs.iterrows():
            name, x, y = run["algorithm"], [run["volume"]], [run["imbalance"] + as_ratio]
            facts = {"Choice": choice_of(run), "Parts": run["p"], label: y, "Volume": x}
            series.append(Series(name, x, y, _color(name), markers[run["order"]], runs=row, facts=facts))
        across = Axis("Volume (words sent)", 0, 1.08 * max(runs["volume"].max(), 1))
        up = _imbalance_axis(label, runs["imbalance"])
        up = replace(up, low=up.low + as_ratio, high=up.high + as_ratio, ticks=[tick + as_ratio for tick in up.ticks])
        panels.append(Panel(title, across, up, series))
    return Chart(panels, markers if len(markers) > 1 else {})


def time_load_chart(timing: Timing) -> Chart:
    (places, loads, seconds), unit = timed_tasks(timing), unit_of(timing)
    name, factor = time_unit(timing.slowest)
    times, right = factor * seconds, 1.05 * float(loads.max(initial=0)) or 1
    sides = ("Row part", "Column part") if len(places) == 2 else ("Part i", "Part j", "Part k")
    facts = {**dict(zip(sides, places, strict=True)), "Load": loads, f"Time ({name})": times}
    series = [Series("", loads, times, SERIES[0], "circle", facts=facts)]
    if loads.sum():
        expected, k = [0, right * times.sum() / loads.sum()], [seconds.argmax()]
        series.append(Series("If time followed load", [0, right], expected, SERIES[7], dashes="dashed"))
        series.append(Series(f"Slowest {unit}", loads[k], times[k], ACCENT, "circle"))
    up = Axis(f"Time of {timing.kernel} ({name})", 0, 1.05 * max(np.max(line.y, initial=0) for line in series) or 1)
    return Chart([Panel("", Axis(f"Load of a {unit}", 0, right), up, series)])


STUDY_CHARTS = {
    "scaling": scaling_chart,
    "profile": profile_chart,
    "tradeoff": tradeoff_chart,
    "speedup": speedup_chart,
}


def study_chart(name: str, frame: pd.DataFrame) -> Chart:
    """Make one of `STUDY_CHARTS`. If the study was stopped early, each panel says so."""
    chart, made = STUDY_CHARTS[name](frame), runs_made(frame)
    return (
        replace(chart, panels=[replace(own, title=f"{own.title} ({made})") for own in chart.panels]) if made else chart
    )


def _orders(frame: pd.DataFrame) -> list[str]:
    """List the orders in a fixed sequence, so that their looks do not depend on which run came first."""
    present = dict.fromkeys(frame["order"])
    return [order for order in {**ORDERS, **present} if order in present]


def _number(algorithm: str) -> int:
    """Return a fixed number for an algorithm, so that it looks the same in every chart."""
    known = list(dict.fromkeys([*algorithms_for(by_load=False), *algorithms_for(by_load=True)]))
    return known.index(algorithm) if algorithm in known else len(known)


def _color(algorithm: str) -> str:
    return _COLORS[_number(algorithm) % len(_COLORS)]


def _dashes(algorithm: str) -> str:
    return _DASHES[_number(algorithm) % len(_DASHES)]


def _look(algorithm: str) -> tuple[str, str]:
    return _color(algorithm), _MARKERS[_number(algorithm) % len(_MARKERS)]


def _imbalance_axis(label: str, values: pd.Series) -> Axis:
    """The axis starts a little below zero, so that a perfect balance is clear of the frame."""
    low, high = min(float(values.min()), 0), float(values.max())
    if high <= _LOG_FROM:
        return Axis(label, low - 0.05 * (high - low) - 0.001, 1.08 * high + 0.01)
    ticks = [tick for tick in (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000) if tick <= 1.2 * high]
    return Axis(label, 0.88 * (1 + low) - 1, 1.25 * high, "log1p", ticks)


def _counting_axis(label: str, counts: Sequence[int]) -> Axis:
    margin = max(counts[-1] / counts[0], 2) ** 0.05
    return Axis(label, counts[0] / margin, counts[-1] * margin, "log", _thinned(counts))


def _thinned(ticks: Sequence[float]) -> Sequence[float]:
    return ticks[:: len(ticks) // 8 + 1]
