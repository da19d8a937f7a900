"""One format to a file. `symrect.readers.FORMATS` lists them."""
