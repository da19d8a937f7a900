"""Graphs by name: bundled samples, and downloads from SNAP and the SuiteSparse Matrix Collection."""

import os
import re
from pathlib import Path
from typing import IO

import platformdirs

from symrect.errors import SymrectError, quoted
from symrect.readers.errors import Damaged
from symrect.readers.sources.unpack import gzip_open, reporting_damage
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint
from symrect.runtime.whole_file import whole_file
from symrect.sample_data import sample_path

# The paper's real graphs that fit in a workstation's memory, by ascending number of edges.
PAPER_GRAPHS = [
    "snap:cit-HepTh",
    "snap:email-EuAll",
    "snap:soc-Epinions1",
    "snap:cit-HepPh",
    "snap:soc-Slashdot0811",
    "snap:soc-Slashdot0902",
    "snap:flickrEdges",
    "snap:amazon0312",
    "snap:amazon0505",
    "snap:amazon0601",
    "snap:as-skitter",
    "snap:cit-Patents",
    "snap:soc-LiveJournal1",
    "suitesparse:Gleich/wb-edu",
]

_WORD = r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,99}"
_TIMEOUT = 30
_SHORT_NAMES = {"com-livejournal": "com-lj"}


def is_name(text: str) -> bool:
    return text.lower().startswith(("sample:", "snap:", "suitesparse:"))


def path_of(name: str) -> Path:
    """Return the file that a name stands for, downloading it on first use."""
    if name.lower().startswith("sample:"):
        return sample_path(name.partition(":")[2])
    address, path = download_of(name)
    if not path.exists():
        _download(name, address, path)
    return path


def download_of(name: str) -> tuple[str, Path]:
    """Return a name's address, and its place in the cache."""
    collection, _, key = name.partition(":")
    collection = collection.lower()
    if collection == "snap" and re.fullmatch(_WORD, key):
        root = _site("SYMRECT_SNAP_URL", "https://snap.stanford.edu")
        file = f"{key}.txt.gz"
        if key.startswith("com-"):
            file = f"bigdata/communities/{_SHORT_NAMES.get(key.lower(), key.lower())}.ungraph.txt.gz"
        address = f"{root}/data/{file}"
    elif collection == "suitesparse" and re.fullmatch(f"{_WORD}/{_WORD}", key):
        root = _site("SYMRECT_SUITESPARSE_URL", "https://sparse.tamu.edu")
        file = f"{key}.tar.gz"
        address = f"{root}/MM/{file}"
    else:
        examples = "snap:cit-HepTh or suitesparse:HB/1138_bus"
        raise SymrectError(f"{quoted(name)} is not the name of a graph. Write it like {examples}.")
    return address, _cache() / collection / file


def remove_download(file: Path) -> bool:
    """Remove a file if it is a download, and tell whether it was."""
    downloaded = any(file.is_relative_to(_cache() / collection) for collection in ("snap", "suitesparse"))
    if downloaded:
        file.unlink(missing_ok=True)
    return downloaded


def unpacked(file: Path) -> Path:
    """Return a gzipped download as plain text, which is kept beside it."""
    plain = file.with_suffix("")
    if not plain.exists():
        with reporting_damage(), file.open("rb") as packed, whole_file(plain) as output:
            stream, size = gzip_open(packed), file.stat().st_size
            while chunk := stream.read(2**22):
                output.write(chunk)
                limits.UNPACKED.check(output.tell(), "The download unpacks to at least")
                checkpoint(f"Unpacking to {plain}", packed.tell() / size)
    return plain


def _cache() -> Path:
    return Path(os.environ.get("SYMRECT_DOWNLOADS") or platformdirs.user_cache_dir("symrect"))


def _site(variable: str, default: str) -> str:
    """Return a collection's address. The variable may name a mirror, as an address or as a folder."""
    root = os.environ.get(variable) or default
    return (root if "://" in root else Path(root).expanduser().resolve().as_uri()).rstrip("/")


def _check_complete(name: str, file: IO[bytes]) -> None:
    """Without a declared length, only the end of the gzip stream shows that nothing is missing."""
    file.flush()
    try:
        with reporting_damage(), gzip_open(file.name) as stream:
            while stream.read(2**22):
                checkpoint()
    except SymrectError:
        raise Damaged(f"{name}: the download broke off after {file.tell():,} bytes. Try again.") from None


def _download(name: str, address: str, path: Path) -> None:
    from http.client import HTTPException  # These are slow to import, and seldom needed.
    from urllib.error import HTTPError
    from urllib.request import urlopen

    try:
        with urlopen(address, timeout=_TIMEOUT) as response:
            length = response.headers.get("Content-Length", "")
            total, size = int(length) if length.isdecimal() else 0, 0
            limits.UNPACKED.check(total, f"{name} has")
            path.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(path) as file:
                while chunk := response.read(2**18):
                    if size == 0 and not chunk.startswith(b"\x1f\x8b"):
                        raise SymrectError(
                            f"{name}: {address} sent something other than a graph, such as a login page."
                        )
                    size += file.write(chunk)
                    limits.UNPACKED.check(size, f"{name} has at least")
                    checkpoint(f"Downloading {name}", size / total if total else None)
                if size < max(total, 1):
                    raise Damaged(f"{name}: the download broke off after {size:,} of {total:,} bytes. Try again.")
                if not total:
                    _check_complete(name, file)
    except HTTPError as error:
        cause = "there is no such graph; names are case-sensitive" if error.code == 404 else str(error)
        raise SymrectError(f"{name}: {cause} ({address}).") from None
    except SymrectError:
        raise
    except (OSError, HTTPException, ValueError) as error:
        raise SymrectError(
            f"{name} could not be downloaded ({getattr(error, 'reason', error)}). "
            f"If this machine is offline, fetch {address} elsewhere and load that file."
        ) from None
