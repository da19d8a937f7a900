"""The settings as a link's query. Links from every release must keep their meaning.

A link leaves out the settings that have their defaults. Those defaults are therefore fixed here, and do not
follow the app's. Only the choices of Compare do, in a link to another page, which keeps most links short.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any
from urllib.parse import parse_qs, urlencode

from symrect.algorithms import ALGORITHMS
from symrect.core.choices import CUSTOM, ORDERS
from symrect.dashboard.model.comparison import Comparison
from symrect.dashboard.model.files import AwaitedUpload
from symrect.dashboard.model.history import Step
from symrect.dashboard.model.look import Look
from symrect.dashboard.model.request import Request, Source
from symrect.dashboard.model.tab import Tab
from symrect.errors import SymrectError, check_choice, quoted
from symrect.figures.style import checked_range
from symrect.messages import Message
from symrect.readers.options import DELIMITERS, ReadOptions

VERSION = 3
# The keys that change the result and that version 1 lacks. A link that needs none of them stays at version 1.
_SINCE_VERSION_2 = {"part_sizes", "weighted", "values", "q", "seed", "objective"}
# The same, for the keys that version 2 lacks. It lacks `chk` too.
_SINCE_VERSION_3 = {"bipartite", "decimal", "max_imbalance"}
OWN_ORDER_NOTICE = (
    "A link cannot hold an order of your own, or your own parts, so it opens without them. "
    "To share this result, export its cuts and settings as JSON."
)
_ANY_VALUES = "*"  # stands for `values=True`, which names no column


def _numbers(text: str) -> list[int]:
    numbers = [int(word) for word in text.split(",") if word]
    if not all(0 <= number < 2**63 for number in numbers):
        raise ValueError
    return numbers


def _word(text: str) -> str:
    return text.strip().lower()


def _place(text: str) -> tuple[int, ...] | None:
    return tuple(_numbers(text)) or None


def _flag(text: str) -> bool:
    return check_choice(text, ("0", "1"), "value") == "1"


def _color_range(text: str) -> str:
    checked_range(text)
    return text


def _names(choices: Mapping[str, Any]) -> Callable[[str], list[str]]:
    return lambda text: list(dict.fromkeys(check_choice(word, choices, "name") for word in text.split(",") if word))


# For each key: its default, and how to read it.
_KEYS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "view": ("stored", _word),
    "order": ("nat", lambda text: check_choice(text, ORDERS, "order")),
    "goal": ("parts", _word),
    "p": ("8", int),
    "q": ("0", int),
    "seed": ("0", int),
    "objective": ("tile", _word),
    "max_load": ("", lambda text: (int(text) if text.isdigit() else float(text)) if text else None),
    "weighted": ("0", _flag),
    "algorithm": ("ptc", _word),
    "part_sizes": ("", str),
    "max_imbalance": ("0.03", float),
    "time_limit": ("2", float),
    "cuts": ("", str),
    "page": ("explore", str.lower),
    "theme": ("auto", str.lower),
    "color": ("share", str.lower),
    "scale": ("linear", str.lower),
    "true_size": ("0", _flag),
    "color_map": ("blues", str.lower),
    "color_range": ("", _color_range),
    "show_cuts": ("1", _flag),
    "entry_color": ("count", str.lower),
    "kernel": ("spmv", str.lower),
    "workers": ("16", int),
    "comparison.kernel": ("", str.lower),
    "study.kernel": ("", str.lower),
    "vertex": ("", str),
    "region": ("", _place),
    "tile": ("", _place),
    "study_p": ("4,8,16,32", _numbers),
    "study_limit": ("nnz/8", str),
    "comparison.orders": ("nat,deg,rcm", _names(ORDERS)),
    "comparison.algorithms": ("nic,uni,pbd,pbi,ptc", _names(ALGORITHMS)),
    "study.orders": ("nat,deg,rcm", _names(ORDERS)),
    "study.algorithms": ("nic,uni,pbd,pbi,ptc,btl,ptl", _names(ALGORITHMS)),
}
_BATCHES = ("comparison", "study")
_OF_REQUEST = {field.name for field in fields(Request)}
_WITH_THE_ANSWER = ("entry_color", "vertex", "region", "tile")
_ELSEWHERE = {
    "kernel": "timer.kernel",
    "workers": "timer.workers",
    "study_p": "study.parts",
    "study_limit": "study.limit",
}
_READING: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("format", "delimiter", "decimal", "ids", "member"), str),
    "columns": lambda text: text.split(",", 1),
    "header": _flag,
    "zero_based": _flag,
    "bipartite": _flag,
    "values": lambda text: text == _ANY_VALUES or text,
}


def _owner(state: Tab, key: str) -> tuple[Any, str]:
    """Return the object that holds a setting which is no part of the request, and the setting's name there."""
    part, _, name = _ELSEWHERE.get(key, key).rpartition(".")
    return getattr(state, part or "look"), name


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    if isinstance(value, bool | float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def _default(key: str, page: str) -> str:
    part, _, name = key.rpartition(".")
    return _text(Comparison.param[name].default) if part == "comparison" and page != "compare" else _KEYS[key][0]


def query_of(state: Tab, step: Step | None = None) -> str:
    """Return the link of a step of the history, or else of the current one. It never holds a request that failed."""
    step = step or state.history.current
    request, pairs = step.answer.request, [("graph", step.answer.request.source.key)]
    if options := request.reading.options:
        plain, names = asdict(ReadOptions()), {letter: name for name, letter in DELIMITERS.items()}
        for key, value in asdict(options).items():
            if value != plain[key]:
                special = {"delimiter": names.get(str(value)), "values": _ANY_VALUES if value is True else None}
                pairs.append((key, special.get(key) or _text(value)))
    own = {"page": step.page} | ({"order": CUSTOM} if request.parts else {})
    for key in _KEYS:
        text = _text(own.get(key) or getattr(*((request, key) if key in _OF_REQUEST else _owner(state, key))))
        if text != _default(key, step.page):
            pairs.append((key, text.replace(" ", "") if key in ("cuts", "part_sizes") else text))
    pairs += [(f"{batch}.graph", key) for batch in _BATCHES for key in getattr(state, batch).graphs]
    keys = dict(pairs).keys()
    version = 3 if _SINCE_VERSION_3 & keys or request.algorithm == "chk" else 2 if _SINCE_VERSION_2 & keys else 1
    return urlencode([("v", version), *pairs], safe=":,/*")


def history_entry(state: Tab) -> dict[str, Any] | None:
    """Describe the current step for the browser's history. While a link's upload is awaited, that link stays."""
    step = state.history.current
    if step is None or (state.files.awaited and state.notices):
        return None
    after = state.history.steps.get(step.after)
    following = after and {"step": after.number, "query": query_of(state, after)}
    return {"step": step.number, "query": query_of(state), "before": step.before, "following": following}


def return_to(state: Tab, number: int | None, query: str) -> None:
    """Follow the browser's Back or Forward. Of an entry from before a reload, only its link is left."""
    if step := state.history.steps.get(number):
        state.go_to(step)
    else:
        open_link(state, parse_qs(query.removeprefix("?"), keep_blank_values=True))


def open_link(state: Tab, query: Mapping[str, list[str]], delay: float = 0) -> None:
    """Show what a link describes. Each invalid setting keeps its default, with a notice."""
    state.notices, state.files.awaited = [], None
    state.history.move_to(None)
    if query.get("v", ["1"])[-1] not in map(str, range(1, VERSION + 1)):
        state.tell("This link is from a newer release of symrect, so parts of it may be missed.")
    if query.get("order") == [CUSTOM]:
        query = {key: texts for key, texts in query.items() if key not in ("order", "cuts")}
        state.tell(OWN_ORDER_NOTICE)
    request, look = _read_settings(state, query)
    if "algorithm" in query and request != request.with_usable_algorithm():
        state.tell(f"The link's algorithm {request.algorithm} does not suit its goal, so the default is used.")
    request = request.with_usable_algorithm()
    graphs = query.get("graph", [request.source.key])[-1:]
    kind, _, name = graphs[0].partition(":")
    if kind == "upload" and graphs[0] not in state.library:
        source = _with_reading(state, query, Source(graphs[0], ReadOptions()))
        plain_name = re.sub(r" \(\d+\)$", "", name)  # This is without the number that made it unique.
        state.files.awaited = AwaitedUpload(plain_name, replace(request, source=source), look)
        state.tell(f"Uploads stay in their own tab, so upload {quoted(name)} again. Its settings are kept.")
        graphs = []
    if keys := _keys_for(state, graphs):
        request = replace(request, source=_with_reading(state, query, state.library.source(keys[0])))
    else:
        request, look = replace(request, cuts="", max_load=None), {}
    state.ask(request, delay=delay, look=look)
    for batch in _BATCHES:
        getattr(state, batch).graphs = _keys_for(state, query.get(f"{batch}.graph", []))


def _read_settings(state: Tab, query: Mapping[str, list[str]]) -> tuple[Request, dict[str, Any]]:
    """Return the link's request, and the look that waits for its answer. All else takes effect at once."""
    request, waiting = Request(state.library.source(state.library.default), adapts=True), Look()
    for key, (_, read) in _KEYS.items():  # The page comes before the choices of Compare.
        for text in query.get(key, [_default(key, state.look.page)] if "v" in query else [])[-1:]:
            try:
                if key in _OF_REQUEST:
                    request = replace(request, **{key: read(text)})
                else:
                    setattr(*((waiting, key) if key in _WITH_THE_ANSWER else _owner(state, key)), read(text))
            except ValueError:
                state.tell(f"The link's {key} {quoted(text)} is not valid, so the default is used.")
    return request, {key: getattr(waiting, key) for key in _WITH_THE_ANSWER}


def _with_reading(state: Tab, query: Mapping[str, list[str]], source: Source) -> Source:
    try:
        given = {key: read(query[key][-1]) for key, read in _READING.items() if key in query}
        options = ReadOptions(**given) if given else None
    except SymrectError as error:
        state.tell(Message("The link's reading options are not used. ", error))
        options = None
    return replace(source, options=source.options and (options or state.library.first_options(source.key)))


def _keys_for(state: Tab, names: list[str]) -> list[str]:
    keys = []
    for name in dict.fromkeys(names):
        try:
            keys.append(state.library.key_for(name))
        except SymrectError as error:
            state.tell(Message("The link's graph is not available. ", error))
    return keys
