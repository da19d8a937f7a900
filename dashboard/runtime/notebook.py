"""Make sure that everything a user does in a notebook reaches Python.

The browser gathers quick changes into one message. Panel runs the callbacks of the first, and can
drop the rest, such as the release of a slider. So each change is applied as a message of its own.
"""

from dataclasses import replace
from typing import Any

import panel as pn


class Frame(pn.Column):
    """The outermost column of the app."""

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        if comm is not None and "apply_json_patch" not in vars(doc):
            _apply_changes_singly(doc)
        return super()._get_model(doc, root, parent, comm)


def _apply_changes_singly(document: Any) -> None:
    apply_all = document.apply_json_patch

    def apply(patch: Any, **options: Any) -> None:
        for event in patch.content["events"]:
            document.hold()
            apply_all(replace(patch, content={"events": [event]}), **options)
            document.unhold()  # runs the change's callbacks

    document.apply_json_patch = apply
