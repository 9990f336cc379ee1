"""Fits and comparisons as users hold them."""
