"""`export`: pick the kind of output from a file's extension, and write it whole."""

import io
import os
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any

from symrect.analysis.kernels import DEFAULT_WORKERS
from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.errors import SymrectError
from symrect.exports import (
    RANKING_EXPORTS,
    RESULT_EXPORTS,
    RESULT_LIST_EXPORTS,
    STUDY_EXPORTS,
    TIMING_EXPORTS,
    Export,
    chosen_export,
)
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.style import Style
from symrect.readers.objects import is_instance
from symrect.runtime.input_files import Origin, refuse_input
from symrect.runtime.whole_file import check_folder, check_writable, scratch_folder, whole_file, whole_folder


def export(
    subject: Any,
    path: str | os.PathLike[str],
    what: str | None = None,
    *,
    size: str | None = None,
    dpi: float = 300,
    color: str = "share",
    scale: str = "linear",
    true_size: bool = False,
    region: tuple[int, int, int, int] | None = None,
    title: str | None = None,
    names: str | Mapping[str, str] | None = None,
    font_size: float = FONT_SIZE,
    color_map: str = "blues",
    color_range: tuple[float, float] | None = None,
    cuts: bool = True,
    entry_color: str = "count",
    workers: int = DEFAULT_WORKERS,
) -> None:
    """Write a plot, a table, a data file or a report. The file is written whole or not at all.

    | Subject | Choices for `what` |
    | --- | --- |
    | A result | `heatmap`, `spy`, `result`, `loads`, `parts`, `matrix`, `report` |
    | A result, for your kernel | `tiles`, `edges`, `permutation`, `sarma`, `bbtc`, `biggraph` |
    | A list of results | `heatmap`, `spy`, `report` |
    | A timing | `heatmap`, `time-load`, `times`, `report` |
    | A ranking from `recommend` | `kernel`, `speedup`, `tradeoff`, `runs`, `report` |
    | A study from `compare` | Also `imbalance`, `volume`, `parts-needed`, `time`, `profile`, `scaling` |

    Args:
        subject: What to export, as in the table above.
        path: Where to write. Its extension sets the file type. A plot is a `.png`, `.svg`, `.pdf` or `.html` file,
            and the last is interactive.
        what: Which output to write. The default is the first that suits the extension, and `report` for `.html`.
        size: A figure's width on the page, `one-column` or `two-column`.
        dpi: The resolution of a PNG file, and of a spy plot.
        color: What a heatmap's colour shows: the tile's `share` of the load, its load `relative` to the average, its
            `density`, or its `volume`, which is the words that it sends and receives.
        scale: The colour scale, `linear`, `log`, or `diverging`, which runs from an eighth of the average to
            eight times it, in colours of its own.
        true_size: Draw each tile as wide and as tall as its parts are.
        region: The rows and columns that a spy plot shows, as top, bottom, left, right.
        title: A figure's title. `""` leaves it out.
        names: The name to show for the graph, or a dict from the graphs' own names to those to show.
        font_size: The size of a figure's text, in points.
        color_map: `blues`, `viridis`, `cividis` or `greys`.
        color_range: The low and high ends of a heatmap's colours, in the unit of `color`.
        cuts: Whether a spy plot shows the cuts.
        entry_color: What a spy plot's colour shows: the `count` of the entries in each dot, their largest
            `magnitude`, or their `sign`. The last two need a graph that was loaded with its values.
        workers: For a timing's report or JSON, the number of workers whose makespan it gives.

    Returns:
        Nothing.

    Raises:
        SymrectError: The output does not suit the subject or the extension, an option is invalid, the path cannot be
            written, or the path is a file that the graph was read from.

    Examples:
        >>> import pathlib, symrect
        >>> symrect.export(symrect.evaluate("sample:toy", [0, 4, 16]), "loads.csv")
        >>> pathlib.Path("loads.csv").read_text().split()
        ['12,7', '7,35']
    """
    path = Path(os.path.expanduser(path))
    style = Style(color, scale, true_size, color_map, color_range)
    options = ExportOptions(style, size, dpi, region, title, font_size, names, cuts, entry_color, workers)
    write(subject, path, chosen_export(exports_of(subject), path, what), options)


def check_output(path: Path, row: Export, inputs: Iterable[Origin]) -> None:
    refuse_input(path, inputs)
    if row.is_folder(path):
        check_folder(path, _own_folder(row))
    else:
        check_writable(path)


def write(subject: Any, path: Path, what: str, options: ExportOptions) -> None:
    row = exports_of(subject)[what]
    check_output(path, row, _inputs_of(subject))
    try:
        if row.is_folder(path):
            with whole_folder(path, _own_folder(row)) as folder:
                _writer(row)(subject, folder, "", options)
        else:
            with whole_file(path) as file:
                _write_to(file, subject, row, path.suffix.lower(), options)
    except OSError as error:
        raise SymrectError(f"Cannot write {path}: {error.strerror or error}.") from None


def _writer(row: Export) -> Any:
    return resolve_name(f"symrect.exports.{row.writer}")


def _own_folder(row: Export) -> Any:
    return resolve_name(f"symrect.exports.{row.writer.partition(':')[0]}:is_own_folder")


def _write_to(file: IO[bytes], subject: Any, row: Export, extension: str, options: ExportOptions) -> None:
    if not row.folder:
        _writer(row)(subject, file, extension, options)
        return
    with (
        scratch_folder() as folder,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        _writer(row)(subject, folder, "", options)
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)


def _inputs_of(subject: Any) -> list[Origin]:
    if isinstance(subject, Timing):
        return subject.result.matrix.graph._data.origins
    if is_instance(subject, "pandas", "DataFrame"):
        return list(subject.attrs.get("inputs", []))
    results = [subject] if isinstance(subject, Partition) else subject
    return [found for result in results for found in result.matrix.graph._data.origins]


def exports_of(subject: Any) -> dict[str, Export]:
    if isinstance(subject, Partition):
        return RESULT_EXPORTS
    if isinstance(subject, Timing):
        return TIMING_EXPORTS
    if isinstance(subject, list | tuple) and subject and all(isinstance(item, Partition) for item in subject):
        return RESULT_LIST_EXPORTS
    if is_instance(subject, "pandas", "DataFrame") and {"goal", "imbalance", "error"} <= set(subject.columns):
        return RANKING_EXPORTS if "rank" in subject else STUDY_EXPORTS
    raise SymrectError(
        "Only a result, a list of results, a timing, or the DataFrame from compare or recommend can be exported "
        "or plotted."
    )


def export_bytes(subject: Any, what: str, extension: str, options: ExportOptions) -> bytes:
    output = io.BytesIO()
    _write_to(output, subject, exports_of(subject)[what], extension, options)
    return output.getvalue()
