"""The settings as a link's query. Links from every release must keep their meaning.

A link leaves out the settings that have their defaults. Those defaults are therefore fixed here, and do not
follow the app's. Only the choices of Compare do, in a link to another page, which keeps most links short.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

from symrect.algorithms import ALGORITHMS
from symrect.core.choices import CUSTOM, ORDERS
from symrect.dashboard.model.comparison import Comparison
from symrect.dashboard.model.tab import State
from symrect.errors import SymrectError, check_choice, quoted
from symrect.figures.style import checked_range
from symrect.readers.options import DELIMITERS, ReadOptions

VERSION = 3
# The keys that change the result and that version 1 lacks. A link that needs none of them stays at version 1.
_SINCE_VERSION_2 = {"part_sizes", "weighted", "values", "q", "seed", "objective"}
_SINCE_VERSION_3 = {
    "bipartite",
    "decimal",
    "max_imbalance",
}  # The same, for the keys that version 2 lacks. It lacks `chk` too.
OWN_ORDER_NOTICE = (
    "A link cannot hold an order of your own, so it opens without that order and its cuts. "
    "To share this result, export its cuts and settings as JSON."
)
_ANY_VALUES = "*"  # stands for `values=True`, which names no column


def _numbers(text: str) -> list[int]:
    numbers = [int(word) for word in text.split(",") if word]
    if not all(0 <= number < 2**63 for number in numbers):
        raise ValueError
    return numbers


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
    "view": ("stored", str.lower),
    "order": ("nat", lambda text: check_choice(text, ORDERS, "order")),
    "goal": ("parts", str.lower),
    "p": ("8", int),
    "q": ("0", int),
    "seed": ("0", int),
    "objective": ("tile", str.lower),
    "max_load": ("", lambda text: (int(text) if text.isdigit() else float(text)) if text else None),
    "weighted": ("0", _flag),
    "algorithm": ("ptc", str.lower),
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
_READING: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("format", "delimiter", "decimal", "ids", "member"), str),
    "columns": lambda text: text.split(",", 1),
    "header": _flag,
    "zero_based": _flag,
    "bipartite": _flag,
    "values": lambda text: text == _ANY_VALUES or text,
}


def _owner(state: State, key: str) -> tuple[Any, str]:
    part, _, name = key.rpartition(".")
    return getattr(state, part) if part else state, name


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    if isinstance(value, bool | float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def _default(key: str, page: str) -> str:
    part, _, name = key.rpartition(".")
    return _text(Comparison.param[name].default) if part == "comparison" and page != "compare" else _KEYS[key][0]


def query_of(state: State) -> str:
    source = state.loaded_source or state.source
    pairs = [("graph", source)]
    if options := state.library.options(source):
        plain, names = asdict(ReadOptions()), {letter: name for name, letter in DELIMITERS.items()}
        for key, value in asdict(options).items():
            if value != plain[key]:
                special = {"delimiter": names.get(str(value)), "values": _ANY_VALUES if value is True else None}
                pairs.append((key, special.get(key) or _text(value)))
    for key in _KEYS:
        text, default = _text(getattr(*_owner(state, key))), _default(key, state.page)
        pairs += [] if text == default else [(key, text.replace(" ", "") if key in ("cuts", "part_sizes") else text)]
    pairs += [(f"{batch}.graph", key) for batch in _BATCHES for key in getattr(state, batch).graphs]
    keys = dict(pairs).keys()
    version = 3 if _SINCE_VERSION_3 & keys or state.algorithm == "chk" else 2 if _SINCE_VERSION_2 & keys else 1
    return urlencode([("v", version), *pairs], safe=":,/*")


def apply_query(state: State, query: Mapping[str, list[str]]) -> None:
    """Set up a state that has not started. Each invalid setting keeps its default, with a message."""
    if query.get("v", ["1"])[-1] not in map(str, range(1, VERSION + 1)):
        state.add_message("This link is from a newer release of symrect, so parts of it may be missed.")
    if query.get("order") == [CUSTOM]:
        query = {key: texts for key, texts in query.items() if key not in ("order", "cuts")}
        state.add_message(OWN_ORDER_NOTICE)
    for key, (_, read) in _KEYS.items():  # The page comes before the choices of Compare.
        for text in query.get(key, [_default(key, state.page)] if "v" in query else [])[-1:]:
            try:
                value = read(text)
                if value != value:  # NaN
                    raise ValueError
                setattr(*_owner(state, key), value)
            except ValueError:
                state.add_message(f"The link's {key} {quoted(text)} is not valid, so the default is used.")
    if "algorithm" in query and state.settings != state.settings.with_usable_algorithm():
        state.add_message(f"The link's algorithm {state.algorithm} does not suit its goal, so the default is used.")
    for batch in _BATCHES:
        getattr(state, batch).graphs = _keys_for(state, query.get(f"{batch}.graph", []))
    if "graph" not in query:
        return
    kind, _, name = query["graph"][-1].partition(":")
    if kind == "upload":
        kept = {**asdict(state.settings), "region": state.region, "tile": state.tile, "vertex": state.vertex}

        def resume(key: str) -> None:
            _apply_reading(state, query, key)
            state.settings_after_load = kept

        state.awaited_upload = re.sub(r" \(\d+\)$", "", name), resume  # without the number that made its name unique
        state.add_message(f"Uploads stay in their own tab, so upload {quoted(name)} again. Its settings are kept.")
    elif keys := _keys_for(state, query["graph"][-1:]):
        state.source = keys[0]
        _apply_reading(state, query, keys[0])
        return
    state.param.update(cuts="", region=None, tile=None, max_load=None, vertex="")


def _apply_reading(state: State, query: Mapping[str, list[str]], source: str) -> None:
    try:
        given = {key: read(query[key][-1]) for key, read in _READING.items() if key in query}
        if given:
            state.library.set_options(source, ReadOptions(**given))
    except SymrectError as error:
        state.add_message(f"The link's reading options are not used. {error}")


def _keys_for(state: State, names: list[str]) -> list[str]:
    keys = []
    for name in dict.fromkeys(names):
        try:
            keys.append(state.library.key_for(name))
        except SymrectError as error:
            state.add_message(f"The link's graph is not available. {error}")
    return keys
