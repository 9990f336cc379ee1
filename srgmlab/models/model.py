"""A mean value function with what is known about it."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from srgmlab._display import Card, Displayed
from srgmlab._types import Array, Value
from srgmlab.errors import ModelError, SrgmlabError, unknown
from srgmlab.models.dual import derivative
from srgmlab.models.guarded import Guarded
from srgmlab.models.inverse import first_reaching
from srgmlab.models.parameter import Parameter

Values = Mapping[str, Value]


@dataclass(frozen=True)
class Structure:
    """What the fitter knows of a model's parameters. Private to the package."""

    # In the order in which the search resolves them: a guide may use those before it.
    parameters: Mapping[str, Parameter]
    # Multiplying all of these by k multiplies m(t) by k, so the best k has a closed form.
    scale: tuple[str, ...] = ()
    # Redundant parameters, and the values that lose no curve.
    held: Mapping[str, float] = field(default_factory=dict)
    # The first of the pair may not exceed the second.
    ordered: tuple[str, str] | None = None
    # Special cases: a model's id, and a map from its parameters to those here that differ.
    nests: Mapping[str, Callable[[Values], Values]] = field(default_factory=dict)
    total: Callable[[Values], Value] | None = None
    # Whether the domain alone ensures a curve that is positive and rises.
    always_rises: bool = True
    # Whether the family holds the same curves in every unit of time.
    unit_free: bool = True
    # Multiplies the number of starts, for objectives with many basins.
    ruggedness: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Model(Displayed):
    """A software reliability growth model. Get one with `get_model`."""

    id: str
    name: str
    formula: str
    source: str
    aliases: tuple[str, ...]
    parameters: tuple[str, ...]
    _function: Callable[..., Value]
    _structure: Structure

    @property
    def domain(self) -> str:
        """The values that a fit may give the parameters, in words."""
        rules = []
        for name, parameter in self._structure.parameters.items():
            if parameter.lower == -math.inf:
                rules.append(f"{name} of either sign")
            elif parameter.lower != 0:
                rules.append(f"{name} ≥ {parameter.lower:g}")
            if parameter.upper != math.inf:
                rules.append(f"{name} < {parameter.upper:g}")
        if self._structure.ordered:
            rules.append(" ≤ ".join(self._structure.ordered))
        return ", ".join([*rules, "otherwise ≥ 0"]) if rules else "all ≥ 0"

    @property
    def free(self) -> int:
        """The number of parameter combinations that the curve depends on."""
        return len(self.parameters) - len(self._structure.held)

    def mean(self, t: Any, /, **params: Any) -> Any:
        """m(t), the expected failures up to time t. Parameters may lie outside the domain."""
        return self._mean(t, self._working(params))

    def intensity(self, t: Any, /, **params: Any) -> Any:
        """The failure rate at time t, which is the derivative of m(t)."""
        return self._intensity(t, self._working(params))

    def inverse(self, failures: Any, /, **params: Any) -> Any:
        """The time at which m(t) reaches `failures`: 0 up to m(0), infinite from the asymptote on."""
        values = self._working(params)
        return first_reaching(lambda t: self._mean(t, values), failures)

    def _mean(self, t: Any, values: Values) -> Any:
        return _evaluate(lambda time: self._function(time, **values), t)

    def _intensity(self, t: Any, values: Values) -> Any:
        return _evaluate(lambda time: self._slope(time, values), t)

    def _slope(self, t: Array, values: Values) -> Array:
        return derivative(lambda time: self._function(time, **values), t)

    def _check_names(self, names: Any) -> None:
        for name in names:
            if name not in self.parameters:
                raise ModelError(unknown(f"parameter of {self.id}", name, self.parameters))

    def _working(self, params: Values) -> dict[str, Value]:
        """Parameters as the formula takes them."""
        self._check_names(params)
        if missing := [name for name in self.parameters if name not in params]:
            raise ModelError(f"{self.id} also needs a value for {', '.join(missing)}.")
        return {name: self._to_working(name, params[name]) for name in self.parameters}

    def _to_working(self, name: str, value: Any) -> Value:
        try:
            array = np.asarray(value, float)
        except (TypeError, ValueError):
            raise ModelError(f"{self.id}'s {name} must be a number; got {value!r}.") from None
        with np.errstate(all="ignore"):
            return np.log(array) if self._structure.parameters[name].logged else array

    def _public(self, values: Values) -> dict[str, float]:
        parameters = self._structure.parameters
        with np.errstate(over="ignore"):
            return {
                name: float(np.exp(values[name]) if parameters[name].logged else values[name])
                for name in self.parameters
            }

    def __reduce_ex__(self, protocol: Any) -> Any:
        from srgmlab.models import registry  # which imports this module

        # A built-in model travels as its id; a user's carries its formula along.
        if registry.find(self.id) is self and not isinstance(self._function, Guarded):
            return registry.get_model, (self.id,)
        return super().__reduce_ex__(protocol)

    def _card(self) -> Card:
        fields = [("m(t)", self.formula), ("domain", self.domain), ("source", self.source)]
        fields += [("also known as", ", ".join(self.aliases))]
        return Card(f"{self.id}: {self.name}", (), [pair for pair in fields if pair[1]])


def parameter_names(function: Callable[..., Value]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)[1:]


def _evaluate(function: Callable[[Array], Value], t: Any) -> Any:
    times = np.asarray(t, float)
    if (times < 0).any():
        raise SrgmlabError(
            "Time runs from 0, the start of testing. Give times that are not negative."
        )
    with np.errstate(all="ignore"):
        result = function(times)
        at_origin = np.isnan(result) & (times == 0)
        if at_origin.any():  # 0 * log(0) and its kin stand for their limit
            result = np.where(at_origin, function(np.where(times == 0, 1e-100, times)), result)
        return np.asarray(result, float)[()]
