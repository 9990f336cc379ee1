"""A mean value function with what is known about it."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from srgmlab._types import Numbers, Times, Value
from srgmlab.display.card import Card, Displayed
from srgmlab.models.kernel import Kernel, first_reaching


@dataclass(frozen=True, eq=False, repr=False)
class Model(Displayed):
    """A software reliability growth model. Get one with `get_model`."""

    id: str
    name: str
    formula: str
    source: str
    aliases: tuple[str, ...]
    parameters: tuple[str, ...]
    _kernel: Kernel

    @property
    def domain(self) -> str:
        """The values that a fit may give the parameters, in words."""
        rules = []
        for name, parameter in self._kernel.parameters.items():
            if parameter.lower == -math.inf:
                rules.append(f"{name} of either sign")
            elif parameter.lower != 0:
                rules.append(f"{name} ≥ {parameter.lower:g}")
            if parameter.upper != math.inf:
                rules.append(f"{name} < {parameter.upper:g}")
        if self._kernel.ordered:
            rules.append(" ≤ ".join(self._kernel.ordered))
        return ", ".join([*rules, "otherwise ≥ 0"]) if rules else "all ≥ 0"

    @property
    def free(self) -> int:
        """The number of parameter combinations that the curve depends on."""
        return len(self.parameters) - len(self._kernel.held)

    def mean(self, t: Times, /, **params: Numbers) -> Any:
        """m(t), the expected failures up to time t. Parameters may lie outside the domain."""
        return self._kernel.mean(t, self._kernel.working(params))

    def intensity(self, t: Times, /, **params: Numbers) -> Any:
        """The failure rate at time t, which is the derivative of m(t)."""
        return self._kernel.intensity(t, self._kernel.working(params))

    def inverse(self, failures: Numbers, /, **params: Numbers) -> Any:
        """The time at which m(t) reaches `failures`: 0 up to m(0), infinite from the asymptote on."""
        values = self._kernel.working(params)
        return first_reaching(lambda t: self._kernel.mean(t, values), failures)

    def __deepcopy__(self, memo: object) -> "Model":
        return self  # it cannot change, and is known by its identity

    def _card(self) -> Card:
        fields = [("m(t)", self.formula), ("domain", self.domain), ("source", self.source)]
        fields += [("also known as", ", ".join(self.aliases))]
        return Card(f"{self.id}: {self.name}", (), [pair for pair in fields if pair[1]])


# One model or several, as objects, ids or papers' labels; text may list them with commas.
Models = str | Model | Iterable[str | Model]


def kernel_of(model: Model) -> Kernel:
    return model._kernel


def with_formula(model: Model, function: Callable[..., Value]) -> Model:
    """`model` with another function of the same parameters, such as a paper's slip."""
    return replace(model, _kernel=replace(model._kernel, function=function))


def parameter_names(function: Callable[..., Value]) -> tuple[str, ...]:
    """After time. An argument that `functools.partial` has set is a constant."""
    given = function.keywords if isinstance(function, partial) else {}
    return tuple(
        name for name in list(inspect.signature(function).parameters)[1:] if name not in given
    )
