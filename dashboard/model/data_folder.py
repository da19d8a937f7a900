"""The one folder on the server from which the page may load files."""

import os
from itertools import islice
from pathlib import Path

from symrect.errors import SymrectError, quoted

_MOST_LISTED = 1000


class DataFolder:
    def __init__(self, root: str | os.PathLike[str]) -> None:
        self._root = Path(os.path.realpath(os.path.expanduser(root)))
        if not self._root.is_dir():
            raise SymrectError(f"The data folder {root} is not a folder.")

    def names(self) -> list[str]:
        found: list[str] = []
        for folder, folders, files in islice(os.walk(self._root), _MOST_LISTED):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            names = (Path(folder, file).relative_to(self._root).as_posix() for file in sorted(files))
            found += islice(filter(self._resolved, names), _MOST_LISTED - len(found))
        return found

    def path(self, name: str) -> Path:
        """Return where a file really is. The message is the same whether or not it exists elsewhere."""
        if path := self._resolved(name):
            return path
        raise SymrectError(f"The data folder has no file {quoted(name)}.")

    def _resolved(self, name: str) -> Path | None:
        if not name.isprintable() or Path(name).is_absolute() or any(part[0] == "." for part in Path(name).parts):
            return None
        path = Path(os.path.realpath(self._root / name))
        return path if path.is_relative_to(self._root) and os.path.isfile(path) else None
