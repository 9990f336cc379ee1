"""A parameter's domain, and where the search looks for it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from srgmlab._types import Value

# The search reaches a factor of exp(REACH), about 1e10, either side of a typical value.
REACH = 23.0
# When a fit presses on that, it goes on to nearly the range of a float.
FAR = 640.0


@dataclass(frozen=True)
class Parameter:
    """The search runs over x, where the parameter lies `typical * exp(x)` above `lower`.

    `typical` is `end**time_power * failures**count_power`, times `guide(values so far, end)`, so
    that x does not depend on the data's units. Starts are drawn from `starts`, and x stays within
    `reach`, or `far` in a wide search. A parameter with no lower bound is `centre(end) + typical * sinh(x)`.
    """

    lower: float = 0.0
    upper: float = math.inf
    time_power: float = 0.0
    count_power: float = 0.0
    guide: Callable[[Mapping[str, Value], Value], Value] | None = None
    centre: Callable[[Value], Value] = lambda end: 0.0
    starts: tuple[float, float] = (-4.0, 4.0)
    reach: tuple[float, float] = (-REACH, REACH)
    far: tuple[float, float] = (-FAR, FAR)
    # The formula is given the logarithm, for a value too close to 1 or too large for a float.
    logged: bool = False
    # The typical value is that of the odds p/(upper - p), for one that may crowd against `upper`.
    odds: bool = False


def rate(low: float = -3.0, high: float = 4.0) -> Parameter:
    """A parameter in units of 1/time."""
    return Parameter(time_power=-1, starts=(low, high))


def pure(low: float = -4.0, high: float = 4.0) -> Parameter:
    """A parameter without a unit."""
    return Parameter(starts=(low, high))


def count(low: float = -0.5, high: float = 2.0) -> Parameter:
    """A number of failures."""
    return Parameter(count_power=1, starts=(low, high))


def exponent(low: float = -1.5, high: float = 1.8) -> Parameter:
    """A power of time. Above about 25, time to that power may leave the range of a float."""
    return Parameter(starts=(low, high), reach=(-REACH, 3.2), far=(-REACH, 10))
