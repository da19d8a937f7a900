"""The place to drop files. It shows nothing of its own about them: the header and the banner tell what happened."""

from bokeh.models import Div

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.upload import UploadReceiver
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.blocks import markup


def drop_zone(state: Tab, wire: Wire) -> Div:
    zone, receiver = markup(), UploadReceiver(state, state.files.open)
    key = f"upload {zone.id}"
    zone.text = (
        '<label class="drop"><span>Drop files here, or <u>browse</u></span>'
        "<small>Graphs, parts, orders, tables, results</small>"
        f'<input type="file" multiple title="" data-upload="{key}"></label>'
    )
    wire.on_markup(key, lambda piece: wire.show(key, None if receiver.take(**piece) else "refused"))
    return zone
