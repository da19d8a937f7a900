"""Inputs, modes and old files survive an export, and a hostile environment gives a message."""

import os
import signal
import stat
import subprocess
import sys

import pytest
from helpers import python, refused

import symrect

EDGES = "1,2\n2,3\n3,4\n4,1\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and signals")


@pytest.fixture
def edges(tmp_path):
    (tmp_path / "e.csv").write_text(EDGES)
    return tmp_path / "e.csv"


def command(*arguments, **streams):
    return subprocess.run([sys.executable, "-m", "symrect", *arguments], stderr=subprocess.PIPE, text=True, **streams)


@posix
def test_no_export_replaces_its_input(edges):
    edges.with_name("soft.csv").symlink_to(edges)
    edges.with_name("hard.csv").hardlink_to(edges)
    with edges.open() as stream:
        subjects = [symrect.partition(edges, 2), symrect.partition(stream, 2), symrect.compare(edges, 2)]
    for subject in subjects:
        for name in ("e.csv", "soft.csv", "hard.csv"):
            with refused("is the input"):
                symrect.export(subject, edges.with_name(name))
    with edges.open() as stream:
        run = command("export", "-", "-p", "2", "-o", edges, stdin=stream)
    assert run.returncode == 1 and "is the input" in run.stderr
    assert edges.read_text() == EDGES


@posix
def test_a_file_keeps_its_mode_and_a_read_only_one_stays(edges):
    result, path = symrect.partition(edges, 2), edges.with_name("loads.csv")
    path.write_text("old")
    path.chmod(0o640)
    symrect.export(result, path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640 and (written := path.read_text()) != "old"
    path.chmod(0o444)
    with refused("read-only"):
        symrect.export(symrect.partition(edges, 3), path)
    assert path.read_text() == written


@posix
def test_sigterm_leaves_no_draft(tmp_path):
    code = f"""
import os, pathlib, signal, time
from symrect.runtime.whole_file import whole_file
with whole_file(pathlib.Path({str(tmp_path / "a.csv")!r})) as file:
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(60)
"""
    assert python("-c", code).returncode == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


@posix
def test_sigterm_during_a_zipped_folder_leaves_nothing(tmp_path):
    code = f"""
import signal, symrect, symrect.exports.biggraph as biggraph
biggraph._append = lambda *_: signal.raise_signal(signal.SIGTERM)
symrect.export(symrect.partition("sample:toy", 2), {str(tmp_path / "a.zip")!r}, "biggraph")
"""
    assert python("-c", code, TMPDIR=str(tmp_path)).returncode == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_help_in_a_narrow_encoding(encoding):
    for name in ("partition", "export", "compare", "info", "serve", "compile"):
        run = python("-m", "symrect", name, "-h", PYTHONIOENCODING=encoding)
        assert run.returncode == 0 and "usage" in run.stdout and not run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_that_is_not_utf8(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.csv")
    path.write_text(EDGES)
    frame = symrect.compare([path, tmp_path / os.fsdecode(b"\xff")], 2, algorithms="uni", orders="nat")
    assert frame["graph"].tolist() == ["caf\ufffd.csv", "\ufffd"] and "No such file" in frame["error"][1]
    symrect.export(frame, tmp_path / "runs.csv")
    assert "caf" in (tmp_path / "runs.csv").read_text()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["info", "sample:toy", "--json"]])
def test_standard_output_on_a_full_disk(arguments):
    with open("/dev/full", "w") as full:
        run = command(*arguments, stdout=full)
    assert run.returncode == 1
    assert run.stderr == "symrect: error: Cannot write to standard output: No space left on device.\n"
