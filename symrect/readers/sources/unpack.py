"""Compression and archives, told by their first bytes. Nothing is extracted to disk."""

import bz2
import gzip
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from symrect import limits
from symrect.errors import SymrectError, quoted
from symrect.monitor import checkpoint
from symrect.readers import FORMATS

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Layer = Callable[[IO[bytes]], Any]

_COMPRESSIONS: dict[bytes, Layer] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": zstd.open,
}
_PACKED_ENDING = re.compile(r"(\.(gz|bz2|xz|zst|zstd|tar|tgz|zip))+$", re.IGNORECASE)
_SIDE_FILE = re.compile(r"(^|/)(__macosx/|\.[^./]|(readme|licen[cs]e|meta)\b)", re.IGNORECASE)
_DAMAGE = (
    EOFError,
    OSError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
    NotImplementedError,
    UnicodeDecodeError,
)
SPREADSHEET = "This is a spreadsheet or office document, not a graph file. Save the edges as CSV."


@contextmanager
def reporting_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise SymrectError(f"The file or archive is truncated or damaged ({error}).") from None


def inner_name(name: str) -> str:
    return _PACKED_ENDING.sub("", name)


def compression_layer(magic: bytes) -> Layer | None:
    return next((layer for pattern, layer in _COMPRESSIONS.items() if re.match(pattern, magic)), None)


def archive_layer(stream: IO[bytes], magic: bytes, name: str, wanted: str | None) -> tuple[Layer, str, int] | None:
    """If `stream` is an archive, return the way into its graph, that file's name, and the number of files."""
    if magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_layer(stream, name, wanted)
    if magic[257:262] == b"ustar" and b"\0" in magic:
        return _tar_layer(stream, name, wanted)
    return None


def _zip_layer(stream: IO[bytes], name: str, wanted: str | None) -> tuple[Layer, str, int] | None:
    files = {info.filename: info for info in zipfile.ZipFile(stream).infolist() if not info.filename.endswith("/")}
    if any(not 0 <= info.header_offset < 2**62 for info in files.values()):
        raise zipfile.BadZipFile("a file lies outside the archive")
    if "[Content_Types].xml" in files or "mimetype" in files:
        raise SymrectError(SPREADSHEET)
    if any(info.flag_bits & 1 for info in files.values()):
        raise SymrectError("The zip archive is encrypted. Unpack it first.")
    if files and all(file.endswith(".npy") for file in files):
        return None  # an .npz file
    chosen = _choose(list(files), name, wanted)
    limits.UNPACKED.check(files[chosen].file_size, "The file unpacks to")
    return lambda outer: zipfile.ZipFile(outer).open(chosen), chosen, len(files)


def _tar_layer(stream: IO[bytes], name: str, wanted: str | None) -> tuple[Layer, str, int]:
    files = {}
    for info in tarfile.TarFile(fileobj=stream):
        checkpoint()
        limits.UNPACKED.check(info.offset_data + info.size, "The archive unpacks to")
        if info.isfile():
            files[info.name] = info
    while stream.read(2**20):  # a compressed stream checks itself only at its end
        limits.UNPACKED.check(stream.tell(), "The archive unpacks to")
    chosen = _choose(list(files), name, wanted)
    return lambda outer: tarfile.TarFile(fileobj=outer).extractfile(files[chosen]), chosen, len(files)


def _choose(files: list[str], archive: str, wanted: str | None) -> str:
    listing = ", ".join(files[:12]) + (", ..." if len(files) > 12 else "")
    if wanted is not None:
        matches = [file for file in files if wanted in (file, PurePosixPath(file).name)]
        if len(matches) != 1:
            raise SymrectError(f"The archive has no single file named {quoted(wanted)}. It holds: {listing}.")
        return matches[0]
    scores = {file: _graph_score(file, archive) for file in files if not _SIDE_FILE.search(file)}
    if not scores:
        raise SymrectError("The archive holds no graph file.")
    top = max(scores.values())
    best = [file for file, score in scores.items() if score == top]
    if len(best) > 1:
        raise SymrectError(f"The archive holds several files: {listing}. Name one with the member option (--member).")
    return best[0]


def _graph_score(file: str, archive: str) -> int:
    """SuiteSparse names the matrix after its folder, and KONECT names its edges `out.*`."""
    path = PurePosixPath(inner_name(file).lower())
    known = path.stem == "out" or any(path.suffix in row.extensions for row in FORMATS.values())
    namesake = path.stem in (path.parent.name, inner_name(archive).lower())
    return 4 * known + 2 * namesake + ("edge" in path.name)
