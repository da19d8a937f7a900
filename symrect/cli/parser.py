"""The commands, their options and their help, built from the tables of algorithms, formats and exports."""

import argparse
import sys
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from symrect import __version__
from symrect.algorithms import ALGORITHMS, DEFAULT_TIME_LIMIT
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS, KERNELS
from symrect.cli.terminal import show
from symrect.core.choices import OBJECTIVES, ORDERS, VIEWS
from symrect.exports import OF_COMPARISON, OF_RANKING, OF_RESULT, OF_TIMING, Export
from symrect.figures.style import COLOR_MAPS, COLORS, SCALES, SIZES
from symrect.readers import FORMATS
from symrect.readers.options import DELIMITERS, ID_RULES

_FILE = "a file or folder, - for standard input, or a name: sample:wordnet, snap:cit-HepTh, suitesparse:HB/1138_bus"
_EXPORT_DETAILS = {"matrix": ": the pattern, unless --values is given", "biggraph": ": a folder, or one packed"}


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

    def command(name: str, run: str, summary: str, example: str, *tables: str) -> argparse.ArgumentParser:
        found = commands.add_parser(
            name,
            help=summary,
            usage=f"symrect {name} {({'serve': '[FILE...]', 'compare': 'FILE...', 'compile': ''}).get(name, 'FILE')} [OPTIONS]",
            prog=f"symrect {name}",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="\n\n".join([*tables, f"example:\n  symrect {name} {example}"]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        found.set_defaults(run=run)
        return found

    choices = _choice_tables()
    serve = command("serve", "serve:serve", "open the dashboard in a browser", "graph.mtx --port 8000")
    serve.add_argument("files", nargs="*", metavar="FILE", help=_FILE)
    serve.add_argument("--port", type=int, default=5006, metavar="N", help="0 picks a free one (default: 5006)")
    serve.add_argument("--address", default="127.0.0.1", metavar="A", help="where to listen (default: 127.0.0.1)")
    serve.add_argument("--data-dir", metavar="DIR", help="let the page load files from this folder")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")

    formats = _table("formats", {name: row.title for name, row in FORMATS.items()})
    info = command("info", "commands:info", "show a graph's size, and how it was read", "edges.csv", formats)
    info.add_argument("file", metavar="FILE", help=_FILE)

    example = "sample:wordnet -p 8 --view upper --order deg"
    partition = command("partition", "commands:partition", "print the cuts and their loads", example, *choices)
    export = command(
        "export",
        "commands:export",
        "write a plot, table, data file or report",
        "sample:wordnet -p 8 -o tiles.pdf -o cuts.json",
        _export_table(OF_RESULT),
        *choices,
    )
    for single in (partition, export):
        _add_settings(single)
    _add_outputs(export, required=True)
    closer = partition.add_argument_group("a closer look")
    closer.add_argument("--find", metavar="LABEL", help="give a vertex's position, part and degree")
    closer.add_argument("--tile", type=_list_of(int), metavar="I,J", help="list the vertices that weigh most in it")

    kernels = _table("kernels", {name: f"{row.title}. {row.help}" for name, row in KERNELS.items()})
    example = "sample:wordnet -p 8 --algorithm bal --kernel spmv"
    measure = command(
        "measure", "timing:measure", "time a kernel on each tile", example, kernels, _export_table(OF_TIMING), *choices
    )
    _add_settings(measure)
    summary, example = (
        "try a short list of choices, and rank them by measured time",
        "sample:wordnet -p 8 --kernel spmv --workers 32",
    )
    recommend = command("recommend", "timing:recommend", summary, example, kernels, _export_table(OF_RANKING))
    recommend.add_argument("file", metavar="FILE", help=_FILE)
    recommend.add_argument("-p", type=int, required=True, help="the number of parts")
    _add_view_and_time(recommend)
    for timed in (measure, recommend):
        _add_timing(timed, "spmv")
        _add_outputs(timed, required=False)

    compare = command(
        "compare",
        "commands:compare",
        "run several algorithms on several graphs and orders",
        "sample:wordnet sample:rmat -p 8,16 --algorithm uni,ptc,opt --view upper -o study.html",
        _export_table(OF_COMPARISON),
        *choices,
    )
    _add_study(compare)
    _add_timing(compare, None)
    _add_outputs(compare, required=False)

    summary = "compile everything now, so that no later command has to wait"
    compiling = command("compile", "compile:compile_all", summary, "--jobs 4")
    compiling.add_argument(
        "--jobs", type=int, metavar="N", help="how many processes compile (default: one for each core)"
    )

    for printing in (info, partition, measure, recommend, compare):
        printing.add_argument("--json", action="store_true", help="print JSON")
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
    return [
        _table("algorithms, with the goals they take", algorithms),
        _table("orders", ORDERS),
        _table("views", VIEWS),
    ]


def _export_table(exports: Mapping[str, Export]) -> str:
    rows = {
        name: f"{row.title}{_EXPORT_DETAILS.get(name, '')} ({' '.join(row.extensions)})"
        for name, row in exports.items()
    }
    return _table("outputs (without --what, the first that suits the extension)", rows)


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def split(text: str) -> list[Any]:
        try:
            return [kind(item.strip()) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected whole numbers with commas between, not {text!r}") from None

    return split


def _number(text: str) -> float:
    try:
        return int(text) if text.strip().lstrip("+-").isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, not {text!r}") from None


def _sizes(text: str) -> str | list[int]:
    return text if text.strip().isalpha() else _list_of(int)(text)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=_FILE)
    goal = parser.add_argument_group("goal (give one)").add_mutually_exclusive_group(required=True)
    goal.add_argument("-p", type=int, help="the number of parts")
    goal.add_argument("--max-load", type=_number, metavar="Z", help="the highest load that a tile may have")
    goal.add_argument("--cuts", help="your own cuts, such as 0,40,100; a ; puts column cuts after row cuts")
    goal.add_argument("--result", metavar="JSON", help="a result that was exported earlier, with its settings")
    group = parser.add_argument_group("settings")
    group.add_argument("--algorithm", metavar="NAME", help="default: ptc with -p, ptl with --max-load")
    group.add_argument("--order", metavar="NAME", help="default: nat")
    _add_view_and_time(group)
    group.add_argument("-q", type=int, help="the number of column parts, for uni and nic (default: P)")
    group.add_argument("--part-sizes", type=_sizes, metavar="equal|N,N,...", help="for bal (default: any sizes)")
    group.add_argument("--objective", metavar="|".join(OBJECTIVES), help="what opt minimises (default: tile)")
    group.add_argument("--seed", type=int, metavar="N", help="for the random order (default: 0)")
    group.add_argument("--iterations", type=int, metavar="N", help="for pbd, pbi and btl (default: 20)")
    group.add_argument("--tolerance", type=float, metavar="E", help="for pbd and btl (default: 0.0001)")


def _add_view_and_time(group: Any) -> None:
    group.add_argument("--view", metavar="NAME", help="default: stored")
    group.add_argument("--weighted", action="store_true", default=None, help="a load is the sum of |value|")
    group.add_argument(
        "--time-limit", type=float, metavar="S", help=f"seconds for opt and bal (default: {DEFAULT_TIME_LIMIT:g})"
    )


def _add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=_FILE)
    group = parser.add_argument_group("settings", "With no goal, both -p 8 and --max-load nnz/8 are studied.")
    names: dict[str, Any] = {"type": _list_of(str), "action": "extend", "metavar": "NAME,..."}
    group.add_argument("-p", type=_list_of(int), action="extend", metavar="P,...", help="numbers of parts")
    group.add_argument("--max-load", metavar="Z", help="a load limit, or a share of the entries such as nnz/8")
    group.add_argument("--algorithm", dest="algorithms", **names, help="default: those of the paper's tables")
    group.add_argument("--order", dest="orders", **names, help="default: nat,deg,rcm")
    _add_view_and_time(group)


def _add_timing(parser: argparse.ArgumentParser, kernel: str | None) -> None:
    group = parser.add_argument_group("timing")
    group.add_argument(
        "--kernel", default=kernel, metavar="NAME", help=f"{', '.join(KERNELS)} (default: {kernel or 'none'})"
    )
    group.add_argument(
        "--workers", type=int, default=DEFAULT_WORKERS, metavar="N", help="for the makespan (default: %(default)s)"
    )
    group.add_argument(
        "--budget", type=float, default=DEFAULT_BUDGET, metavar="S", help="seconds of repeats (default: %(default)g)"
    )


def _add_outputs(parser: argparse.ArgumentParser, required: bool) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", action="append", required=required, metavar="OUT", help="may be repeated")
    group.add_argument(
        "--what",
        type=_list_of(str),
        action="extend",
        metavar="NAME,...",
        help="which outputs, where an extension leaves a choice",
    )
    group.add_argument("--size", metavar="NAME", help=" or ".join(SIZES))
    group.add_argument("--dpi", type=float, default=300, metavar="N", help="of a PNG, and of a spy plot (default: 300)")
    group.add_argument("--color", default="share", metavar="NAME", help=f"of a heatmap: {', '.join(COLORS)}")
    group.add_argument("--scale", default="linear", metavar="NAME", help=f"of its colours: {', '.join(SCALES)}")
    group.add_argument("--color-map", default="blues", metavar="NAME", help=", ".join(COLOR_MAPS))
    group.add_argument("--color-range", metavar="LOW,HIGH", help="the ends of the colours, in the unit of --color")
    group.add_argument("--title", metavar="TEXT", help="of a figure; '' leaves it out")
    group.add_argument("--name", action="append", metavar="TEXT", help="a graph's display name; one for each FILE")
    group.add_argument("--font-size", type=float, default=7, metavar="PT", help="default: 7")
    group.add_argument("--hide-cuts", action="store_true", help="in a spy plot")
    group.add_argument("--true-size", action="store_true", help="draw tiles at their true sizes")
    group.add_argument("--region", type=_list_of(int), metavar="T,B,L,R", help="of a spy plot: top,bottom,left,right")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading, where a guess needs correcting")
    group.add_argument("--format", metavar="NAME", help=", ".join(FORMATS))
    group.add_argument("--columns", type=_list_of(str), metavar="A,B", help="source and target, by name or from 0")
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    group.add_argument("--delimiter", metavar="NAME", help=", ".join(DELIMITERS))
    rules = " ".join(f"{name}: {text}" for name, text in ID_RULES.items())
    group.add_argument("--ids", default="auto", metavar="RULE", help=rules)
    group.add_argument("--zero-based", action="store_true", help="a Matrix Market file counts from 0")
    group.add_argument("--member", metavar="NAME", help="the file in an archive, or the variable, array or sheet")
    group.add_argument(
        "--values", action=argparse.BooleanOptionalAction, help="keep the values (default: where needed)"
    )
    group.add_argument("--value-column", metavar="NAME", help="the column or attribute that holds them")
    group = parser.add_argument_group("edge lists larger than memory")
    cluster = group.add_mutually_exclusive_group()
    cluster.add_argument("--dask", action="store_true", help="start a local Dask cluster")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="join a running one")
    group.add_argument("--assume-unique", action="store_true", help="skip the costly removal of repeated edges")
