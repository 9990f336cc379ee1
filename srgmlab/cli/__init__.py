"""The srgmlab command."""
