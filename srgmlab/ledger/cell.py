"""One printed cell, and what became of it."""

import math
from dataclasses import dataclass

from srgmlab.ledger.rounding import half_unit

STATUSES = ("reproduced", "equivalent", "improved", "erratum", "unexplained", "input")
KEYS = ["table", "dataset", "row", "column"]
COLUMNS = ["paper", *KEYS, "printed", "computed", "tolerance", "status", "note"]
Key = tuple[str, str, str, str]


@dataclass
class Cell:
    printed: str
    computed: float | str
    tolerance: float
    status: str
    note: str = ""
    # An estimate on a ridge has no value to pin, so its whole row is declared at once.
    by_row: bool = False


def agrees(printed: str, value: float | str, spread: float) -> bool:
    """Whether `value`, give or take `spread`, could have been printed so."""
    if isinstance(value, str):
        return value == printed
    shown = float(printed)
    if not math.isfinite(shown):
        return str(shown) == str(float(value))
    # The last term is the error of writing these decimals in binary.
    return abs(value - shown) <= half_unit(printed) + spread + 4 * math.ulp(shown)
