"""A file's unpacked bytes, which readers can start over as often as they need."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from symrect.errors import NoRows, SymrectError
from symrect.readers import FORMATS
from symrect.readers.errors import with_file_name
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.sources import unpack
from symrect.readers.sources.choosing import inner_name
from symrect.readers.sources.text import Text
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint

_CHUNK = 2**20
_MOST_LAYERS = 5
_TOO_LARGE = "The graph is too large for memory. An edge list can be read if symrect is started with --dask."


class Source:
    """An open file. `magic` holds its first bytes after unpacking."""

    def __init__(self, raw: IO[bytes], name: str, options: ReadOptions, notes: Notes | None = None) -> None:
        self.name, self.options = name, options
        self.notes = Notes(options) if notes is None else notes
        self.parts: list[str] = []  # the files' names, if this is an archive with one table in several files
        self._raw, self._raw_size = raw, raw.seek(0, os.SEEK_END)
        self._layers: list[unpack.Layer] = []
        while layer := self._next_layer():
            self._layers.append(layer)
            if len(self._layers) > _MOST_LAYERS:
                raise SymrectError(f"The file is packed more than {_MOST_LAYERS} levels deep.")
        if not self.magic:
            raise NoRows("The file is empty.")

    def _next_layer(self) -> unpack.Layer | None:
        self.magic = self.open().read(1024)
        if layer := unpack.compression_layer(self.magic):
            return layer
        if found := unpack.archive_layer(self.open(), self.magic, self.name, self.options.member):
            layer, chosen, files = found
            if len(chosen) > 1:
                self.parts = chosen
                return None
            self.name = chosen[0]
            if files > 1:
                self.notes.append(f"Read {self.name}, one of {files} files in the archive.")
        return layer

    @property
    def packed(self) -> bool:
        return bool(self._layers)

    @cached_property
    def text(self) -> Text:
        return Text(self.chunks, self.magic, self.notes)

    def hints(self, format: str) -> bool:
        """Tell whether the file's extension suggests `format`."""
        return PurePosixPath(inner_name(self.name)).suffix.lower() in FORMATS[format].extensions

    def open(self) -> IO[bytes]:
        """Return the unpacked bytes from their start. Streams that were opened earlier become invalid."""
        self._raw.seek(0)
        stream = self._raw
        for layer in self._layers:
            stream = layer(stream)
        return stream

    def members(self) -> Iterator[tuple[str, IO[bytes]]]:
        """Yield each of `parts`, which must be read before the next is asked for."""
        return unpack.members(self.open(), self.magic, self.parts)

    def extrapolated(self, so_far: int) -> int:
        """Estimate what a count will reach by the end of the file. The estimate errs on the low side."""
        position = self._raw.tell() + 2**17  # decompressors read ahead
        return max(so_far, so_far * self._raw_size // position * 2 // 3)

    def chunks(self) -> Iterator[bytes]:
        stream, size = self.open(), 0
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if self.packed:
                limits.UNPACKED.check(self.extrapolated(size), "The file unpacks to at least")
            checkpoint("Reading", min(self._raw.tell() / self._raw_size, 1.0) if size > _CHUNK else None)
            yield chunk

    def seekable(self) -> IO[bytes]:
        """Open the file for random access. A compressed or archived file is unpacked into memory for that."""
        if not self.packed:
            return self.open()
        unpacked = io.BytesIO()
        for chunk in self.chunks():
            limits.check_memory(2 * self.extrapolated(unpacked.tell()))
            unpacked.write(chunk)
        unpacked.seek(0)
        return unpacked

    def to_read_whole(self) -> IO[bytes]:
        """Like `seekable`, after checking that there is memory for the whole file and a copy of it."""
        stream = self.seekable()
        limits.check_memory(2 * stream.seek(0, os.SEEK_END))
        stream.seek(0)
        return stream


@contextmanager
def opened(file: Path | IO[Any], name: str, options: ReadOptions) -> Iterator[Source]:
    """Open a path or a file object, and put the file's name before any error."""
    source = None
    try:
        with ExitStack() as stack:
            stream = stack.enter_context(_open_path(file)) if isinstance(file, Path) else file
            with unpack.reporting_damage():
                yield (source := Source(_rewindable(stream, stack), name, options))
    except NoRows as error:
        raise NoRows(f"{name}: {error}") from None
    except SymrectError as error:
        raise with_file_name(error, name, source.notes.preview if source else None) from None
    except MemoryError:
        raise SymrectError(f"{name}: {_TOO_LARGE}") from None


def _open_path(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise SymrectError(f"No such file: {path}") from None
    except (OSError, ValueError) as error:
        raise SymrectError(f"The file cannot be opened ({error}).") from None


def _rewindable(stream: IO[Any], stack: ExitStack) -> IO[bytes]:
    """Return the stream itself if it can start over, else a copy in a temporary file."""
    if getattr(stream, "closed", False):
        raise SymrectError("The file object is closed.")
    if isinstance(stream, io.BufferedReader | io.BytesIO) and stream.seekable() and stream.tell() == 0:
        return stream
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        copy.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
        limits.UNPACKED.check(copy.tell(), "The stream holds at least")
    return copy
