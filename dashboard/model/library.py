"""The graphs that one tab can choose from, each under a key such as `sample:toy` or `upload:a.csv`."""

import tempfile
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from threading import Lock
from weakref import WeakValueDictionary

from symrect.analysis.study import unused_name
from symrect.core.graph import Graph
from symrect.core.preview import Preview
from symrect.dashboard.model.data_folder import DataFolder
from symrect.dashboard.model.request import Source
from symrect.errors import SymrectError, quoted
from symrect.readers.errors import Unreadable
from symrect.readers.files import locate, read_file
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.sample_data import SAMPLES

MOST_UPLOADS = 8  # This many are kept of those that were read, and as many again of those that were refused.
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
        self._options: dict[str, ReadOptions] = {}  # These are how each graph was last read for a result.
        self._graphs: WeakValueDictionary[Source, Graph] = WeakValueDictionary()
        self._recent: deque[Graph] = deque(maxlen=_REMEMBERED_GRAPHS)
        self._reading: dict[Source, Lock] = {}
        self._lock = Lock()
        self._dropped: dict[str, None] = {}  # The history may still name these uploads, so no other gets their keys.
        self.unread: list[str] = []  # These uploads are not offered, because they have not been read without an error.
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
        return iter([key for key in self._entries if key not in self.unread])

    def choices(self) -> dict[str, dict[str, str]]:
        """Return each group's labels by key."""
        groups: dict[str, dict[str, str]] = {title: {} for title in _GROUPS.values()}
        for key in self:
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

    def source(self, key: str) -> Source:
        """Return a graph with the options that it was last read with."""
        entry = self._entries.get(key)
        if entry is None or entry.file is None or key.startswith("sample:"):
            return Source(key)
        return Source(key, self._options.get(key, entry.options))

    def first_options(self, key: str) -> ReadOptions:
        """Return the options that a graph was given with, which hold for a link that has none."""
        return self._entries[key].options if key in self._entries else ReadOptions()

    def note_read(self, source: Source) -> None:
        if source.options:
            self._options[source.key] = source.options

    def at_hand(self, source: Source) -> Graph | None:
        """Return a graph if that takes no reading."""
        entry = self._entries.get(source.key)
        if entry and entry.graph and source.options in (None, entry.options):
            return entry.graph
        return self._graphs.get(source) if entry else None

    def graph(self, source: Source) -> Graph:
        """Load a graph. This is slow, and safe to call from any thread."""
        with self._reading.setdefault(source, Lock()):
            graph = self._graphs[source] = self.at_hand(source) or self._read(source)
        with self._lock:
            self._recent = deque([*(other for other in self._recent if other is not graph), graph], _REMEMBERED_GRAPHS)
        return graph

    def _read(self, source: Source) -> Graph:
        key, entry = source.key, self._entries.get(source.key)
        if entry is None:
            raise SymrectError(f"{quoted(self.label(key))} is no longer available. A tab keeps {MOST_UPLOADS} uploads.")
        if key.startswith("sample:"):
            with _loading_sample:
                return _shared_sample(key)
        in_folder = self._folder.path(entry.name) if key.startswith("data:") and self._folder else None
        try:
            graph = read_file(in_folder or locate(str(entry.file))[0], entry.name, source.options or entry.options)
        except Unreadable as error:
            self.previews[key] = error.preview
            raise
        self.previews[key] = graph._data.preview
        graph.name = self.label(key) if key.startswith("upload:") else graph.name  # Two uploads may have one name.
        return graph

    @cached_property
    def _uploads(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="symrect-uploads-", ignore_cleanup_errors=True)

    def new_file(self) -> Path:
        """Return an empty file for an upload. Its name is random, because the browser's cannot be trusted."""
        with tempfile.NamedTemporaryFile(dir=self._uploads.name, delete=False) as file:
            return Path(file.name)

    def add_upload(self, name: str, file: Path) -> Source:
        """Take over a file from `new_file`. It stays out of the list, and replaces no other, until it is accepted."""
        key = unused_name(f"upload:{name}", self._entries | self._dropped)
        self._entries[key] = Entry(name, file)
        self.unread.append(key)
        return self.source(key)

    def upload(self, source: Source) -> tuple[str, Path]:
        """Return the name and the file of an upload."""
        if (entry := self._entries.get(source.key)) is None:
            raise SymrectError(f"{quoted(self.label(source.key))} is no longer available. Upload it again.")
        return entry.name, Path(str(entry.file))

    def accept(self, source: Source, in_use: Collection[str]) -> list[str]:
        """Offer an upload that has been read. Drop the oldest unused ones beyond the limit, and return their labels."""
        self.note_read(source)
        if source.key in self.unread:
            self.unread.remove(source.key)
        uploads = [key for key in self if key.startswith("upload:")]
        surplus = [key for key in uploads if key not in (source.key, *in_use)][: max(len(uploads) - MOST_UPLOADS, 0)]
        for key in surplus:
            self._dropped[key] = None
            self._remove(key)
        return [self.label(key) for key in surplus]

    def drop_unread(self, name: str) -> None:
        """Make room for another upload: a refused one of the same name goes, and so do the oldest."""
        for position, key in enumerate(self.unread[::-1], 1):
            if position >= MOST_UPLOADS or self._entries[key].name == name:
                self.unread.remove(key)
                self._remove(key)

    def _remove(self, key: str) -> None:
        Path(str(self._entries.pop(key).file)).unlink(missing_ok=True)
        for known in (self._options, self.previews):
            known.pop(key, None)
        for source in [source for source in list(self._graphs) if source.key == key]:
            self._graphs.pop(source, None)

    def close(self) -> None:
        self._recent.clear()
        self._entries.clear()
        if "_uploads" in vars(self):
            self._uploads.cleanup()


@cache
def _shared_sample(key: str) -> Graph:
    """A sample is never read again, so it keeps whatever values it has."""
    return read_file(*locate(key), ReadOptions(values=True, only_if_present=True))
