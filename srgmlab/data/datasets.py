"""The bundled series."""

import csv
from functools import cache

import numpy as np

from srgmlab._resources import DATA
from srgmlab.data import COVARIATE
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import DataError, unknown


@cache
def _provenance() -> dict[str, dict[str, str]]:
    with open(DATA / "provenance.txt", encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def list_datasets() -> list[str]:
    """List the series of failures that come with srgmlab.

    Returns
    -------
    list of str
        The names that `load_dataset` takes.

    Examples
    --------
    >>> sl.list_datasets()[:3]
    ['bell_labs', 'ibm_entry_daily', 'telecom_phase1']
    """
    return list(_provenance())


def one_for_each_system() -> list[str]:
    """Some series are phases or other records of one system. This takes counts, and the most failures."""
    series = sorted(
        map(load_dataset, list_datasets()), key=lambda data: (data.kind == "counts", data.total)
    )
    chosen = {_provenance()[data.name]["system"]: data.name for data in series}
    return [name for name in list_datasets() if name in chosen.values()]


def load_dataset(name: str) -> FailureData:
    """Load a series of failures that comes with srgmlab.

    Parameters
    ----------
    name : str
        A name from `list_datasets`, in any letter case.

    Returns
    -------
    FailureData
        The series. Its display and its ``provenance`` say where the numbers come from.

    Raises
    ------
    DataError
        If no series has that name.

    Examples
    --------
    >>> data = sl.load_dataset("tandem_r1")
    >>> data.total, len(data), data.unit
    (100, 20, 'weeks')
    """
    about = _provenance().get(str(name).strip().lower())
    if about is None:
        raise DataError(unknown("dataset", name, list_datasets(), "See sl.list_datasets()."))
    headings, *rows = (DATA / f"{about['name']}.csv").read_text("utf-8").splitlines()
    columns = dict(zip(headings.split(","), np.genfromtxt(rows, delimiter=",", ndmin=2).T))
    exact = "failure_time" in columns
    times = columns["failure_time" if exact else "time"]
    return FailureData(
        "times" if exact else "counts",
        times,
        columns.get("cumulative_failures", np.arange(1, len(times) + 1)),
        columns.get("end", times)[-1],
        columns.get("cumulative_effort"),
        name=about["name"],
        unit=about["unit"],
        provenance=f"{about['source']}. {about['obtained']}",
        covariates={
            c.removeprefix(COVARIATE): x for c, x in columns.items() if c.startswith(COVARIATE)
        },
    )
