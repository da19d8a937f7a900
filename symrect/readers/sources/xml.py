"""XML, read as a stream. A document that declares entities is refused before any is expanded."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from symrect.errors import SymrectError
from symrect.readers.errors import Damaged
from symrect.readers.sources.source import Source

_SLICE = 2**16  # characters parsed at a time, because a whole document may be one line


class Event(NamedTuple):
    opens: bool
    path: tuple[str, ...]  # from the root down to this element
    attributes: dict[str, str]
    text: str  # of an element that closes
    line: int


def root_tag(source: Source) -> str | None:
    """Return the first element's name, if the text is XML. RDF triples also start with `<`."""
    start = "\n".join(source.text.head[:200])[:20_000].lstrip()
    if not re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|html\b|gexf\b|svg\b)", start, re.IGNORECASE):
        return None
    found = re.search(r"<(?:\w+:)?([A-Za-z][\w.-]*)", re.sub(r"<!--.*?-->", "", start, flags=re.DOTALL))
    return found[1] if found else ""


def events(source: Source, root: str, title: str) -> Iterator[Event]:
    parser = expat.ParserCreate()  # Namespaces are not resolved, since only the local names matter.
    found: list[Event] = []
    stack: list[Event] = []
    text: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not stack and tag != root:
            raise SymrectError(
                f"This is an XML or HTML document of the kind <{tag[:40]}>, not {title}. Export it as GraphML."
            )
        if len(stack) > 200:
            raise SymrectError(f"Line {parser.CurrentLineNumber:,}: the XML is nested too deeply.")
        stack.append(Event(True, (*stack[-1].path, tag) if stack else (tag,), attributes, "", parser.CurrentLineNumber))
        found.append(stack[-1])
        text.clear()

    def end(_: str) -> None:
        opening = stack.pop()
        found.append(Event(False, opening.path, opening.attributes, "".join(text), opening.line))
        text.clear()

    def refuse_entity(*declaration: object) -> None:
        raise SymrectError(f"Line {parser.CurrentLineNumber:,}: the XML declares entities, which are not allowed.")

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text.append
    parser.EntityDeclHandler = refuse_entity
    at_end = False
    try:
        for number, piece in enumerate(source.text.pieces()):
            piece = piece if number else piece.lstrip(" \t\n")
            for offset in range(0, len(piece), _SLICE):
                parser.Parse(piece[offset : offset + _SLICE])
                yield from found
                found.clear()
        at_end = True
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if not at_end:
            raise SymrectError(f"Line {error.lineno:,}: the XML is not well-formed ({cause}).") from None
        raise Damaged(f"Line {error.lineno:,}: the XML is truncated or damaged ({cause}).") from None
    yield from found
