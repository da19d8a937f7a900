"""Compression and archives, recognised by their first bytes. Nothing is extracted to disk."""

import bz2
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import IO, Any

from symrect.errors import SymrectError
from symrect.readers.errors import raising_damaged
from symrect.readers.sources.choosing import choose
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

try:
    from isal.igzip import open as gzip_open
    from isal.isal_zlib import error as inflate_error
except ImportError:  # ISA-L inflates two to three times as fast, but only on x86-64 and ARM64
    from gzip import open as gzip_open
    from zlib import error as inflate_error  # type: ignore[assignment]

Layer = Callable[[IO[bytes]], Any]  # Takes a stream, and returns the stream that is packed inside it.

_COMPRESSIONS: dict[bytes, Layer] = {
    rb"\x1f\x8b": gzip_open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda stream: zstd.open(
        stream, options={zstd.DecompressionParameter.window_log_max: 31}
    ),
}
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    OSError,
    zlib.error,
    inflate_error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
    NotImplementedError,
    UnicodeDecodeError,
)
_DEFLATE64 = 9


def reporting_damage() -> AbstractContextManager[None]:
    return raising_damaged("file or archive", *_DAMAGE)


def check_unpacked_size(size: int, copies: int = 2) -> None:
    """Check the limits before `size` bytes are unpacked into memory, where a reader holds `copies` of them."""
    limits.UNPACKED.check(size, "The file unpacks to")
    limits.check_memory(copies * size)


def compression_layer(magic: bytes) -> Layer | None:
    return next((layer for pattern, layer in _COMPRESSIONS.items() if re.match(pattern, magic)), None)


def archive_layer(
    stream: IO[bytes], magic: bytes, name: str, wanted: str | None
) -> tuple[Layer, list[str], int] | None:
    """If `stream` is an archive, return the layer that opens its graph, the graph's files, and the number of all."""
    if magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_layer(stream, name, wanted)
    if magic[257:262] == b"ustar" and b"\0" in magic:
        return _tar_layer(stream, name, wanted)
    return None


def _zip_layer(stream: IO[bytes], name: str, wanted: str | None) -> tuple[Layer, list[str], int] | None:
    files = {info.filename: info for info in zipfile.ZipFile(stream).infolist() if not info.filename.endswith("/")}
    if any(not 0 <= info.header_offset < 2**62 for info in files.values()):
        raise zipfile.BadZipFile("a file lies outside the archive")
    if is_office_document(list(files)):
        return None
    if any(file.endswith("/data.pkl") for file in files):
        raise SymrectError("This is a PyTorch file, a pickle, which is never loaded. Save its edges with numpy.save.")
    if any(info.compress_type == _DEFLATE64 for info in files.values()):
        raise SymrectError("The zip archive uses Deflate64, as Windows does for large files. Unpack it first.")
    if any(info.flag_bits & 1 for info in files.values()):
        raise SymrectError("The zip archive is encrypted. Unpack it first.")
    if files and all(file.endswith(".npy") for file in files):
        return None  # an .npz file
    chosen = choose(list(files), name, wanted, "archive")
    limits.UNPACKED.check(sum(files[file].file_size for file in chosen), "The file unpacks to")
    return lambda outer: zipfile.ZipFile(outer).open(chosen[0]), chosen, len(files)


def _tar_layer(stream: IO[bytes], name: str, wanted: str | None) -> tuple[Layer, list[str], int]:
    files = {}
    for info in tarfile.TarFile(fileobj=stream):
        checkpoint()
        limits.UNPACKED.check(info.offset_data + info.size, "The archive unpacks to")
        if info.isfile():
            files[info.name] = info
    while stream.read(2**20):  # a compressed stream checks itself only at its end
        limits.UNPACKED.check(stream.tell(), "The archive unpacks to")
    chosen = choose(list(files), name, wanted, "archive")
    return lambda outer: tarfile.TarFile(fileobj=outer).extractfile(files[chosen[0]]), chosen, len(files)


def is_office_document(names: list[str]) -> bool:
    return "[Content_Types].xml" in names or "mimetype" in names


def members(stream: IO[bytes], magic: bytes, names: list[str]) -> Iterator[tuple[str, Any]]:
    if magic.startswith(b"PK"):
        zipped = zipfile.ZipFile(stream)
        yield from ((name, zipped.open(name)) for name in names)
    else:
        archive = tarfile.TarFile(fileobj=stream)
        yield from ((name, archive.extractfile(name)) for name in names)
