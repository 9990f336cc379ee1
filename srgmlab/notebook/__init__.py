"""Notebooks: checking their papermill parameters, and running them unattended."""

from srgmlab.notebook.parameters import as_flag, as_names, as_number, as_whole, refuse_unknown

__all__ = ["as_flag", "as_names", "as_number", "as_whole", "refuse_unknown"]
