"""Which files a graph was read from, so that no export takes the place of one."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any, NamedTuple

from symrect.errors import SymrectError


class Origin(NamedTuple):
    path: str  # Links are resolved. A stream has no path.
    identity: tuple[int, int, int]  # The device and inode match under any name. The time shows if the inode was reused.


def origins(file: str | os.PathLike[str] | IO[Any]) -> list[Origin]:
    """Return the file behind a path or a stream, if there is one. For a folder, return all files in it."""
    try:
        if not isinstance(file, str | os.PathLike):
            return [Origin("", _identity(os.fstat(file.fileno())))]
        path = Path(os.path.expanduser(file))
        files = [found for found in path.rglob("*") if found.is_file()] if path.is_dir() else [path]
        return [Origin(os.path.realpath(found), _identity(found.stat())) for found in files]
    except (OSError, ValueError, AttributeError):
        return []


def refuse_input(path: Path, inputs: Iterable[Origin]) -> None:
    there = origins(path)
    paths, identities = {found.path for found in there}, {found.identity for found in there}
    if any(name in paths or tuple(identity) in identities for name, identity in inputs):
        raise SymrectError(f"{path} is the input, and would be overwritten. Choose another name.")


def _identity(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_dev, status.st_ino, status.st_mtime_ns
