"""The time at which a rising curve reaches a level."""

from collections.abc import Callable
from typing import Any

import numpy as np

from srgmlab._types import Array

_LOG_RANGE = 220.0


def first_reaching(curve: Callable[[Array], Array], level: Any) -> Any:
    """0 for a level at or below the curve's start, and infinity for one that it never passes."""
    level = np.asarray(level, float)
    low, high = np.full(level.shape, -_LOG_RANGE), np.full(level.shape, _LOG_RANGE)
    for _ in range(60):
        middle = (low + high) / 2
        short = curve(np.exp(middle)) <= level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    time = np.where(high == _LOG_RANGE, np.inf, np.exp(high))
    time = np.where(level <= curve(np.zeros(())), 0.0, time)
    return np.where(np.isnan(level), np.nan, time)[()]
