"""The controls. Each keeps its value on the Python side, and reaches the browser only through `Wire`."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from itertools import count
from typing import Any

import param
from bokeh import models

from symrect.assets import asset
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.typed_numbers import number_text, parsed_number
from symrect.dashboard.runtime.wire import Handler, Wire
from symrect.dashboard.views.blocks import column, follow, is_shown, markup, set_shown, styled
from symrect.errors import SymrectError


class _NoLongerOffered(Exception):
    """A value was chosen from a list that has since changed."""


class Control:
    """A widget, its value, and the handlers that get each new value from the user.

    Subclasses convert between the value in Python and the form in which it is sent to and from the browser.
    A handler refuses a value by raising `SymrectError`. The box then keeps its text, and `refusals` shows why.
    """

    def __init__(self, wire: Wire, model: Any, value: Any, attribute: str = "value", watched: str = "") -> None:
        self.model, self._wire, self._attribute = model, wire, attribute
        self._handlers: list[Handler] = []
        self.on_refusal: Callable[[str], object] = lambda _: None
        self.show(value)
        wire.listen(model, watched or attribute, self._receive)

    def show(self, value: Any) -> None:
        self.value = value
        self.on_refusal("")
        self._wire.show(self.model.id, self._sent(value))
        if self.model.document is None:  # not yet in a browser
            setattr(self.model, self._attribute, self._initial(value))

    def on_input(self, handler: Handler) -> "Control":
        self._handlers.append(handler)
        return self

    def bind(self, owner: param.Parameterized, name: str) -> "Control":
        """Show a parameter, and set it."""
        follow(owner, [name], lambda: self.show(getattr(owner, name)))
        return self.on_input(partial(setattr, owner, name))

    def bind_setting(self, state: Tab, name: str) -> "Control":
        """Show a setting of the wanted request, and change it."""
        follow(state, ["request"], lambda: self.show(getattr(state.request, name)))
        return self.on_input(lambda value: state.change(**{name: value}))

    def _receive(self, sent: Any) -> None:
        try:
            self.show(value := self._received(sent))
            for handler in self._handlers:
                handler(value)
        except _NoLongerOffered:
            pass
        except SymrectError as error:
            self._wire.show(self.model.id, sent)
            self.on_refusal(str(error))

    def _sent(self, value: Any) -> Any:
        return value

    def _initial(self, value: Any) -> Any:
        return self._sent(value)

    def _received(self, sent: Any) -> Any:
        return sent


class Select(Control):
    def __init__(self, wire: Wire, model: Any, titles: Mapping[Any, str]) -> None:
        super().__init__(wire, model, next(iter(titles), ""))
        self.offer(titles)

    def offer(self, titles: Mapping[Any, str]) -> None:
        self._choices = {str(value): value for value in titles}
        self.model.options = [(str(value), title) for value, title in titles.items()]

    def offer_groups(self, groups: Mapping[str, Mapping[str, str]]) -> None:
        self._choices = {value: value for titles in groups.values() for value in titles}
        self.model.options = {group: list(titles.items()) for group, titles in groups.items()}

    def _sent(self, value: Any) -> str:
        return str(value)

    def _received(self, sent: Any) -> Any:
        if sent not in self._choices:
            raise _NoLongerOffered
        return self._choices[sent]


class Chips(Control):
    """Any number of choices, kept in the order in which they are offered."""

    def __init__(self, wire: Wire, model: Any, titles: Mapping[Any, str]) -> None:
        self._titles: Mapping[Any, str] = {}
        super().__init__(wire, model, [], "active")
        self.offer(titles)

    def offer(self, titles: Mapping[Any, str]) -> None:
        self._titles, self.model.labels = titles, list(titles.values())
        self.show(self.value)

    def _sent(self, value: Any) -> list[str]:
        return [title for key, title in self._titles.items() if key in value]

    def _initial(self, value: Any) -> list[int]:
        return [k for k, key in enumerate(self._titles) if key in value]

    def _received(self, sent: Any) -> list[Any]:
        return [key for key, title in self._titles.items() if title in sent]


class Switcher(Control):
    def __init__(self, wire: Wire, model: Any, titles: Mapping[Any, str]) -> None:
        self._keys, model.labels = list(titles), list(titles.values())
        super().__init__(wire, model, self._keys[0], "active")

    def _sent(self, value: Any) -> int:
        return self._keys.index(value)

    def _received(self, sent: Any) -> Any:
        return self._keys[sent]


class Checkbox(Control):
    """A group of one, because the text of Bokeh's lone checkbox is no label: a click on it does nothing."""

    def _sent(self, value: Any) -> list[int]:
        return [0] if value else []

    def _received(self, sent: Any) -> bool:
        return bool(sent)


class Slider(Control):
    def _received(self, sent: Any) -> int:
        return max(round(sent), 1)


