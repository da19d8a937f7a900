"""The plots as Matplotlib figures, for PNG, SVG and PDF files and for `symrect.plot`."""
