"""Limits, progress, threads, compiling and writing files: services that every layer above may use."""
