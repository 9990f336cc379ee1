"""Failure data: the container, the bundled series, and reading files."""
