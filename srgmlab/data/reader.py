"""Read the project's own CSV layout, or a DataFrame with the same columns."""

from pathlib import Path

import pandas as pd

from srgmlab.data.failure_data import FailureData
from srgmlab.errors import DataError


def read_data(source: str | Path | pd.DataFrame) -> FailureData:
    try:
        table = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    except (OSError, ValueError) as error:
        raise DataError(f"{source} cannot be read: {error}") from None
    if "failure_time" in table:
        return FailureData.from_failure_times(table["failure_time"])
    if not {"time", "cumulative_failures"} <= set(table) or table.empty:
        raise DataError("Give the columns time and cumulative_failures, or failure_time.")
    times = table["time"]
    return FailureData(
        "counts",
        times,
        table["cumulative_failures"],
        times.iloc[-1],
        table.get("cumulative_effort"),
    )
