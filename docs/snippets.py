"""Run the code blocks of a page, as its reader would. The tests and `make_pictures.py` both use this."""

import io
import re
import shlex
import subprocess
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from symrect.cli import main

ROOT = Path(__file__).parents[1]


def run_page(page: Path, serve: Callable[[list[str]], object]) -> int:
    """Run each block in the current folder, and return their number. A `text` block must be what was printed last.

    `serve` gets the words of a command that would run until it is stopped.
    """
    names: dict[str, Any] = {}
    blocks, printed = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S), io.StringIO()
    for language, code in blocks:
        if language == "text":
            assert printed.getvalue() == code, f"{page.name} shows\n{code}but the code printed\n{printed.getvalue()}"
            continue
        assert language in ("python", "sh"), f"{page.name} has a block that cannot be run:\n{code}"
        with redirect_stdout(printed := io.StringIO()):
            if language == "python":
                exec(compile(code, page.name, "exec"), names)
            else:
                for words in filter(None, (shlex.split(line, comments=True) for line in code.splitlines())):
                    _run_command(words, serve)
    return len(blocks)


def _run_command(words: list[str], serve: Callable[[list[str]], object]) -> None:
    if words[0] == "make":  # Its targets install packages and run the tests, so only their existence is checked.
        subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True, capture_output=True)
    elif words[:2] == ["symrect", "serve"]:
        serve(words)
    else:
        assert words[0] == "symrect" and main(words[1:]) == 0, f"This command failed: {shlex.join(words)}"
