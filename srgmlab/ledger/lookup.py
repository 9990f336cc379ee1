"""The estimates that the five papers print for a bundled series."""

import json
from dataclasses import dataclass

import numpy as np

from srgmlab._resources import PAPERS
from srgmlab.data.datasets import list_datasets, load_dataset
from srgmlab.data.failure_data import FailureData
from srgmlab.ledger.ledger import Ledger
from srgmlab.models.registry import built_in


@dataclass(frozen=True)
class Printed:
    source: str
    model: str
    params: dict[str, float]
    method: str
    fitted: int


def printed_for(data: FailureData) -> list[Printed]:
    """Empty unless `data` is a bundled series, or enough of its start."""
    if data.name not in list_datasets():
        return []
    bundled = load_dataset(data.name)
    if not np.array_equal(bundled.times[: len(data)], data.times):
        return []
    found = []
    for entry in json.loads((PAPERS / "estimates.json").read_text(encoding="utf-8")):
        fitted = entry.get("fitted", len(bundled))
        if entry["series"] == data.name and fitted <= len(data):
            text = Ledger(entry["paper"]).text(entry["table"], entry["dataset"])
            source, method = f"{entry['paper']}, Table {entry['table']}", entry.get("method", "lse")
            for row in entry.get("rows", text.index):
                model = built_in(entry.get("ids", {}).get(row, row))
                columns = entry.get("headings", {}).get(row, {})
                params = {p: float(text.at[row, columns.get(p, p)]) for p in model.parameters}
                found.append(Printed(source, model.id, params, method, fitted))
    return found