class Number(Control):
    """A text box for a number from `low` to `high`. If it has a placeholder, it may be empty, which stands for None."""

    def __init__(self, wire: Wire, model: Any, low: float, high: float, whole: bool) -> None:
        self._low, self._high, self._whole = low, high, whole
        super().__init__(wire, model, None)

    def _sent(self, value: Any) -> str:
        return number_text(value)

    def _received(self, sent: Any) -> float | None:
        if not (text := str(sent).strip()) and self.model.placeholder:
            return None
        number = parsed_number(text) if text else None
        if number is None or not self._low <= number <= self._high or (self._whole and not isinstance(number, int)):
            ends = f"to {number_text(self._high)}" if self._high < math.inf else "up"
            kind = "a whole number" if self._whole else "a number"
            raise SymrectError(f"“{self.model.title}” takes {kind} from {number_text(self._low)} {ends}.")
        return number


def refusals(*boxes: Control) -> models.Div:
    """Return the line that goes beside some boxes, and says why their text is refused."""
    line, texts = markup(), dict[Control, str]()

    def show(box: Control, text: str) -> None:
        texts[box] = text
        line.text = "".join(f'<p class="refusal" role="alert">{escape(own)}</p>' for own in texts.values() if own)
        set_shown(line, line.text)

    for box in boxes:
        box.on_refusal = partial(show, box)
    set_shown(line, False)
    return line


def with_refusal(box: Control) -> models.Column:
    return column("field", box.model, refusals(box))


class Controls:
    """Makes the controls of one page. One with a `name` is set again after a lost connection."""

    def __init__(self, wire: Wire) -> None:
        self.wire, self._actions = wire, count()

    def select(self, title: str, titles: Mapping[Any, str], kind: str = "", **options: Any) -> Select:
        return Select(self.wire, _widget(models.Select, kind, title=title, **options), titles)

    def chips(self, titles: Mapping[Any, str]) -> Chips:
        return Chips(self.wire, _widget(models.CheckboxButtonGroup, "chips"), titles)

    def switcher(self, titles: Mapping[Any, str], kind: str, **options: Any) -> Switcher:
        return Switcher(self.wire, _widget(models.RadioButtonGroup, kind, sizing_mode=None, **options), titles)

    def text(self, title: str, kind: str = "", value: str = "", **options: Any) -> Control:
        return Control(self.wire, _widget(models.TextInput, kind, title=title, **options), value)

    def number(
        self, title: str, low: float, high: float = math.inf, whole: bool = True, kind: str = "", **options: Any
    ) -> Control:
        model = _widget(models.TextInput, f"{kind} {'whole ' * whole}number", title=title, **options)
        return Number(self.wire, model, low, high, whole)

    def slider(self, title: str, end: int) -> Control:
        """Its value is reported when the user releases the handle."""
        sheets = [asset("controls.css"), asset("slider.css")]
        model = _widget(models.Slider, "", title=title, start=1, end=end, value=1, stylesheets=sheets)
        return Slider(self.wire, model, 1, watched="value_throttled")

    def checkbox(self, title: str, **options: Any) -> Control:
        return Checkbox(self.wire, _widget(models.CheckboxGroup, "", labels=[title], **options), False, "active")

    def hidden(self, value: list[Any]) -> Control:
        """Return an invisible control, whose value is set by one of the scripts in `assets`."""
        return Control(self.wire, models.Spacer(visible=False), value, "tags")

    def button(self, label: str, action: Callable[[], object], kind: str = "") -> models.Button:
        found = _widget(models.Button, kind, label=label, sizing_mode=None)
        self.wire.on_event(found, "button_click", lambda _: action())
        return found

    def action(self, handler: Callable[[str], object]) -> str:
        """Return the `data-action` for buttons in HTML of our own. `handler` gets the value of the one pressed."""
        self.wire.on_markup(key := f"action {next(self._actions)}", lambda value: handler(str(value)))
        return key

    def fold(self, label: str, build: Callable[[], list[Any]]) -> "Fold":
        return Fold(self, label, build)


class Fold:
    """A heading that shows or hides rarely needed controls. The content is built when it is first shown."""

    def __init__(self, controls: Controls, label: str, build: Callable[[], list[Any]]) -> None:
        self._build, self._content = build, column("stack")
        set_shown(self._content, False)
        self._toggle = controls.button(label, lambda: self.show(not is_shown(self._content)), "fold")
        self.model = column("field fold", self._toggle, self._content)

    def show(self, shown: bool = True) -> None:
        if shown and not self._content.children:
            self._content.children = self._build()
        self._toggle.css_classes = ["fold", *["open"] * shown]
        set_shown(self._content, shown)


def _widget(widget_type: Any, kind: str, **options: Any) -> Any:
    return widget_type(**styled("controls.css", kind, None if "width" in options else "stretch_width", options))
