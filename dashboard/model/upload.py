"""Takes an upload to disk piece by piece, and checks its size whatever the browser says."""

import base64
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from symrect.dashboard.model.tab import Tab
from symrect.errors import SymrectError
from symrect.runtime import limits


class UploadReceiver:
    def __init__(self, state: Tab, on_file: Callable[[str, Path], object]) -> None:
        self._state, self._on_file = state, on_file
        self._name = ""
        self._file: Path | None = None

    def take(self, name: str, size: int, offset: int, data: str | None, is_first: bool = True) -> bool:
        """Add a piece in base 64, and return False if the upload is refused.

        Only the first of the files that were dropped together clears the notices, so that each keeps its error.
        """
        if is_first and not offset and not self._state.files.awaited:
            self._state.notices = []
        try:
            self._append(name, size, offset, data)
        except (SymrectError, OSError) as error:
            self._end()
            self._state.tell(f"The upload failed: {error.strerror}." if isinstance(error, OSError) else str(error))
            return False
        return True

    def _append(self, name: str, size: int, offset: int, data: str | None) -> None:
        shown = "".join(filter(str.isprintable, PureWindowsPath(name).name))[:200] or "upload"
        if data is None:
            raise SymrectError(f"The browser cannot read {shown}. A folder must be packed as a zip file first.")
        if offset == 0:
            self._end()
            limits.UPLOAD.check(size, f"{shown} has")
            self._name, self._file = name, self._state.library.new_file()
        if self._file is None or name != self._name or offset != self._file.stat().st_size:
            raise SymrectError(f"Another upload cut into that of {shown}. Upload it again.")
        content = base64.b64decode(data)
        received = offset + len(content)
        limits.UPLOAD.check(received, f"{shown} has at least")
        with self._file.open("ab") as file:
            file.write(content)
        if received < size:
            self._state.jobs.set_activity("upload", (f"Uploading {shown}", received / size))
            return
        finished, self._file = self._file, None
        self._end()
        self._on_file(shown, finished)

    def _end(self) -> None:
        if self._file is not None:
            self._file.unlink(missing_ok=True)
        self._file = None
        self._state.jobs.set_activity("upload", None)
