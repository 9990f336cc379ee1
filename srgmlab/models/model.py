"""A mean value function with what is known about it."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from srgmlab._types import Numbers, Times, Value
from srgmlab.display.card import Card, Displayed, Maths
from srgmlab.display.result import PickledByValue
from srgmlab.models.equation import Equation
from srgmlab.models.formula.parsing import Formula, parse
from srgmlab.models.formula.tree import Node
from srgmlab.models.kernel import Kernel, first_reaching


@dataclass(frozen=True)
class Statement(PickledByValue):
    """What a model's author wrote down: m(t), dm/dt and m(0), as far as each is a formula."""

    curve: Formula | None = None
    rate: Formula | None = None
    start: Formula | None = None
    # The last two as they were given.
    given_rate: Any = None
    given_start: Any = None
    # Fixed times at which the curve may bend.
    switches: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Model(Displayed):
    """A software reliability growth model: a formula for the failures expected by time t.

    The formula is called the mean value function, m(t). A model holds no values for its
    parameters; `fit` finds those. Get a model with `get_model`, or make one with `define_model`.

    Attributes
    ----------
    id : str
        The short name by which functions know the model, such as ``"GO"``.
    name : str
        The model's name in full.
    formula : str
        The formula of m(t), as text. For a model of the gaps between failures, it describes the
        distribution of gap number i.
    source : str
        Where the model was published.
    aliases : tuple of str
        Other labels that papers use for the model. `get_model` takes these too.
    parameters : tuple of str
        The names of the parameters.

    Examples
    --------
    >>> model = sl.get_model("GO")
    >>> model.name, model.formula, model.parameters
    ('Goel-Okumoto', 'a*(1-exp(-b*t))', ('a', 'b'))
    """

    id: str
    name: str
    formula: str
    source: str
    aliases: tuple[str, ...]
    parameters: tuple[str, ...]
    _kernel: Kernel
    # None for a built-in model, whose `formula` is read when it is needed.
    _statement: Statement | None = field(default=None, kw_only=True)

    @cached_property
    def latex(self) -> str:
        """The formula of m(t) in LaTeX, or else its differential equation, with no dollar signs."""
        return r",\quad ".join(self._latex_parts())

    def _latex_parts(self, left: str = "m(t)") -> list[str]:
        from srgmlab.models.formula.typesetting import equations, latex_of

        stated = statement_of(self)
        curve, rate, start = stated.curve, stated.rate, stated.start
        if curve:
            return equations(left, curve)
        if rate and start and isinstance(self._kernel.function, Equation):
            return equations(r"\frac{dm}{dt}", rate) + equations("m(0)", start)
        names = ", ".join(latex_of(Node("name", value=parameter)) for parameter in self.parameters)
        if isinstance(self._kernel.function, Equation):
            return [rf"\frac{{dm}}{{dt}} = f(t, m; {names})"]
        return [f"{left} = f(t; {names})"]

    @property
    def _formula_field(self) -> tuple[str, Maths]:
        solved = isinstance(self._kernel.function, Equation)
        return "equation" if solved else "m(t)", Maths(self.formula, self)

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
        """Compute m(t), the number of failures expected up to time `t`.

        Parameters
        ----------
        t : float or array_like
            Times since the start of testing, which cannot be negative. A model has no data, so they
            must be numbers, in the unit that the parameters refer to.
        **params : float or array_like
            A value for each of the model's parameters, by name. Values may lie outside the domain.

        Returns
        -------
        float or numpy.ndarray
            The expected running total of failures at each time.

        Examples
        --------
        >>> sl.get_model("GO").mean([1, 2, 3], a=100, b=0.5).round(1).tolist()
        [39.3, 63.2, 77.7]
        """
        return self._kernel.mean(t, self._kernel.working(params))

    def intensity(self, t: Times, /, **params: Numbers) -> Any:
        """Compute the failure rate at time `t`, which is the derivative of m(t).

        Parameters
        ----------
        t : float or array_like
            Times since the start of testing, which cannot be negative. A model has no data, so they
            must be numbers, in the unit that the parameters refer to.
        **params : float or array_like
            A value for each of the model's parameters, by name. Values may lie outside the domain.

        Returns
        -------
        float or numpy.ndarray
            The expected failures per unit of time, at each time.

        Examples
        --------
        >>> sl.get_model("GO").intensity([0, 1, 2], a=100, b=0.5).round(1).tolist()
        [50.0, 30.3, 18.4]
        """
        return self._kernel.intensity(t, self._kernel.working(params))

    def inverse(self, failures: Numbers, /, **params: Numbers) -> Any:
        """Find the time at which m(t) reaches a number of failures.

        Parameters
        ----------
        failures : float or array_like
            The running totals to be reached.
        **params : float or array_like
            A value for each of the model's parameters, by name. Values may lie outside the domain.

        Returns
        -------
        float or numpy.ndarray
            The time for each total. It is 0 for a total up to m(0), and infinite for a total at or
            above the level at which the curve flattens out.

        Examples
        --------
        >>> sl.get_model("GO").inverse([50, 90, 120], a=100, b=0.5).round(2).tolist()
        [1.39, 4.61, inf]
        """
        values = self._kernel.working(params)
        return first_reaching(lambda t: self._kernel.mean(t, values), failures)

    def __deepcopy__(self, memo: object) -> "Model":
        return self  # it cannot change, and is known by its identity

    def _card(self) -> Card:
        fields = [self._formula_field, ("domain", self.domain), ("source", self.source)]
        fields += [("also known as", ", ".join(self.aliases))]
        return Card(f"{self.id}: {self.name}", (), [pair for pair in fields if pair[1]])


# One model or several, as objects, ids or papers' labels; text may list them with commas.
Models = str | Model | Iterable[str | Model]


def kernel_of(model: Model) -> Kernel:
    return model._kernel


def statement_of(model: Model) -> Statement:
    return model._statement or Statement(parse(model.formula))


def with_formula(model: Model, function: Callable[..., Value]) -> Model:
    """`model` with another function of the same parameters, such as a paper's slip."""
    return replace(model, _kernel=replace(model._kernel, function=function))


def parameter_names(function: Callable[..., Value]) -> tuple[str, ...]:
    """After time. An argument that `functools.partial` has set is a constant."""
    given = function.keywords if isinstance(function, partial) else {}
    return tuple(
        name for name in list(inspect.signature(function).parameters)[1:] if name not in given
    )
