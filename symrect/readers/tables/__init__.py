"""From a table to edges: guessing the layout of text, choosing the columns, and parsing the ids and the values."""
