"""Notebooks: checking their papermill parameters, and running them unattended."""

from srgmlab.data.opening import open_data
from srgmlab.notebook.parameters import (
    as_costs,
    as_flag,
    as_horizon,
    as_names,
    as_number,
    as_options,
    as_whole,
    refuse_unknown,
)

__all__ = [
    "as_costs",
    "as_flag",
    "as_horizon",
    "as_names",
    "as_number",
    "as_options",
    "as_whole",
    "open_data",
    "refuse_unknown",
]
