"""The files that a command is asked to write."""

import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from symrect.analysis.kernels import DEFAULT_WORKERS
from symrect.cli.terminal import say
from symrect.errors import SymrectError
from symrect.exports import Export, chosen_exports
from symrect.figures.style import Style
from symrect.runtime.input_files import origins


def outputs_of(arguments: Namespace, table: Mapping[str, Export]) -> dict[Path, str]:
    return chosen_exports(table, list(map(Path, arguments.output)), arguments.what or []) if arguments.output else {}


def writer_for(arguments: Namespace, table: Mapping[str, Export]) -> Callable[[Callable[[str], Any]], None]:
    """Check the outputs now. Return a function that writes them, given the subject for each kind."""
    if not arguments.output:
        return lambda subject: None
    from symrect.exports.write import check_output, write
    from symrect.figures.export_options import ExportOptions

    style = Style(arguments.color, arguments.scale, arguments.true_size, arguments.color_map, arguments.color_range)
    outputs = outputs_of(arguments, table)
    names = getattr(arguments, "files", None) or [arguments.file]
    given = {name: getattr(arguments, name) for name in ("size", "dpi", "region", "title", "font_size", "entry_color")}
    given["workers"] = getattr(arguments, "workers", DEFAULT_WORKERS)
    options = ExportOptions(style, names=_display_names(names, arguments.name), cuts=not arguments.hide_cuts, **given)
    inputs = [found for name in names for found in origins(sys.stdin if name == "-" else name)]
    others = (getattr(arguments, name, None) for name in ("parts", "col_parts", "permutation"))
    inputs += [found for name in others if name for found in origins(name)]
    for path, what in outputs.items():
        check_output(path, table[what], inputs)

    def write_all(subject: Callable[[str], Any]) -> None:
        for path, what in outputs.items():
            write(found := subject(what), path, what, options)
            holds_entries = what == "matrix" or (table[what].values and what != "biggraph")
            has_values = holds_entries and path.suffix != ".bin" and found.matrix.graph._data.has_values
            say(f"Wrote {path}: {table[what].title_for(has_values) if holds_entries else table[what].title}.")

    return write_all


def _display_names(files: list[str], given: list[str] | None) -> Any:
    from symrect.analysis.study import named

    if given and len(given) != len(files):
        raise SymrectError(f"Give --name once for each of the {len(files)} files, in their order.")
    if not given or len(given) == 1:
        return given and given[0]
    return {
        own: shown for name, shown in zip(named(files), given, strict=True) for own in (name, name.rpartition(":")[2])
    }
