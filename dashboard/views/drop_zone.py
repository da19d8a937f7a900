"""A drop zone that streams each upload to disk, and checks its size on the server."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any

import panel as pn

from symrect import limits
from symrect.assets import asset
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.session import as_update
from symrect.errors import SymrectError

CHUNK_BYTES = 2**22


class Dropper(pn.widgets.FileDropper):
    """Panel's own keeps every upload in memory, and trusts the browser about its size."""

    def __init__(self, state: State, on_file: Callable[[str, Path], object]) -> None:
        sheets = [asset("controls.css"), asset("dropper.css")]
        super().__init__(
            chunk_size=CHUNK_BYTES,
            layout="compact",
            previews=[],
            margin=0,
            sizing_mode="stretch_width",
            stylesheets=sheets,
        )
        self._state, self._on_file = state, on_file
        self._name, self._chunks = "", 0
        self._file: Path | None = None

    def _process_event(self, event: Any) -> None:
        if event.event_name == "upload_event":
            as_update(lambda: self._take(event.data))

    def _take(self, data: dict[str, Any]) -> None:
        try:
            self._receive(data["name"], data["chunk"], data["total_chunks"], data["data"])
        except (SymrectError, OSError) as error:
            self._abandon()
            self._state.message = (
                str(error) if isinstance(error, SymrectError) else f"The upload failed: {error.strerror}."
            )

    def _receive(self, name: str, chunk: int, chunks: int, content: bytes) -> None:
        shown = "".join(filter(str.isprintable, PureWindowsPath(name).name))[:200] or "upload"
        if chunk == 1:
            self._abandon()
            limits.UPLOAD.check((chunks - 1) * CHUNK_BYTES, f"{shown} has at least")
            self._name, self._file = name, self._state.library.new_file()
        if self._file is None or name != self._name:
            return  # the rest of an upload that was refused or replaced
        if chunk != self._chunks + 1:
            raise SymrectError(f"A piece of {shown} was lost on the way. Upload it again.")
        with self._file.open("ab") as file:
            limits.UPLOAD.check(file.tell() + len(content), f"{shown} has at least")
            file.write(content)
        self._chunks = chunk
        self._state.jobs.set_activity("upload", (f"Uploading {shown}", chunk / chunks))
        if chunk == chunks:
            finished, self._file = self._file, None
            self._abandon()
            self._on_file(shown, finished)

    def _abandon(self) -> None:
        if self._file is not None:
            self._file.unlink(missing_ok=True)
        self._file, self._chunks = None, 0
        self._state.jobs.set_activity("upload", None)
