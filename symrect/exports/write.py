"""`export`: pick the kind of output from a file's extension, and write it whole."""

import os
from pathlib import Path
from typing import Any

from symrect.errors import SymrectError
from symrect.exports import OF_RESULT, OF_SEVERAL, OF_STUDY, Export, chosen_export, data
from symrect.exports.escaping import csv_text
from symrect.exports.pictures import Look, plot_results, plot_study
from symrect.exports.report import report
from symrect.figures.style import Style
from symrect.graph import origins_of
from symrect.origin import Origin, refuse_input
from symrect.readers.objects import is_instance
from symrect.result import Partition
from symrect.saved import to_json
from symrect.whole_file import check_writable, whole_file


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
) -> None:
    """Write a plot, table, data file or report. The extension of `path` sets the file type.

    Args:
        subject: A result, a list of results, or the DataFrame from `compare`.
        path: Where to write. The file is written whole or not at all.
        what: Of a result: `heatmap`, `spy`, `result`, `loads`, `parts`, `matrix` or `report`.
            Of a list: `heatmap`, `spy` or `report`. Of a study: `runs`, `imbalance`, `parts-needed`,
            `time`, `profile`, `scaling` or `report`. By default, the first that suits the extension.
        size: `one-column` or `two-column`.
        dpi: The resolution of a PNG.
        color: What a heatmap's colour shows: `share`, `relative` or `density`.
        scale: `linear` or `log`.
        true_size: Draw tiles at their true sizes.
        region: The part of a spy plot to show, as top, bottom, left, right.
    """
    path = Path(os.path.expanduser(path))
    look = Look(Style(color, scale, true_size), size, dpi, region)
    write(subject, path, chosen_export(exports_of(subject), path, what), look)


def write(subject: Any, path: Path, what: str, look: Look) -> None:
    refuse_input(path, _inputs_of(subject))
    check_writable(path)
    content = export_bytes(subject, what, path.suffix.lower(), look)
    try:
        with whole_file(path) as file:
            file.write(content)
    except OSError as error:
        raise SymrectError(f"Cannot write {path}: {error.strerror}.") from None


def _inputs_of(subject: Any) -> list[Origin]:
    if exports_of(subject) is OF_STUDY:
        return list(subject.attrs.get("inputs", []))
    results = [subject] if isinstance(subject, Partition) else subject
    return [found for result in results for found in origins_of(result.matrix.graph)]


def exports_of(subject: Any) -> dict[str, Export]:
    if isinstance(subject, Partition):
        return OF_RESULT
    if isinstance(subject, list | tuple) and subject and all(isinstance(item, Partition) for item in subject):
        return OF_SEVERAL
    if is_instance(subject, "pandas", "DataFrame") and {"goal", "imbalance", "error"} <= set(subject.columns):
        return OF_STUDY
    raise SymrectError("Only a result, a list of results, or the DataFrame from compare can be exported.")


def export_bytes(subject: Any, what: str, extension: str, look: Look) -> bytes:
    table = exports_of(subject)
    content: str | bytes
    if table is OF_STUDY:
        content = _of_study(subject, what, extension, look)
    elif what in ("heatmap", "spy"):
        content = plot_results([subject] if table is OF_RESULT else subject, what, extension[1:], look)
    elif table is OF_SEVERAL:
        content = report(look, several=subject)
    else:
        content = _of_result(subject, what, extension, look)
    return content.encode(errors="replace") if isinstance(content, str) else content


def _of_result(result: Partition, what: str, extension: str, look: Look) -> str | bytes:
    if what == "result":
        return to_json(result)
    if what == "loads":
        return csv_text(result.loads.tolist()) if extension == ".csv" else data.loads_table(result).to_latex()
    if what == "parts":
        return data.parts_csv(result)
    return data.matrix_bytes(result.matrix, extension) if what == "matrix" else report(look, result)


def _of_study(frame: Any, what: str, extension: str, look: Look) -> str | bytes:
    from symrect.exports.study_tables import TABLES

    if what == "runs":
        return csv_text([frame.columns, *frame.astype(object).where(frame.notna(), None).itertuples(index=False)])
    if what == "imbalance" and not (frame["goal"] == "parts").any():
        what = "parts-needed"  # the main table of a study that has only a load limit
    if what in TABLES:
        return TABLES[what](frame).to_csv() if extension == ".csv" else TABLES[what](frame).to_latex()
    return report(look, study=frame) if what == "report" else plot_study(frame, what, extension[1:], look)
