"""Any result or table as LaTeX or CSV, with users' text kept as text."""

from pathlib import Path

import pandas as pd

from srgmlab.display.files import csv_table, deliver, latex_float, latex_table
from srgmlab.display.result import Result
from srgmlab.errors import SrgmlabError


def to_latex(
    table: Result | pd.DataFrame | pd.Series,
    path: str | Path | None = None,
    *,
    overwrite: bool = False,
    caption: str | None = None,
    label: str | None = None,
) -> str:
    """A booktabs tabular, also written to `path` if given. A caption or label makes it a float."""
    text = latex_table(*(table._typeset() if isinstance(table, Result) else (_frame(table),)))
    if caption is not None or label is not None:
        text = latex_float(text, caption or "", label)
    return deliver(text, path, overwrite)


def to_csv(
    table: Result | pd.DataFrame | pd.Series,
    path: str | Path | None = None,
    *,
    overwrite: bool = False,
) -> str:
    """CSV in which no text can run as a spreadsheet formula, also written to `path` if given."""
    return deliver(csv_table(_frame(table)), path, overwrite)


def _frame(table: object) -> pd.DataFrame:
    if isinstance(table, Result | pd.Series):
        return table.to_frame()
    if not isinstance(table, pd.DataFrame):
        raise SrgmlabError(
            f"A {type(table).__name__} has no table. Give a result, such as a fit, or a DataFrame."
        )
    return table
