"""Results and cuts as text, and text as cuts, for the dashboard, the report and the command line alike."""

import re
from itertools import compress
from typing import Any

from symrect.algorithms import ALGORITHMS
from symrect.analysis.timing import Timing, unit_of
from symrect.core.graph import Matrix
from symrect.core.inspection import entries_at
from symrect.core.partition import Partition, averaged_tiles, is_symmetric, minimised, unmet_balance_limit
from symrect.errors import SymrectError, quoted

RATIO = "Heaviest / average"  # The imbalance is this less one.


def one_line(name: str, most: int = 32) -> str:
    """Make a name fit on one line of a figure."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.{1 if seconds < 0.01 else 0}f} ms"


def time_unit(seconds: float) -> tuple[str, float]:
    """Return the unit in which a time has one to three digits, and how many of those make a second."""
    return ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)


def short_time(seconds: float) -> str:
    unit, factor = time_unit(seconds)
    return f"{float(f'{factor * seconds:.3g}'):g} {unit}"


def load_text(load: float) -> str:
    """Show a whole load in full, and a fractional one to about four digits."""
    return f"{load:,}" if isinstance(load, int) else f"{load:,.0f}" if 1000 <= abs(load) < 1e15 else f"{load:.4g}"


def average_text(result: Partition) -> str:
    average = result.matrix._data.total_load / averaged_tiles(result)
    digits = 2 if average < 10 else 3
    return f"{average:,.0f}" if 100 <= average < 1e15 else f"{average:#.{digits}g}".rstrip(".")


def short_count(count: int) -> str:
    """Show a count in full up to four digits, and a larger one to three digits, as 134 k."""
    rounded = float(f"{count:.3g}")
    thousands = min(len(f"{rounded:.0f}"[1:]) // 3, 3)
    return f"{count:,}" if count < 10_000 else f"{rounded / 1000**thousands:g} {' kMG'[thousands]}"


def load_noun(matrix: Matrix) -> str:
    """Name what a load counts."""
    return "weight" if matrix.weighted else "entries"


def gap_text(value: float, base: float, in_parts: bool) -> str:
    """Say how far a load, or a number of parts, lies above another."""
    if in_parts:
        return f"+{value - base} part{'' if value - base == 1 else 's'}"
    percent = 100 * (value - base) / (base or 1)
    return "<0.1%" if 0 < percent < 0.05 else f"+{percent:.1f}%"


def precision_note(result: Partition) -> str:
    return ", to one part in a million" if isinstance(minimised(result), float) else ""


def quality_text(result: Partition) -> str:
    algorithm, bound = ALGORITHMS.get(result.algorithm, ALGORITHMS["ptc"]), load_text(result.lower_bound)
    scope = "for any order" if algorithm.moves else "for this order"
    if (limit := unmet_balance_limit(result)) is not None:
        return f"above the limit of {load_text(limit)} that max_imbalance sets (proven bound {scope}: {bound})"
    if result.optimal:
        return f"proven optimal {scope}{precision_note(result)}"
    if not algorithm.has_time_limit:  # A heuristic's bound is weak, so a gap to it would mislead.
        advice = "; opt finds and proves better cuts" if is_symmetric(result) and algorithm.symmetric else ""
        return f"not proven optimal (bound {scope}: {bound}){advice}"
    gap = gap_text(minimised(result), result.lower_bound, result.load_limit is not None)
    return f"at most {gap.lstrip('+')} above the best {scope} (proven bound: {bound})"


def headline(result: Partition, with_volume: bool = True) -> list[tuple[str, str, str]]:
    """Return the name, value and detail of each headline figure. The volume takes a pass over the entries."""
    matrix, (rows, cols) = result.matrix, result.matrix.shape
    data, tiles = matrix._data, averaged_tiles(result)
    parts = f"{result.p:,}" if result.p == result.q else f"{result.p:,} × {result.q:,}"
    order = f"{data.given_order} within parts" if data.moved else f"{matrix.order} order"
    limit = f"limit {load_text(result.load_limit)}" if result.load_limit else f"average {average_text(result)}"
    whole = "Weight" if matrix.weighted else "Entries"
    tasks = [("Heaviest task", load_text(minimised(result)), "three tiles")] if result.objective == "triangles" else []
    volume = result.volume if with_volume else None
    return [
        ("Imbalance", f"{result.imbalance:.2f}", "heaviest / average − 1"),
        *([] if volume is None else [("Volume", f"{volume:,}", "words sent in y = A x")]),
        ("Heaviest tile", load_text(result.max_load), limit),
        *tasks,
        ("Parts", parts, f"{tiles:,} tile{'s' * (tiles > 1)}"),
        ("Time", duration(result.seconds), result.algorithm),
        ("Vertices", f"{rows:,}" if rows == cols else f"{rows:,} × {cols:,}", order),
        (whole, load_text(data.total_load if matrix.weighted else matrix.nnz), f"{matrix.view} view"),
    ]


def figure_lines(figures: list[tuple[str, str, str]]) -> list[str]:
    return [f"{name:<15}{value}  ({detail})" for name, value, detail in figures]


def timing_headline(timing: Timing, workers: int) -> list[tuple[str, str, str]]:
    unit, ran, makespan = unit_of(timing), int((timing.seconds > 0).sum()), timing.makespan(workers)
    spread = "unknown" if timing.passes < 2 else f"{timing.spread:.0%}"
    return [
        (f"Slowest {unit}", short_time(timing.slowest), f"mean {short_time(timing.total / max(ran, 1))}"),
        ("Total", short_time(timing.total), f"{ran:,} {unit}{'s' * (ran != 1)} of {timing.kernel}"),
        ("Makespan", short_time(makespan), f"on {workers:,} worker{'s' * (workers > 1)}"),
        ("Spread", spread, f"interquartile, {timing.passes} pass{'es' * (timing.passes > 1)}"),
    ]


def choice_names(ranking: Any) -> list[str]:
    """Name each row of a ranking. If `recommend` tried several values of p, the name includes its p."""
    several = ranking["p"].nunique() > 1
    return [f"{name} at p = {p}" if several else name for name, p in zip(ranking["choice"], ranking["p"], strict=True)]


def verdict(ranking: Any) -> str:
    """Sum up what `recommend` found."""
    first, best = ranking.iloc[0], list(compress(choice_names(ranking), ranking["rank"] == 1))
    best_few = best if len(best) <= 7 else [*best[:4], f"{len(best) - 4} others"]
    tied = "all of them" if len(best) == len(ranking) else f"{', '.join(best_few[:-1])} and {best_few[-1]}"
    found = f"{best[0]} is the fastest" if len(best) == 1 else f"it is a tie between {tied}"
    workers = f"{first['workers']:,} worker{'s' * int(first['workers'] > 1)}"
    parts = "" if ranking["p"].nunique() > 1 else f" at p = {first['p']}"
    tie_break = f" Of those, {best[0]} sends the fewest words." if len(best) > 1 and "volume" in ranking else ""
    time = "about " * (len(best) > 1) + short_time(ranking["makespan"].min())
    return f"For {first['kernel']} on {workers}{parts}, {found}: {time}.{tie_break}"


def vertex_text(result: Partition, found: dict[str, Any]) -> str:
    """Put what `result.find` has returned into words."""
    places = [
        f"{word} {found[side]:,} (part {found[side + '_part']:,})"
        for side, word in (("row", "row"), ("col", "column"))
        if found[side] is not None
    ]
    if (found["row"], found["row_part"]) == (found["col"], found["col_part"]):
        places = [places[0].replace("row", "row and column")]
    text = f"{found['label']} is {' and '.join(places)}."
    if found["degree"] is None:
        return text
    counts = []
    for axis, (word, at) in enumerate((("row", found["row"]), ("column", found["col"]))):
        if at is not None:
            count = entries_at(result.matrix._data, at, axis)
            counts.append(f"{word} has {count:,} entr{'y' if count == 1 else 'ies'}")
    return f"{text} Its {', and its '.join(counts)}."


def cuts_text(result: Partition) -> str:
    return listed_cuts(result.row_cuts.tolist(), result.col_cuts.tolist())


def listed_cuts(rows: list[int], cols: list[int]) -> str:
    return "; ".join(", ".join(map(str, cuts)) for cuts in ([rows] if rows == cols else [rows, cols]))


def parsed_cuts(text: str, shape: tuple[int, int]) -> tuple[list[int], list[int]]:
    """Read cuts as people type or paste them. The ends may be left out, and column cuts follow a semicolon."""
    sides = [re.findall(r"[^\s,()\[\]]+", side) for side in text.strip().rstrip(";").split(";")]
    if len(sides) > 2 or not all(sides):
        raise SymrectError("Write cuts like 0, 40, 100. If columns have their own, put those after a semicolon.")
    for word in sides[0] + sides[-1]:
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise SymrectError(f"Cuts are whole numbers from 0 up, and {quoted(word)} is not one.")

    def with_ends(words: list[str], n: int) -> list[int]:
        cuts = list(map(int, words))
        return [0] * (cuts[0] > 0) + cuts + [n] * (cuts[-1] < n)

    return with_ends(sides[0], shape[0]), with_ends(sides[-1], shape[1])


def parsed_region(text: str) -> tuple[int, int, int, int]:
    """Read the first and last row, and the same for columns if they differ."""
    # A comma separates thousands, as the page prints them, if ranges are left without such commas.
    if re.fullmatch(
        r"(\s*[0-9]+\s*(-|–|:|to)\s*[0-9]+\s*([,;]|$)){1,2}", plain := re.sub(r"(?<=[0-9]),(?=[0-9]{3}\b)", "", text)
    ):
        text = plain
    numbers = [int(word[:18]) for word in re.findall(r"[0-9]+", text)]
    if len(numbers) not in (2, 4) or re.search(r"[^0-9\s,;:\-–to]", text):
        raise SymrectError("Write a region like 0-99, 200-299: the rows, and then the columns.")
    top, bottom, left, right = (numbers * 2)[:4]
    return top, bottom + 1, left, right + 1
