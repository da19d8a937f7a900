"""Limits, progress, threads, compiling and writing files: services that know nothing of graphs."""
