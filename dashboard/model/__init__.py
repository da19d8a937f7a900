"""One tab's state, settings, library and searches. Nothing here holds a widget or imports Bokeh."""
