"""From text or Arrow to two columns of ids: the layout, the choice of columns, and the fast paths."""
