"""Results as CSV and LaTeX."""
