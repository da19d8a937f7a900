"""`symrect serve`: the dashboard on a local web server."""

import asyncio
import os
import signal
import socket
import sys
import warnings
import webbrowser
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from threading import Thread

from symrect.cli.host_names import answer_only_to, checked_origins, is_loopback, own_names
from symrect.cli.reading import graph_loader, on_dask, read_options
from symrect.cli.terminal import say, show
from symrect.dashboard.runtime import compile_ahead
from symrect.errors import SymrectError


def serve(arguments: Namespace) -> int:
    port = _free_port(arguments.address, arguments.port)
    from_environment = filter(None, os.environ.get("BOKEH_ALLOW_WS_ORIGIN", "").split(","))  # Bokeh's log advises it.
    origins = checked_origins([*arguments.allow_websocket_origin, *from_environment])
    if compile_ahead.is_needed():
        say("First start: symrect compiles for this machine, partly in the background. Later starts are quick.")
    # Datashader imports Requests on a thread, where another thread can undo the filter that hides this warning.
    warnings.filterwarnings("ignore", "SOCKS support in urllib3")
    compile_ahead.start()  # Its first step runs while Panel is imported, which takes seconds.
    from symrect.dashboard.app import app_for
    from symrect.dashboard.model.data_folder import DataFolder
    from symrect.dashboard.model.library import Entry

    folder = None if arguments.data_dir is None else DataFolder(arguments.data_dir)
    sys.setswitchinterval(0.001)  # so that one tab's Python work barely delays another tab's compiled code
    with graph_loader(arguments) as load:
        given = []
        for file in arguments.files:
            graph = load(file)
            rereadable = not on_dask(arguments) and Path(file).is_file()
            given.append(
                Entry(graph.name, Path(file).resolve() if rereadable else None, read_options(arguments), graph)
            )
        asyncio.run(_run(lambda: app_for(given, folder), arguments.address, port, origins, not arguments.no_browser))
    return 0


async def _run(app: object, address: str, port: int, origins: list[str], open_browser: bool) -> None:
    from panel.io.server import get_server

    if not is_loopback(address):
        say(f"Warning: anyone who can reach {address} can use this server. docs/dashboard.md shows how to add a login.")
    server = get_server(
        {"/": app},  # type: ignore[dict-item]
        port=port,
        address=address,
        websocket_origin=[f"localhost:{port}", *origins],
        title="symrect",
        # With the session's own clean-up, a closed tab's work stops and its memory is freed within ten seconds.
        check_unused_sessions_milliseconds=500,
        unused_session_lifetime_milliseconds=7000,
    )
    answer_only_to(server._tornado, own_names(address), origins)  # Bokeh has no public way to its application.
    server.start()
    url = f"http://{'localhost' if address in ('0.0.0.0', '') or ':' in address else address}:{port}/"
    show(f"symrect is at {url} (Ctrl-C stops it)")
    if open_browser:
        Thread(target=webbrowser.open, args=[url], daemon=True).start()
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # on Windows, Ctrl-C raises KeyboardInterrupt instead
        # Ending normally removes the uploads. Under nohup, a hang-up stays ignored.
        hang_up = (
            [signal.SIGHUP] if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []
        )
        for number in (signal.SIGINT, signal.SIGTERM, *hang_up):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await stop.wait()


def _free_port(address: str, port: int) -> int:
    """Fail now, and not after a large graph has been read."""
    try:
        with socket.create_server(
            (address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET
        ) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise SymrectError(
            f"Cannot listen on {address}, port {port}: {cause}. Try another --port or --address."
        ) from None
