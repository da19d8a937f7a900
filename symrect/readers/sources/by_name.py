"""Graphs by name: bundled samples, and downloads from SNAP and the SuiteSparse Matrix Collection."""

import os
import re
from pathlib import Path

import platformdirs

from symrect import limits
from symrect.errors import SymrectError, quoted
from symrect.monitor import checkpoint
from symrect.whole_file import whole_file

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


def is_name(text: str) -> bool:
    return text.lower().startswith(("sample:", "snap:", "suitesparse:"))


def path_of(name: str) -> Path:
    """Return the file that a name stands for, downloading it on first use."""
    if name.lower().startswith("sample:"):
        from symrect.sample_data import sample_path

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
        root = os.environ.get("SYMRECT_SNAP_URL", "https://snap.stanford.edu")
        file = f"bigdata/communities/{key.lower()}.ungraph.txt.gz" if key.startswith("com-") else f"{key}.txt.gz"
        address = f"{root}/data/{file}"
    elif collection == "suitesparse" and re.fullmatch(f"{_WORD}/{_WORD}", key):
        root = os.environ.get("SYMRECT_SUITESPARSE_URL", "https://sparse.tamu.edu")
        file = f"{key}.tar.gz"
        address = f"{root}/MM/{file}"
    else:
        examples = "snap:cit-HepTh or suitesparse:HB/1138_bus"
        raise SymrectError(f"{quoted(name)} is not the name of a graph. Write it like {examples}.")
    cache = os.environ.get("SYMRECT_DOWNLOADS") or platformdirs.user_cache_dir("symrect")
    return address, Path(cache, collection, file)


def _download(name: str, address: str, path: Path) -> None:
    from http.client import HTTPException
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
                    raise SymrectError(f"{name}: the download broke off after {size:,} of {total:,} bytes. Try again.")
    except HTTPError as error:
        cause = "there is no such graph; names are case-sensitive" if error.code == 404 else str(error)
        raise SymrectError(f"{name}: {cause} ({address}).") from None
    except (OSError, HTTPException) as error:
        raise SymrectError(
            f"{name} could not be downloaded ({getattr(error, 'reason', error)}). "
            f"If this machine is offline, fetch {address} elsewhere and load that file."
        ) from None
