"""The `symrect` command. Nothing heavy is imported until the arguments have been parsed."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import NoReturn

from symrect.cli.parser import build_parser
from symrect.cli.terminal import alert, say
from symrect.errors import SymrectError
from symrect.messages import Message

_INTERRUPTED = 130


def run() -> NoReturn:
    """The entry point of the process."""
    gc.set_threshold(100_000)  # the default spends a fifth of the start on scanning freshly imported modules
    warnings.showwarning = lambda message, *_, **__: alert(Message(message))
    status = main()
    if status == _INTERRUPTED:
        os._exit(status)  # A normal exit would wait for any thread that still compiles. All output is flushed.
    gc.freeze()  # or the collector would spend as long again on them at the exit
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = build_parser().parse_args(arguments)
        status: int = resolve_name(f"symrect.cli.{options.run}")(options)
        return status
    except (SymrectError, MemoryError) as error:
        say(Message("symrect: error: ", Message(error) or "Out of memory."))
        return 1
    except KeyboardInterrupt:
        say("symrect: interrupted")
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        return 141
