"""A researcher's own models."""
