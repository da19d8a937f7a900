"""From text or Arrow to two columns of ids: guessing the layout, choosing the columns, and parsing the rows."""
