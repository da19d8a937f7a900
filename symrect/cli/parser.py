"""The commands, their options and their help, built from the tables of algorithms, formats and exports."""

import argparse
import sys
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from symrect import __version__
from symrect.algorithms import ALGORITHMS, DEFAULT_MAX_IMBALANCE, DEFAULT_TIME_LIMIT
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS, KERNELS
from symrect.cli.terminal import show
from symrect.core.choices import OBJECTIVES, ORDERS, VIEWS
from symrect.exports import COMPARISON_EXPORTS, RANKING_EXPORTS, RESULT_EXPORTS, TIMING_EXPORTS, Export
from symrect.figures.style import COLOR_MAPS, COLORS, ENTRY_COLORS, SCALES, SIZES
from symrect.readers import FORMATS
from symrect.readers.options import DELIMITERS, ID_RULES

_FILE = "a file or folder, - for standard input, or a name: sample:wordnet, snap:cit-HepTh, suitesparse:HB/1138_bus"
_EXPORT_DETAILS = {"matrix": ": the pattern, unless --values is given", "biggraph": ": a folder or a zip file"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        if sys.version_info >= (3, 14):  # It would colour the help with control characters, which `show` replaces.
            options["color"] = False
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"symrect: error: {message}. See '{self.prog} --help'.\n")

    def print_help(self, file: Any = None) -> None:
        show(self.format_help().rstrip("\n"))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        show(f"symrect {__version__}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="symrect",
        description="Cut a graph or sparse matrix into balanced p x p tiles, and see the result.",
        epilog="Start with 'symrect serve'. Each command has its own --help.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str, example: str, *tables: str) -> argparse.ArgumentParser:
        files = {"serve": ("[FILE...]", "*"), "compare": ("FILE...", "+")}
        usage, count = files.get(name, ("FILE", None))
        found = commands.add_parser(
            name,
            help=summary,
            usage=f"symrect {name} {usage} [OPTIONS]",
            prog=f"symrect {name}",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="\n\n".join([*tables, f"example:\n  symrect {name} {example}"]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        found.add_argument("files" if count else "file", nargs=count, metavar="FILE", help=_FILE)
        found.set_defaults(run=f"{module}:{name}")
        return found

    choices = _choice_tables()
    formats = _table("formats", {name: row.title for name, row in FORMATS.items()})
    kernels = _table("kernels", {name: f"{row.title}. {row.help}" for name, row in KERNELS.items()})

    serve = command("serve", "serve", "open the dashboard in a browser", "graph.mtx --port 8000")
    add = serve.add_argument
    add("--port", type=int, default=5006, metavar="N", help="the port to listen on; 0 picks a free one (default: 5006)")
    add("--address", default="127.0.0.1", metavar="A", help="the address to listen on (default: 127.0.0.1)")
    other_name = "also answer under this name, as behind a proxy; may be repeated"
    add("--allow-websocket-origin", action="append", default=[], metavar="HOST[:PORT]", help=other_name)
    add("--data-dir", metavar="DIR", help="let the page load files from this folder")
    add("--no-browser", action="store_true", help="print the page's address without opening a browser")

    info = command("info", "commands", "show a graph's size, and how it was read", "edges.csv", formats)

    example = "sample:wordnet -p 8 --view upper --order deg"
    partition = command("partition", "commands", "print the cuts and their loads", example, *choices)
    _add_settings(partition)
    add = partition.add_argument_group("details").add_argument
    add(
        "--find",
        metavar="LABEL",
        help="also print this vertex's position, its part and its numbers of entries",
    )
    add("--tile", type=_list_of(int), metavar="I,J", help="also list the vertices that add most to this tile's load")

    summary, example = "write a plot, table, data file or report", "sample:wordnet -p 8 -o tiles.pdf -o cuts.json"
    export = command("export", "commands", summary, example, _export_table(RESULT_EXPORTS), *choices)
    _add_settings(export)
    _add_outputs(export, required=True)

    summary, example = "time a kernel on each tile", "sample:wordnet -p 8 --algorithm bal --kernel spmv"
    measure = command("measure", "timing", summary, example, kernels, _export_table(TIMING_EXPORTS), *choices)
    _add_settings(measure)

    summary = "try several algorithms and orders, and rank them by a kernel's measured time"
    example = "sample:wordnet --kernel spmv --workers 32"
    recommend = command("recommend", "timing", summary, example, kernels, _export_table(RANKING_EXPORTS))
    recommend.add_argument("-p", type=int, help="the number of parts (default: try three values that suit --workers)")
    _add_view_and_time(recommend.add_argument, "stored, or upper for triangles")

    summary = "run several algorithms on several graphs and orders"
    example = "sample:wordnet sample:rmat -p 8,16 --algorithm uni,ptc,opt --view upper -o study.html"
    compare = command("compare", "commands", summary, example, _export_table(COMPARISON_EXPORTS), *choices)
    _add_study(compare)

    summary = "compile everything now, so that later commands start quickly"
    compiling = commands.add_parser("compile", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    compiling.add_argument("--jobs", type=int, metavar="N", help="how many processes compile (default: one per core)")
    compiling.set_defaults(run="compile:compile_all")

    for timed, kernel in ((measure, "spmv"), (recommend, "spmv"), (compare, None)):
        _add_timing(timed, kernel)
        _add_outputs(timed, required=False)
    for printing in (info, partition, measure, recommend, compare):
        printing.add_argument("--json", action="store_true", help="print JSON in place of text")
    for reading in (serve, info, partition, export, measure, recommend, compare):
        _add_reading(reading)
    return parser


def _table(title: str, rows: Mapping[str, str]) -> str:
    return "\n".join([f"{title}:", *(f"  {name:<14}{text}" for name, text in rows.items())])


def _choice_tables() -> list[str]:
    algorithms = {
        name: f"[{', '.join(['p'] * bool(row.for_parts) + ['Z'] * bool(row.for_load))}] {row.title}. {row.help}"
        for name, row in ALGORITHMS.items()
    }
    title = "algorithms (p: works with -p; Z: works with --max-load)"
    return [_table(title, algorithms), _table("orders", ORDERS), _table("views", VIEWS)]


def _export_table(exports: Mapping[str, Export]) -> str:
    rows = {
        name: f"{row.title}{_EXPORT_DETAILS.get(name, '')} ({' '.join(row.extensions)})"
        for name, row in exports.items()
    }
    return _table("outputs (without --what, the first that suits the extension, and the report for .html)", rows)


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def split(text: str) -> list[Any]:
        try:
            return [kind(item.strip()) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected whole numbers with commas between, not {text!r}") from None

    return split


_NAMES: dict[str, Any] = {"type": _list_of(str), "action": "extend", "metavar": "NAME,..."}


def _number(text: str) -> float:
    try:
        return int(text) if text.strip().lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, not {text!r}") from None


def _sizes(text: str) -> str | list[int]:
    return text if text.strip().isalpha() else _list_of(int)(text)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = (
        parser.add_argument_group("goal (give one, usually -p)")
        .add_mutually_exclusive_group(required=True)
        .add_argument
    )
    add("-p", type=int, help="cut into P x P tiles, and make the heaviest as light as possible")
    add("--max-load", type=_number, metavar="Z", help="use as few parts as possible, with no tile's load above Z")
    add("--cuts", help="use your own cuts, such as 0,40,100; column cuts that differ follow a semicolon")
    add("--parts", metavar="FILE", help="use your own parts: a METIS file, a table of vertices, or an attribute's name")
    add("--result", metavar="JSON", help="use a result that was exported earlier, with its settings")
    add = parser.add_argument_group("settings").add_argument
    add("--algorithm", metavar="NAME", help="how to cut (default: ptc with -p, ptl with --max-load, opt for triangles)")
    add("--order", metavar="NAME", help="how to order the vertices before cutting (default: nat)")
    add("--permutation", metavar="FILE", help="use your own order: a list of the vertices, or a table of positions")
    _add_view_and_time(add)
    add("-q", type=int, help="the number of column parts, for uni, nic and chk (default: P)")
    add("--col-parts", metavar="FILE", help="with --parts: the columns' parts, if they differ from the rows'")
    imbalance = f"how far chk may let a tile lie above the average load (default: {DEFAULT_MAX_IMBALANCE})"
    add("--max-imbalance", type=float, metavar="X", help=imbalance)
    add("--part-sizes", type=_sizes, metavar="equal|N,N,...", help="the sizes that bal gives the parts (default: any)")
    add("--objective", metavar="|".join(OBJECTIVES), help="opt lightens the heaviest tile (default) or triangle task")
    add("--seed", type=int, metavar="N", help="the seed of --order random (default: 0)")
    add("--iterations", type=int, metavar="N", help="the most refinements of pbd, pbi, btl and btl-pbi (default: 20)")
    add("--tolerance", type=float, metavar="E", help="pbd and btl stop when cuts move at most E (default: 0.0001)")
    add = parser.add_argument_group("tables of vertices (a column goes by its name, or its number from 0)").add_argument
    add("--vertices", metavar="FILE", help="a table with a row for each vertex, whose columns become attributes")
    add("--col-vertices", metavar="FILE", help="the same for the columns of a bipartite graph")
    add("--vertex-column", metavar="NAME", help="the column with the graph's labels, or 'rows' if there is none")
    add("--part-column", metavar="NAME", help="the column of --parts that holds the parts")
    add("--position-column", metavar="NAME", help="the column of --permutation that holds each vertex's new position")


def _add_view_and_time(add: Callable[..., object], view: str = "stored") -> None:
    add("--view", metavar="NAME", help=f"which form of the matrix to cut: {', '.join(VIEWS)} (default: {view})")
    add("--weighted", action="store_true", default=None, help="count each entry as its absolute value, not as 1")
    seconds = f"how many seconds opt, bal and chk may search (default: {DEFAULT_TIME_LIMIT:g})"
    add("--time-limit", type=float, metavar="S", help=seconds)


def _add_study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("settings", "With no goal, both -p 8 and --max-load nnz/8 are run.").add_argument
    add("-p", type=_list_of(int), action="extend", metavar="P,...", help="the numbers of parts to try")
    add("--max-load", metavar="Z", help="the highest load of a tile: a number, or a share such as nnz/8")
    add("--algorithm", dest="algorithms", **_NAMES, help="the algorithms to run (default: those of the paper's tables)")
    add("--order", dest="orders", **_NAMES, help="the orders of the vertices to try (default: nat,deg,rcm)")
    _add_view_and_time(add)


def _add_timing(parser: argparse.ArgumentParser, kernel: str | None) -> None:
    add = parser.add_argument_group("timing").add_argument
    kernels = f"the computation to time on each tile: {', '.join(KERNELS)} (default: {kernel or 'none'})"
    add("--kernel", default=kernel, metavar="NAME", help=kernels)
    workers = "how many tiles your program runs at once (default: %(default)s)"
    add("--workers", type=int, default=DEFAULT_WORKERS, metavar="N", help=workers)
    budget = "how many seconds to repeat a timing; recommend's choices of one p share them (default: %(default)g)"
    add("--budget", type=float, default=DEFAULT_BUDGET, metavar="S", help=budget)


def _add_outputs(parser: argparse.ArgumentParser, required: bool) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", action="append", required=required, metavar="OUT", help="a file to write; may be repeated")
    add("--what", **_NAMES, help="which of the outputs below to write, if several suit a file's extension")
    add("--size", metavar="NAME", help=f"the width of a figure: {' or '.join(SIZES)}")
    add("--dpi", type=float, default=300, metavar="N", help="the resolution of a PNG or a spy plot (default: 300)")
    add("--color", default="share", metavar="NAME", help=f"what a heatmap's colours show: {', '.join(COLORS)}")
    add("--scale", default="linear", metavar="NAME", help=f"the scale of a heatmap's colours: {', '.join(SCALES)}")
    add("--color-map", default="blues", metavar="NAME", help=f"a heatmap's palette: {', '.join(COLOR_MAPS)}")
    add("--color-range", metavar="LOW,HIGH", help="the values at the ends of the colour scale, in the unit of --color")
    by_value = f"what a spy plot's colours show: {', '.join(ENTRY_COLORS)}; the last two read the values"
    add("--entry-color", default="count", metavar="NAME", help=by_value)
    add("--title", metavar="TEXT", help="replace a figure's title; '' leaves it out")
    add("--name", action="append", metavar="TEXT", help="the name to show for a graph; give one for each FILE")
    add("--font-size", type=float, default=7, metavar="PT", help="the size of a figure's text, in points (default: 7)")
    add("--hide-cuts", action="store_true", help="draw a spy plot without the cuts")
    add("--true-size", action="store_true", help="draw a heatmap's tiles at their true sizes, not as equal squares")
    add("--region", type=_list_of(int), metavar="T,B,L,R", help="zoom a spy plot to rows T to B and columns L to R")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (give these if symrect guesses wrongly)").add_argument
    add("--format", metavar="NAME", help=f"the file's format: {', '.join(FORMATS)}")
    add("--columns", type=_list_of(str), metavar="A,B", help="the source and target columns, by name or number from 0")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds the columns' names")
    add("--delimiter", metavar="NAME", help=f"what separates the columns: {', '.join(DELIMITERS)}")
    add("--decimal", metavar="NAME", help="the values' decimal mark: point or comma")
    rules = " ".join(f"{name}: {text}" for name, text in ID_RULES.items())
    add("--ids", default="auto", metavar="RULE", help=f"how vertex ids become row numbers. {rules}")
    add("--bipartite", action="store_true", help="read sources as rows and targets as columns, each with their own ids")
    add("--zero-based", action="store_true", help="read a Matrix Market file whose indices count from 0")
    add("--member", metavar="NAME", help="which file of an archive, or which variable, array or sheet, to read")
    add(
        "--values",
        action=argparse.BooleanOptionalAction,
        help="read the entries' values (default: if the task uses them)",
    )
    add("--value-column", metavar="NAME", help="the column or attribute that holds the values")
    group = parser.add_argument_group("edge lists larger than memory")
    cluster = group.add_mutually_exclusive_group()
    cluster.add_argument("--dask", action="store_true", help="start a local Dask cluster, and keep the edges on it")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="use the running Dask cluster at this address")
    group.add_argument("--assume-unique", action="store_true", help="skip the costly removal of repeated edges")
