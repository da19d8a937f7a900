"""The names under which `symrect serve` answers.

Any site can make a name of its own resolve to this machine. The browser then takes our pages for that site's, and lets
it read them. Its requests still carry its name, so refusing foreign names stops that.
"""

import ipaddress
import re
import socket
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from symrect.errors import SymrectError, quoted

_LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]
_ADDRESS = r"[0-9]+(\.[0-9]+){3}|\[[0-9a-f:.]+\]"  # A bare address is no site's name.
_REFUSAL = (
    "symrect does not answer under this name. To allow it, start symrect serve with --allow-websocket-origin HOST."
)


def is_loopback(address: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(address).is_loopback
    return address == "localhost"


def own_names(address: str) -> list[str]:
    others = [] if is_loopback(address) else [socket.gethostname(), socket.getfqdn()]
    return [name.lower() for name in dict.fromkeys([*_LOOPBACK, address, *others]) if name]


def checked_origins(origins: Sequence[str]) -> list[str]:
    for origin in origins:
        if not re.fullmatch(r"[\w*.-]+(:[0-9]{1,5})?", origin):
            raise SymrectError(
                f"An origin is a host name, perhaps with a port, as in example.org:8000, not {quoted(origin)}."
            )
    return [origin.lower() for origin in origins]


def answer_only_to(application: Any, names: Sequence[str], origins: Sequence[str]) -> None:
    """Make a Bokeh application refuse all other names. Its own hold on any port, since a tunnel may change that."""
    from tornado.routing import Matcher
    from tornado.web import RequestHandler

    hosts = [*names, *(origin.partition(":")[0] for origin in origins)]
    allowed = re.compile("|".join([_ADDRESS, *(re.escape(host).replace(r"\*", ".+") for host in hosts)]))

    class ForeignName(Matcher):
        def match(self, request: Any) -> dict[str, Any] | None:
            if not allowed.fullmatch(request.host_name):
                return {}
            # Bokeh checks a websocket's origin too, so it has to learn the port under which the page was asked for.
            application.websocket_origins.add(request.host.lower())
            return None

    class Refusal(RequestHandler):
        def prepare(self) -> None:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain")
            self.finish(_REFUSAL)

    application.add_handlers(".*", [(ForeignName(), Refusal)])
