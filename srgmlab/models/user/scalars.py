"""A user's function that takes one number at a time."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from srgmlab._types import Array, Value


@dataclass(frozen=True)
class OneAtATime:
    function: Callable[..., Any]

    def __call__(self, /, *variables: Value, **values: Value) -> Array:
        if not all(isinstance(x, np.ndarray | np.floating | float) for x in variables):
            raise TypeError("only plain numbers can be taken one at a time")
        columns, n = np.broadcast_arrays(*variables, *values.values()), len(variables)
        with warnings.catch_warnings(action="ignore"):
            results = [
                self._one(row[:n], dict(zip(values, row[n:])))
                for row in zip(*(column.ravel().tolist() for column in columns))
            ]
        return np.reshape(results, columns[0].shape)

    def _one(self, variables: tuple[float, ...], values: dict[str, float]) -> float:
        try:
            result = self.function(*variables, **values)
        except (ArithmeticError, ValueError):  # where numpy would give NaN or infinity
            return math.nan
        return math.nan if isinstance(result, complex) else float(result)


def takes_arrays(function: Callable[..., Any], variables: int, names: tuple[str, ...]) -> bool:
    """Whether arrays give what their entries give one by one."""
    generator = np.random.default_rng(0)
    times = [np.array([0.5, 1.0, 2.0])] * variables
    values = {name: generator.uniform(0.2, 2, (4, 1)) for name in names}
    try:
        together = np.broadcast_to(np.asarray(function(*times, **values), float), (4, 3))
    except Exception:
        return False
    try:
        singly = OneAtATime(function)(*times, **values)
    except Exception:  # it takes nothing but arrays
        return True
    return bool(np.isclose(together, singly, rtol=1e-6, equal_nan=True)[np.isfinite(singly)].all())
