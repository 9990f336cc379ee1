"""Rankings: pure functions of a table of models by criteria."""
