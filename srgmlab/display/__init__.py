"""How results are shown and written, and what they all have in common."""
