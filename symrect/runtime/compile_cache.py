"""The cache of compiled code, which replaces Numba's own for three reasons.

Numba notices an edit only in a function's own file, and not in the files of the functions that it calls. Here a
module's folder is named after the source of that module and of all that it imports, so compiled code may live anywhere.

Numba runs whatever a cache file holds. Here each file ends in a digest of its content, and a file that fails the
check counts as missing, so its function is compiled and saved again.

Numba lists all signatures of a function in one index file, which two processes can overwrite for each other. Here
each signature has files of its own.
"""

import hashlib
import io
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_config: Any = numba.config
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from symrect([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_SETTINGS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__, _config.BOUNDSCHECK
_DIGEST_BYTES = hashlib.sha256().digest_size

# Code is loaded from any of these, and saved in the first that can be written.
CACHE_FOLDERS = (
    [Path(_config.CACHE_DIR).absolute() / "symrect"]
    if _config.CACHE_DIR
    else [platformdirs.user_cache_path("symrect") / "compiled", _PACKAGE / "__pycache__"]
)


class CompileCache(NullCache):
    """The cached machine code of one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._folder = function.__name__, _folder_name(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own cache first imports all that it can compile, which takes a third of a short command's time.
        rtsys.initialize(target_context)
        for root in CACHE_FOLDERS:
            if saved := self._files(root, sig, target_context.codegen()).load(sig):
                return CompileResult._rebuild(target_context, *saved)
        return None

    def save_overload(self, sig: Any, result: Any) -> None:
        for root in CACHE_FOLDERS:
            with suppress(OSError):  # A full or read-only cache only costs the next process some time.
                (root / self._folder).mkdir(parents=True, exist_ok=True)
                self._files(root, sig, result.codegen).save(sig, result._reduce())
                return

    def _files(self, root: Path, sig: Any, codegen: Any) -> IndexDataCacheFile:
        name = f"{self._name}-{_digest(sig, codegen.magic_tuple())}"  # The tuple describes the processor.
        return _CheckedFiles(str(root / self._folder), name, source_stamp=None)


class _CheckedFiles(IndexDataCacheFile):
    def _load_index(self) -> Any:
        return super()._load_index() if _is_intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_intact(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())  # Unpickling stops before it.


def _is_intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_DIGEST_BYTES]).digest() == content[-_DIGEST_BYTES:]


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


@cache
def _folder_name(module: str) -> str:
    digests: dict[Path, str] = {}
    pending = [Path(str(sys.modules[module].__file__))]
    while pending:
        if (path := pending.pop()) not in digests:
            digests[path], imported = _read_source(path)
            pending += imported
    return f"{module.rpartition('.')[2]}-{_digest(sorted(digests.values()), _SETTINGS)}"


@cache
def _read_source(path: Path) -> tuple[str, list[Path]]:
    """Return a file's digest, and the files of this package that it imports at the top level."""
    source, imported = path.read_bytes(), []
    for module, names in _IMPORT.findall(source):
        base = _PACKAGE.joinpath(*module.decode().split("."))
        submodules = (base / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
        imported += [base / "__init__.py", *submodules] if base.is_dir() else [base.with_suffix(".py")]
    return hashlib.sha256(source).hexdigest(), list(filter(Path.is_file, imported))


def writable_folder() -> Path | None:
    for folder in CACHE_FOLDERS:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def mark_complete(folder: Path) -> None:
    (folder / _marker_name()).touch()


def is_complete() -> bool:
    """Tell whether `symrect compile` has run to its end, with this source and on this kind of processor."""
    return any(os.path.exists(folder / _marker_name()) for folder in CACHE_FOLDERS)


@cache
def _marker_name() -> str:
    sources = sorted(_read_source(path)[0] for path in _PACKAGE.rglob("*.py"))
    return f"complete-{_digest(sources, _SETTINGS, cpu_target.target_context.codegen().magic_tuple())}"
