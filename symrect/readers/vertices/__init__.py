"""Tables with a row for each vertex: attributes, parts or an order.

`files.py` and `text.py` get the cells with the readers that edges use, and `objects.py` from what is in memory.
`lookup.py` finds the vertex that a cell names, and `table.py` decides which column holds the vertices.
`attributes.py`, `parts.py` and `orders.py` then take what they need from the other columns.
"""
