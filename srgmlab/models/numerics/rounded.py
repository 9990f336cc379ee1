"""Doubles that carry a bound on their rounding error. It is cheap, and shows where they fail."""

from typing import Any

from numpy.lib.mixins import NDArrayOperatorsMixin

from srgmlab._types import Value
from srgmlab.models.numerics.dual import PARTIALS, Dual

_EPSILON, _TINY = 1.2e-16, 1e-300


class Rounded(NDArrayOperatorsMixin):
    """After an overflow, `doubt` is infinite or NaN. It is None for a number that is exact."""

    def __init__(self, value: Value, doubt: Value = None) -> None:
        self.value, self.doubt = value, doubt

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Value, **options: Any) -> Any:
        partials = PARTIALS.get(ufunc)
        if partials is None or method != "__call__" or options or Dual in map(type, inputs):
            return NotImplemented
        values = [x.value if type(x) is Rounded else x for x in inputs]
        result = ufunc(*values)
        doubt = _EPSILON * abs(result) + _TINY
        for x, partial in zip(inputs, partials):
            if type(x) is Rounded and x.doubt is not None:
                doubt = doubt + abs(partial(result, *values)) * x.doubt  # type: ignore[misc]
        return Rounded(result, doubt)

    def __array_function__(self, *call: Any) -> Any:
        return NotImplemented

    def __array__(self, *args: Any, **options: Any) -> Any:
        raise TypeError("a rounded number is not an array")
