"""Notebooks: checking their papermill parameters, and running them unattended."""

from srgmlab.notebook.output import say, write_tables
from srgmlab.notebook.parameters import (
    as_costs,
    as_domain,
    as_flag,
    as_horizon,
    as_names,
    as_number,
    as_options,
    as_whole,
    inline_figures,
    refuse_unknown,
)
from srgmlab.reading.opening import open_data, open_releases

__all__ = [
    "as_costs",
    "as_domain",
    "as_flag",
    "as_horizon",
    "as_names",
    "as_number",
    "as_options",
    "as_whole",
    "inline_figures",
    "open_data",
    "open_releases",
    "refuse_unknown",
    "say",
    "write_tables",
]
