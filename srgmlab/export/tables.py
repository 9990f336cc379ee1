"""Any table as LaTeX or CSV, with users' text kept as text."""

from pathlib import Path

import pandas as pd

from srgmlab.display.files import csv_table, deliver, latex_table


def to_latex(
    table: pd.DataFrame, path: str | Path | None = None, *, overwrite: bool = False
) -> str:
    """A booktabs tabular, also written to `path` if given."""
    return deliver(latex_table(table), path, overwrite)


def to_csv(table: pd.DataFrame, path: str | Path | None = None, *, overwrite: bool = False) -> str:
    """CSV in which no text can run as a spreadsheet formula, also written to `path` if given."""
    return deliver(csv_table(table), path, overwrite)
