"""Write a file or a folder whole or not at all."""

import atexit
import os
import secrets
import shutil
import signal
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from symrect.errors import SymrectError

_drafts: set[Path] = set()


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file beside `path`, which takes its place, mode and owner only if the block succeeds."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    with _draft_beside(target) as draft:
        with _reporting_os_errors(path):
            # Until it has the mode of the file that it replaces, nobody else may open it.
            mode = 0o600 if target.exists() else 0o666
            file = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode))  # noqa: SIM115
        with file:
            yield file
        with _reporting_os_errors(path):
            _copy_owner_and_mode(draft, target)
            draft.replace(target)


@contextmanager
def whole_folder(path: Path, replaceable: Callable[[Path], bool]) -> Iterator[Path]:
    """Yield a folder beside `path`, which takes its place if the block succeeds."""
    check_folder(path, replaceable)
    target = Path(os.path.realpath(path))
    with _draft_beside(target) as draft, _draft_beside(target) as former:
        with _reporting_os_errors(path):
            draft.mkdir()
        yield draft
        check_folder(path, replaceable)
        with _reporting_os_errors(path):
            _copy_owner_and_mode(draft, target)
            if target.exists():
                target.rename(former)
            try:
                draft.rename(target)
            except BaseException:
                with suppress(OSError):
                    former.rename(target)
                raise


@contextmanager
def scratch_folder(parent: str | None = None) -> Iterator[Path]:
    """Yield a private temporary folder. Unlike a `TemporaryDirectory`, it is also removed on SIGTERM."""
    with _draft_beside(Path(parent or tempfile.gettempdir(), "scratch")) as folder:
        folder.mkdir(0o700, parents=True)
        yield folder


def check_folder(path: Path, replaceable: Callable[[Path], bool]) -> None:
    """Refuse a folder that cannot be written. One that exists must be empty or `replaceable`."""
    with _reporting_os_errors(path):
        if not path.exists():
            check_writable(path)
        elif not path.is_dir() or (any(path.iterdir()) and not replaceable(path)):
            raise SymrectError(f"Cannot write the folder {path}: it exists, and holds other things. Choose a new name.")
        elif not path.stat().st_mode & 0o222:
            raise SymrectError(f"Cannot write {path}: it is read-only.")
        elif path.samefile(Path.cwd()):
            raise SymrectError("Cannot replace the current folder. Name a new one in it.")


def check_writable(path: Path) -> None:
    with _reporting_os_errors(path):
        if not path.parent.is_dir():
            raise SymrectError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not path.exists():
            return
        if not path.is_file():
            raise SymrectError(f"Cannot write {path}: it is {'a folder' if path.is_dir() else 'not a regular file'}.")
        if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):  # Root passes the second test.
            raise SymrectError(f"Cannot write {path}: it is read-only.")


@contextmanager
def _reporting_os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SymrectError(f"Cannot write {path}: {error.strerror}.") from None


def _copy_owner_and_mode(draft: Path, target: Path) -> None:
    if not target.exists():
        return
    old = target.stat()
    for owner in (old.st_uid, -1):  # Only root can set the owner. Others may still set the group.
        with suppress(OSError, AttributeError):
            os.chown(draft, owner, old.st_gid)
    with suppress(OSError):  # Some file systems have no modes.
        draft.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """Name a draft that is removed after the block, at the exit, or on a signal that would end the process."""
    draft = target.with_name(f".symrect-{secrets.token_hex(8)}.part")
    fatal = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    unhandled = [number for number in fatal if in_main and signal.getsignal(number) == signal.SIG_DFL]
    _drafts.add(draft)
    try:
        for number in unhandled:
            signal.signal(number, _end_cleanly)
        yield draft
    finally:
        _remove(draft)
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


def _remove(draft: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(draft) if draft.is_dir() else draft.unlink()
    _drafts.discard(draft)


@atexit.register
def _remove_all() -> None:
    for draft in list(_drafts):
        _remove(draft)


def _end_cleanly(number: int, _: Any) -> None:
    _remove_all()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drafts.clear)
