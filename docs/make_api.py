"""Write `api.md` from the docstrings of the public interface. Run `make docs` after changing one."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from textwrap import dedent
from typing import Any

import symrect
import symrect.dashboard

PAGE = Path(__file__).with_name("api.md")
_INTRODUCTION = """# Python reference

<!-- make_api.py writes this page from the docstrings. Edit those, and run `make docs`. -->

These are all of the public functions and classes. The [glossary](glossary.md) defines the terms that they use."""


def public_objects() -> Iterator[tuple[str, Any]]:
    """Yield each public function and class with its full name. A class is followed by its methods."""
    for module, names in ((symrect, symrect._MODULES), (symrect.dashboard, symrect.dashboard.__all__)):
        for name in names:
            yield f"{module.__name__}.{name}", (found := getattr(module, name))
            yield from ((f"{name}.{own}", method) for own, method in _members(found) if inspect.isfunction(method))


def page() -> str:
    objects = dict(public_objects())
    titles = {name: f"{'class ' * inspect.isclass(found)}`{name}`" for name, found in objects.items()}
    anchors = {name: re.sub("[.`]", "", title).replace(" ", "-").lower() for name, title in titles.items()}
    links = (
        f"[`{name.removeprefix('symrect.')}`](#{anchors[name]})" for name in objects if name.startswith("symrect.")
    )
    blocks = [_INTRODUCTION, " · ".join(links)]
    for name, found in objects.items():
        blocks.append(f"{'##' if name.startswith('symrect.') else '###'} {titles[name]}")
        if inspect.isfunction(found):
            blocks.append(f"```python\n{name}{_signature(found)}\n```")
        summary, *sections = re.split(r"^(\w+):\n", inspect.getdoc(found) or "", flags=re.MULTILINE)
        blocks.append(summary.strip())
        blocks += [
            _section(title, dedent(text).strip(), found)
            for title, text in zip(sections[::2], sections[1::2], strict=True)
        ]
    return "\n\n".join(blocks) + "\n"


def _members(found: Any) -> list[tuple[str, Any]]:
    return [item for item in vars(found).items() if not item[0].startswith("_")] if inspect.isclass(found) else []


def _signature(function: Any) -> str:
    """Leave out the annotations, which each release of Python and NumPy prints differently."""
    signature = inspect.signature(function)
    parameters = [own.replace(annotation=own.empty) for name, own in signature.parameters.items() if name != "self"]
    return str(inspect.Signature(parameters))


def _section(title: str, text: str, found: Any) -> str:
    if title == "Examples":
        return f"```pycon\n{text}\n```"
    if title not in ("Args", "Attributes"):
        return f"**{title}:** " + re.sub(r"^(\w+Error): ", r"`\1`. ", re.sub(r"\n +", "\n", text))
    rows = [" ".join(item.split()).split(": ", 1) for item in re.split(r"\n(?=\S)", text)]
    properties = [(name, own) for name, own in _members(found) if isinstance(own, property | cached_property)]
    rows += [[name, " ".join((own.__doc__ or "").split())] for name, own in properties]  # A table's row is one line.
    header = f"| {'Argument' if title == 'Args' else 'Attribute'} | Meaning |\n| --- | --- |\n"
    return header + "\n".join(f"| `{name}` | {meaning} |" for name, meaning in rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
