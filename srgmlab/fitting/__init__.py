"""The global search for a model's parameters, and how far to trust its result."""
