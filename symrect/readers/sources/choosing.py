"""Which files of a folder or an archive hold the graph: one of them, or all the parts of one table."""

import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers import FORMATS

_PACKED_ENDING = re.compile(r"(\.(gz|bz2|xz|zst|zstd|tar|tgz|zip))+$", re.IGNORECASE)
# Spark and Hadoop start the names of their side files with `_` or `.`.
_SIDE_FILE = re.compile(r"(^|/)(__macosx/|[._][^./]|(readme|licen[cs]e|meta)\b)", re.IGNORECASE)
_PART = re.compile(r".*(part|chunk|shard|split|data)[-_.]?[\da-z]*\d.*|x[a-z]{2,4}|[\d_-]+", re.IGNORECASE)
EDGES = re.compile(r"(edge|link)(s|_?list|_index)?", re.IGNORECASE)  # A file, sheet or array of edges is called this.
_OF_VERTICES = re.compile(r"node|vert(ex|ices)|feature|attribute|label", re.IGNORECASE)
_TABLES = ("", ".txt", ".dat", *FORMATS["edges"].extensions, *FORMATS["parquet"].extensions, ".jsonl")


def inner_name(name: str) -> str:
    """Return a file's name without the endings of compression and archives."""
    return _PACKED_ENDING.sub("", name)


def files_in(folder: Path, wanted: str | None) -> list[str]:
    """Name the files that hold a folder's graph. An empty part holds nothing, and is left out."""
    files = sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file() and path.stat().st_size
    )
    return choose(files, folder.name, wanted, "folder")


def choose(files: list[str], container: str, wanted: str | None, kind: str) -> list[str]:
    """Pick the graph's file, or its parts, among the files of a folder or an archive, as `kind` says."""
    usable = [file for file in files if not _SIDE_FILE.search(file)]
    listing = ", ".join(usable[:12]) + (", ..." if len(usable) > 12 else "")
    if wanted is not None:
        matches = [file for file in files if wanted in (file, PurePosixPath(file).name)]
        if len(matches) != 1:
            raise SymrectError(f"The {kind} has no single file named {quoted(wanted)}. It holds: {listing}.")
        return matches
    if not usable:
        raise SymrectError(f"The {kind} holds no graph file.")
    tables = [file for file in usable if "edge" in file.lower() or not _OF_VERTICES.search(file)] or usable
    endings = {_ending(file) for file in tables}
    numbered = len({re.sub(r"\d+", "0", file) for file in tables}) == 1
    belong_together = are_parts(tables) or (numbered and len(tables) > 1) or (kind == "folder" and tables == usable)
    if len(endings) == 1 and endings <= set(_TABLES) and belong_together:
        return sorted(tables, key=lambda file: re.sub(r"\d+", lambda number: number[0].zfill(20), file))
    scores = {file: _graph_score(file, container) for file in tables}
    top = max(scores.values())
    best = [file for file, score in scores.items() if score == top]
    # An archive is one data set, but a folder may hold anything, so there only KONECT's or SuiteSparse's names count.
    bundled = PurePosixPath(best[0]).name.partition(".")[0].lower() in ("out", container.lower())
    if len(best) > 1 or (kind == "folder" and len(usable) > 1 and not bundled):
        choice = Option("member", choices=tuple(usable))
        raise SymrectError(Message(f"The {kind} holds several files: {listing}. Name one with ", choice, "."))
    return best


def are_parts(files: list[str]) -> bool:
    """Tell whether the names leave no doubt that these are pieces of one table."""
    return all(
        hive_keys(file) or _PART.fullmatch(PurePosixPath(inner_name(file)).name.removesuffix(_ending(file)))
        for file in files
    )


def hive_keys(file: str) -> dict[str, int | str | None]:
    """Return the columns that a part's folders stand for, as in `day=3/part-0.parquet`."""
    pairs = (map(unquote, folder.split("=", 1)) for folder in PurePosixPath(file).parts[:-1] if "=" in folder)
    return {
        key: None if text == "__HIVE_DEFAULT_PARTITION__" else int(text) if re.fullmatch(r"-?\d{1,18}", text) else text
        for key, text in pairs
    }


def _ending(file: str) -> str:
    suffix = PurePosixPath(inner_name(file)).suffix.lower()
    return "" if re.fullmatch(r"\.(part)?\d+", suffix) else suffix


def _graph_score(file: str, container: str) -> int:
    """Rate how likely a file is the graph. SuiteSparse names it after its folder, and KONECT names it `out.*`."""
    path = PurePosixPath(inner_name(file).lower())
    known = path.stem == "out" or any(path.suffix in row.extensions for row in FORMATS.values())
    side = path.suffix in FORMATS["json"].extensions + FORMATS["xlsx"].extensions + FORMATS["npy"].extensions
    named_like_folder = path.stem in (path.parent.name, inner_name(container).lower())
    named_edges = bool(EDGES.fullmatch(path.stem))
    return 5 * named_edges + 4 * (known and not side) + 2 * named_like_folder + ("edge" in path.name)
