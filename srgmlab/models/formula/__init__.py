"""Formulas as trees: read from text, computed, and typeset."""
