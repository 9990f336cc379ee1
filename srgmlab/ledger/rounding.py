"""Tolerances that follow from how a number was printed."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from itertools import product
from typing import Any

import numpy as np


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit; 0 for anything but a finite number."""
    try:
        exponent = Decimal(printed).as_tuple().exponent
    except InvalidOperation:
        return 0.0
    return 0.5 * 10.0**exponent if isinstance(exponent, int) else 0.0


def with_rounding(
    compute: Callable[[dict[str, float]], Any], printed: Mapping[str, str]
) -> tuple[Any, Any]:
    """`compute` at printed inputs, and the furthest that their rounding can move each result."""
    centre = compute({name: float(text) for name, text in printed.items()})
    ends = [
        (max(float(text) - half_unit(text), 0.0), float(text) + half_unit(text))
        if text != "0"
        else (0.0, 0.0)  # a bare 0 is a parameter on its bound
        for text in printed.values()
    ]
    corners = np.array([compute(dict(zip(printed, corner))) for corner in product(*ends)])
    with np.errstate(invalid="ignore"):
        moves = np.abs(corners - np.asarray(centre))
    return centre, np.where(np.isfinite(moves), moves, 0.0).max(axis=0)
