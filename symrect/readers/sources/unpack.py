"""Compression and archives, recognised by their first bytes. Nothing is extracted to disk."""

import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from typing import IO, Any

from symrect.errors import SymrectError
from symrect.readers.errors import raising_damaged
from symrect.readers.sources.choosing import choose
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint

try:
    from isal.igzip import open as gzip_open
    from isal.isal_zlib import error as inflate_error
except ImportError:  # ISA-L inflates two to three times as fast, but only on x86-64 and ARM64
    from gzip import open as gzip_open
    from zlib import error as inflate_error  # type: ignore[assignment]

Layer = Callable[[IO[bytes]], Any]  # Takes a stream, and returns the stream that is packed inside it.


def _optional(name: str) -> Any:
    """Python can be built without any of its compression modules. Only a file that needs one is then refused."""
    with suppress(ImportError):
        return import_module(name)
    return None


_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
bz2, lzma, zstd = map(_optional, ("bz2", "lzma", _ZSTD))

# For the first bytes of each compression: its name, its module, and how to open it.
_COMPRESSIONS: dict[bytes, tuple[str, Any, Layer]] = {
    rb"\x1f\x8b": ("gzip", zlib, gzip_open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2, lambda stream: bz2.open(stream)),
    rb"\xfd7zXZ\x00": ("xz", lzma, lambda stream: lzma.open(stream)),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": (
        "zstd",
        zstd,
        lambda stream: zstd.open(stream, options={zstd.DecompressionParameter.window_log_max: 31}),
    ),
}
_ZIP_METHODS = {12: ("bzip2", bz2), 14: ("xz", lzma), 93: ("zstd", zstd)}
_DAMAGE: tuple[Any, ...] = (
    *(EOFError, OSError, zlib.error, inflate_error, zipfile.BadZipFile, tarfile.TarError),
    *(
        NotImplementedError,
        UnicodeDecodeError,
        lzma.LZMAError if lzma else OSError,
        zstd.ZstdError if zstd else OSError,
    ),
)
_DEFLATE64 = 9


def reporting_damage() -> AbstractContextManager[None]:
    return raising_damaged("file or archive", *_DAMAGE)


def check_unpacked_size(size: int, copies: int = 2) -> None:
    """Check the limits before `size` bytes are unpacked into memory, where a reader holds `copies` of them."""
    limits.UNPACKED.check(size, "The file unpacks to")
    limits.check_memory(copies * size)


def compression_layer(magic: bytes) -> Layer | None:
    for pattern, (name, module, layer) in _COMPRESSIONS.items():
        if re.match(pattern, magic):
            _check_available(name, module)
            return layer
    return None


def _check_available(compression: str, module: Any) -> None:
    if module is None:
        raise SymrectError(
            f"The file is compressed with {compression}, which this Python was built without. Unpack it first."
        )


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
    for method in _ZIP_METHODS.keys() & {info.compress_type for info in files.values()}:
        _check_available(*_ZIP_METHODS[method])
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
