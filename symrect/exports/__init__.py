"""The table of what can be exported: a new kind is one function and one row. It imports nothing heavy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from symrect.errors import SymrectError, check_choice

_PLOT = (".png", ".svg", ".pdf", ".html")
_TABLE = (".tex", ".csv")


@dataclass(frozen=True)
class Export:
    title: str
    help: str
    extensions: tuple[str, ...]
    writer: str  # "module:function". It is called with the subject, the open file, its extension and the options.
    values: bool = False  # it carries the entries' values, so those are read for it where the source has some
    folder: bool = False  # a name without one of the extensions is a folder, which the writer gets in place of a file

    @property
    def is_plot(self) -> bool:
        return self.extensions == _PLOT

    def title_for(self, with_values: bool) -> str:
        """Say whether the entries have their values, because a product with the pattern alone would be wrong."""
        return f"{self.title} ({'with values' if with_values else 'pattern'})"

    def is_default_for(self, path: Path) -> bool:
        """A folder, or a plot as HTML, has to be asked for by name. Otherwise an HTML file is the report."""
        return path.suffix.lower() in self.extensions and not (self.is_plot and _is_html(path))

    def suits(self, path: Path) -> bool:
        return path.suffix.lower() in self.extensions or self.is_folder(path)

    def is_folder(self, path: Path) -> bool:
        taken = {
            ending for table in (RESULT_EXPORTS, STUDY_EXPORTS) for row in table.values() for ending in row.extensions
        }
        return self.folder and path.suffix.lower() not in taken


def _is_html(path: Path) -> bool:
    return path.suffix.lower() == ".html"


# There is one table for each kind of subject. If no output is named, the first row with the file's extension is used.
RESULT_EXPORTS = {
    "heatmap": Export("Tile heatmap", "Each tile's load, as a colour and as a share.", _PLOT, "pictures:write_heatmap"),
    "spy": Export("Spy plot", "Where the entries lie, with the cuts.", _PLOT, "pictures:write_spy"),
    "result": Export(
        "Cuts and settings", "A saved result, which symrect opens again.", (".json",), "data:write_result"
    ),
    "loads": Export("Tile loads", "The load of every tile, as a p × q table.", (".csv", ".tex"), "data:write_loads"),
    "parts": Export(
        "Each vertex's part", "Each vertex's label, new position and part.", (".csv",), "vertices:write_parts"
    ),
    "matrix": Export(
        "Reordered matrix",
        "The whole matrix in its new order, for SciPy or as Matrix Market.",
        (".mtx", ".npz"),
        "entries:write_matrix",
    ),
    "tiles": Export(
        "Entries by tile",
        "All entries sorted by tile, with the cuts and the order. Most kernels want this one.",
        (".parquet", ".npz"),
        "tiles:write_tiles",
        values=True,
    ),
    "edges": Export(
        "Relabelled edges",
        "An edge list whose ids are the new positions.",
        (".txt", ".tsv", ".csv", ".bin"),
        "entries:write_edges",
        values=True,
    ),
    "permutation": Export(
        "Permutation",
        "The original vertex at each new position.",
        (".npy", ".txt", ".npz"),
        "vertices:write_permutation",
    ),
    "sarma": Export(
        "Cuts for SARMA", "The cuts, as the C++ library SARMA writes them.", (".txt", ".cuts"), "data:write_sarma"
    ),
    "bbtc": Export(
        "Tiles for bbTC", "For the triangle counter bbTC. It needs the upper view.", (".bcsr",), "bbtc:write_bbtc"
    ),
    "biggraph": Export(
        "PyTorch-BigGraph",
        "A folder to train on, with a bucket for each tile.",
        (".zip",),
        "biggraph:write_biggraph",
        values=True,
        folder=True,
    ),
    "report": Export(
        "Report", "One page with the figures, plots and tables, which opens offline.", (".html",), "report:write_report"
    ),
}
RESULT_LIST_EXPORTS = {
    "heatmap": Export(
        "Heatmap grid", "A heatmap for each result, all on one colour scale.", _PLOT, "pictures:write_heatmap"
    ),
    "spy": Export("Spy plots", "A spy plot for each order.", _PLOT, "pictures:write_spy"),
    "report": Export(
        "Report", "One page with the figures, plots and tables, which opens offline.", (".html",), "report:write_report"
    ),
}
STUDY_EXPORTS = {
    "runs": Export("All runs", "One row for each run.", (".csv",), "study_tables:write_runs"),
    "imbalance": Export(
        "Imbalance", "The imbalance of each algorithm, by graph and order.", _TABLE, "study_tables:write_imbalance"
    ),
    "parts-needed": Export(
        "Parts needed",
        "The parts that each algorithm needs for the load limit.",
        _TABLE,
        "study_tables:write_parts_needed",
    ),
    "volume": Export(
        "Communication volume",
        "The words sent in one product, by graph and order.",
        _TABLE,
        "study_tables:write_volume",
    ),
    "time": Export("Running times", "How long each algorithm took.", _TABLE, "study_tables:write_time"),
    "profile": Export(
        "Performance profiles",
        "How often each algorithm comes within a ratio of the best.",
        _PLOT,
        "pictures:write_profile",
    ),
    "scaling": Export(
        "Imbalance against p", "How the imbalance grows with the number of parts.", _PLOT, "pictures:write_scaling"
    ),
    "tradeoff": Export(
        "Imbalance against volume", "What equal tiles cost in words sent.", _PLOT, "pictures:write_tradeoff"
    ),
    "kernel": Export(
        "Kernel times",
        "The slowest tile, the total and the makespan of each choice.",
        _TABLE,
        "study_tables:write_kernel",
    ),
    "speedup": Export(
        "Speed-up against workers",
        "Which choice is fastest for each number of workers.",
        _PLOT,
        "pictures:write_speedup",
    ),
    "report": Export(
        "Report", "One page with the figures, plots and tables, which opens offline.", (".html",), "report:write_report"
    ),
}
RANKING_EXPORTS = {name: STUDY_EXPORTS[name] for name in ("kernel", "speedup", "tradeoff", "runs", "report")}
TIMING_EXPORTS = {
    "heatmap": Export("Heatmap of times", "Each tile's measured time.", _PLOT, "pictures:write_heatmap"),
    "time-load": Export(
        "Time against load", "Whether a tile's time follows its load.", _PLOT, "pictures:write_time_load"
    ),
    "times": Export(
        "Each tile's time", "The load and the seconds of each task.", (".csv", ".json"), "times:write_times"
    ),
    "report": Export(
        "Report", "One page with the figures, plots and tables, which opens offline.", (".html",), "report:write_report"
    ),
}
# `symrect compare` has both a study and its results.
COMPARISON_EXPORTS = {
    **STUDY_EXPORTS,
    **{name: row for name, row in RESULT_LIST_EXPORTS.items() if name not in STUDY_EXPORTS},
}


def chosen_export(table: Mapping[str, Export], path: Path, what: str | None) -> str:
    names = list(table) if what is None else [check_choice(what, table, "export")]
    for name in names:
        if table[name].suits(path) if what else table[name].is_default_for(path):
            return name
    endings = ", ".join(dict.fromkeys(ending for name in names for ending in table[name].extensions))
    raise SymrectError(f"Cannot export {f'{what} ' if what else ''}to {path.name!r}. End its name in: {endings}.")


def chosen_exports(table: Mapping[str, Export], paths: Sequence[Path], kinds: Sequence[str]) -> dict[Path, str]:
    """Give each path the first unused one of `kinds` that suits it. If none does, its extension decides.

    HTML files choose last, and a plot is not used again for them, so that a report can be written beside a figure.
    """
    names, chosen = [check_choice(kind, table, "export") for kind in kinds], dict.fromkeys(paths, "")
    unused = list(names)
    for path in sorted(chosen, key=_is_html):
        if free := [name for name in unused if table[name].suits(path)]:
            chosen[path] = unused.pop(unused.index(free[0]))
        elif not _is_html(path):
            chosen[path] = next((name for name in names[::-1] if table[name].suits(path)), "")
    if names and names[-1] not in chosen.values():
        unmatched = [path for path in paths if not table[names[-1]].suits(path)]
        if unmatched:
            chosen_export(table, unmatched[0], names[-1])  # which refuses, and names the endings that would do
        chosen[paths[-1]] = names[-1]
    return {path: name or chosen_export(table, path, None) for path, name in chosen.items()}
