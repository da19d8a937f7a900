"""From a path or a name to bytes: downloads, folders, archives and encodings."""
