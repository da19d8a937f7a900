"""The graphs that one tab can choose from, each under a key such as `sample:toy` or `upload:a.csv`."""

import tempfile
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from threading import Lock

from symrect.analysis.study import unused_name
from symrect.core.graph import Graph
from symrect.core.preview import Preview
from symrect.dashboard.model.data_folder import DataFolder
from symrect.errors import SymrectError, quoted
from symrect.loading import load
from symrect.readers.errors import Unreadable
from symrect.readers.files import locate, read_file
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.sample_data import SAMPLES

MOST_UPLOADS = 8
_REMEMBERED_GRAPHS = 2
_GROUPS = {
    "file": "Your graphs",
    "upload": "Uploads",
    "data": "On the server",
    "sample": "Samples",
    "snap": "Download by name",
    "suitesparse": "Download by name",
}
_HELP = {
    "file": "Given when the app was started.",
    "upload": "Your upload, kept only for this tab.",
    "data": "A file in the server's data folder.",
    "snap": "From Stanford's SNAP. Downloaded once.",
    "suitesparse": "From the SuiteSparse Matrix Collection. Downloaded once.",
}
_loading_sample = Lock()


@dataclass(frozen=True)
class Entry:
    """A file or name with its reading options, a graph that is already loaded, or both."""

    name: str
    file: Path | str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    graph: Graph | None = None


class Library:
    def __init__(self, given: Sequence[Entry] = (), folder: DataFolder | None = None) -> None:
        self._folder = folder
        self._entries: dict[str, Entry] = {}
        self._loaded: OrderedDict[str, tuple[Entry, Graph]] = OrderedDict()
        self._lock = Lock()
        self.previews: dict[str, Preview | None] = {}  # each table's first rows, even if reading it failed
        for entry in given:
            self._entries[unused_name(f"file:{entry.name}", self._entries)] = entry
        self.given = list(self._entries)
        self.previews |= {key: found.graph._data.preview for key, found in self._entries.items() if found.graph}
        listed = [f"data:{name}" for name in folder.names()] if folder else []
        for key in [*(f"sample:{name}" for name in SAMPLES), *listed, *by_name.PAPER_GRAPHS]:
            self._entries[key] = Entry(key.partition(":")[2], key)
        self.default = next(iter(self._entries))

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._entries))

    def choices(self) -> dict[str, dict[str, str]]:
        """Return each group's labels by key."""
        groups: dict[str, dict[str, str]] = {title: {} for title in _GROUPS.values()}
        for key in self._entries:
            groups[_GROUPS[key.partition(":")[0]]][key] = self.label(key)
        return {title: keys for title, keys in groups.items() if keys}

    @staticmethod
    def label(key: str) -> str:
        return key if key.startswith(("snap:", "suitesparse:")) else key.partition(":")[2]

    @staticmethod
    def help(key: str) -> str:
        kind, _, name = key.partition(":")
        return SAMPLES[name].help if kind == "sample" else _HELP[kind]

    def key_for(self, text: str) -> str:
        """Return the key for a name from a link or a text box, and add it if it is new. Paths and URLs are refused."""
        kind, _, name = text.strip().partition(":")
        key = f"{kind.lower()}:{name}"
        if key in self._entries:
            return key
        if kind == "upload":
            raise SymrectError(f"Uploads stay in their own tab, so upload {quoted(name)} again.")
        if kind == "data" and self._folder:
            self._folder.path(name)
        else:
            by_name.download_of(key if name else text)
        self._entries[key] = Entry(name, key)
        return key

    def options(self, key: str) -> ReadOptions | None:
        """Return how a graph is read, or None if it cannot be read again."""
        entry = self._entries.get(key)
        return entry.options if entry and entry.file and not key.startswith("sample:") else None

    def set_options(self, key: str, options: ReadOptions) -> None:
        if self.options(key) not in (None, options):
            self._entries[key] = replace(self._entries[key], options=options, graph=None)

    def with_values(self, key: str, values: bool | str | int = True, only_if_present: bool = False) -> Graph:
        """Return a graph with its values, reading it again if it has to. This is slow, and safe on any thread."""
        graph, options = self.graph(key), self.options(key)
        if options is None or (graph._data.has_values and values in (True, options.values)):
            return graph
        return self._read(key, replace(options, values=values, only_if_present=only_if_present))

    def as_saved(self, key: str, values: bool | str | int, bipartite: bool) -> Graph:
        """Return a graph as a saved result needs it, reading it again if it has to."""
        options = self.options(key)
        if options and options.bipartite != bipartite:
            return self._read(key, replace(options, values=values or options.values, bipartite=bipartite))
        return self.with_values(key, values) if values else self.graph(key)

    def _read(self, key: str, options: ReadOptions) -> Graph:
        entry = self._entries[key]
        in_folder = self._folder.path(entry.name) if key.startswith("data:") and self._folder else None
        try:
            graph = read_file(in_folder or locate(str(entry.file))[0], entry.name, options)
        except Unreadable as error:
            self.previews[key] = error.preview
            raise
        self.previews[key] = graph._data.preview
        return graph

    def graph(self, key: str) -> Graph:
        """Load a graph. This is slow, and safe to call from any thread."""
        entry = self._entries.get(key)
        if entry is None:
            raise SymrectError(f"{quoted(self.label(key))} is no longer available.")
        if entry.graph is not None or entry.file is None:
            return load(entry.graph)
        if key.startswith("sample:"):
            with _loading_sample:
                return _shared_sample(key)
        known = self._loaded.get(key)
        if known and known[0] is entry:
            return known[1]
        graph = self._read(key, entry.options)
        with self._lock:
            self._loaded[key] = entry, graph
            while len(self._loaded) > _REMEMBERED_GRAPHS:
                self._loaded.popitem(last=False)
        return graph

    @cached_property
    def _uploads(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="symrect-uploads-", ignore_cleanup_errors=True)

    def new_file(self) -> Path:
        """Return an empty file for an upload. Its name is random, because the browser's cannot be trusted."""
        with tempfile.NamedTemporaryFile(dir=self._uploads.name, delete=False) as file:
            return Path(file.name)

    def add_upload(self, name: str, file: Path, in_use: str) -> str:
        """Take over a file from `new_file`, and drop the oldest uploads beyond the limit."""
        uploads = [key for key in self._entries if key.startswith("upload:")]
        for key in [key for key in uploads if key != in_use][: max(len(uploads) + 1 - MOST_UPLOADS, 0)]:
            Path(str(self._entries.pop(key).file)).unlink(missing_ok=True)
            self._loaded.pop(key, None)
        key = unused_name(f"upload:{name}", self._entries)
        self._entries[key] = Entry(name, file)
        return key

    def close(self) -> None:
        self._loaded.clear()
        self._entries.clear()
        if "_uploads" in vars(self):
            self._uploads.cleanup()


@cache
def _shared_sample(key: str) -> Graph:
    """A sample is never read again, so it keeps whatever values it has."""
    return read_file(*locate(key), ReadOptions(values=True, only_if_present=True))
