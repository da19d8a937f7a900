"""Where compiled kernels are kept, and how a damaged copy is told from a sound one.

Numba's cache misses edits to a callee in another file. So a kernel calls only kernels of its own
file or of this folder, and the cache's location is keyed on this folder's source.

Numba also runs whatever a cache file holds. So each file ends in a digest of the rest, and one that
fails the check counts as missing: its kernel is compiled and saved again.
"""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_config: Any = numba.config
_DIGEST_BYTES = hashlib.sha256().digest_size


def _cache_folder() -> Path:
    digest = hashlib.sha256(f"bounds={_config.BOUNDSCHECK}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    root = Path(_config.CACHE_DIR or platformdirs.user_cache_dir("symrect"))
    return root / f"kernels-{digest.hexdigest()[:16]}"


CACHE_FOLDER = _cache_folder()


class _CheckedFiles(IndexDataCacheFile):
    def load(self, key: Any) -> Any:
        # Two processes that compile at once can leave the index naming the code of another signature.
        saved_for, data = super().load(key) or (None, None)
        return data if saved_for == key else None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # a full or read-only cache only costs the next process some time
            super().save(key, (key, data))

    def _load_index(self) -> Any:
        return super()._load_index() if _sound(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _sound(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())  # pickle stops before it


class _QuickCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy too: a third of a short command's time."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def _sound(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_DIGEST_BYTES]).digest() == content[-_DIGEST_BYTES:]


def cached_njit(function: Any, **options: Any) -> Any:
    # Numba reads the folder when it decorates, so other users of Numba never see ours.
    theirs, _config.CACHE_DIR = _config.CACHE_DIR, str(CACHE_FOLDER)
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
        compiled._cache._cache_file.__class__ = _CheckedFiles  # Numba has no public way to check its files
        if hasattr(FunctionCache, "_load_overload") and hasattr(FunctionCache, "_guard_against_spurious_io_errors"):
            compiled._cache.__class__ = _QuickCache
    except (RuntimeError, AttributeError):  # no folder is writable, or nothing can be checked: compile in each process
        compiled = numba.njit(**options)(function)
    finally:
        _config.CACHE_DIR = theirs
    return compiled
