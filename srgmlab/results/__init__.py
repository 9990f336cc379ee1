"""Fits and comparisons as users hold them, joining the layers below."""
