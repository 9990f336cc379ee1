"""Models driven by testing effort: a curve W(t), and failures as a function of W(t) - W(0)."""

from dataclasses import dataclass

import numpy as np

from srgmlab._types import Value as V
from srgmlab.errors import ModelError, choose
from srgmlab.models.classic import goel_okumoto
from srgmlab.models.model import Model, Structure
from srgmlab.models.parameter import Parameter, exponent, pure, rate
from srgmlab.models.registry import describe, get_model, register
from srgmlab.models.stable import log_remainder, nonzero, rise


def logistic(t: V, W: V, A: V, alpha: V) -> V:
    """Logistic effort.

    m(t) = W/(1+A*exp(-alpha*t))
    Source: Huang and Kuo (2002).
    """
    return W / (1 + A * np.exp(-alpha * t))


def weibull(t: V, W: V, beta: V, sigma: V) -> V:
    """Weibull effort.

    m(t) = W*(1-exp(-beta*t**sigma))
    Source: Yamada, Hishitani and Osaki (1993).
    """
    return W * rise(beta * t**sigma)


def burr_x(t: V, W: V, beta: V, theta: V) -> V:
    """Burr type X effort.

    m(t) = W*(1-exp(-beta*t**2))**theta
    Source: Ahmad, Khan, Quadri and Kumar (2009).
    """
    return W * rise(beta * t * t) ** theta


def exponentiated_weibull(t: V, W: V, phi: V, sigma: V, theta: V) -> V:
    """Exponentiated Weibull effort.

    m(t) = W*(1-exp(-phi*t**sigma))**theta
    Source: Jiang and others, "SRGM Decision Model Considering Cost-Reliability", Table 2.
    """
    return W * rise(phi * t**sigma) ** theta


_AT_END = Parameter(guide=lambda p, end: end ** -p["sigma"], starts=(-3, 4))
_SEARCHES: list[tuple[V, dict[str, Parameter]]] = [
    (logistic, dict(A=pure(-1, 8), alpha=rate(-1, 3.5))),
    (weibull, dict(sigma=exponent(), beta=_AT_END)),
    (burr_x, dict(beta=Parameter(time_power=-2, starts=(-3, 5)), theta=pure(-2, 2))),
    (exponentiated_weibull, dict(sigma=exponent(-1, 3), phi=_AT_END, theta=pure(-3, 2))),
]
EFFORT_CURVES = {
    function.__name__: describe(function.__name__, function, search, scale="W", total="W")
    for function, search in _SEARCHES
}


def is_effort_curve(model: Model) -> bool:
    return any(model._function is curve._function for curve in EFFORT_CURVES.values())


@dataclass(frozen=True, eq=False, repr=False)
class EffortModel(Model):
    """`_response` gives the failures at an effort, and `_curve` the effort at a time."""

    _curve: Model
    _response: Model
    # The effort curve's parameters, by the names that they have in this model.
    _curve_names: dict[str, str]


def with_effort(model: str | Model, curve: str = "weibull", *, id: str = "") -> Model:
    """`model` with the effort spent in place of time, where a fitted `curve` gives the effort.

    The curves are logistic, weibull, burr_x and exponentiated_weibull. A parameter of the curve
    whose name the model uses too gets the prefix `effort_`.
    """
    response, effort = get_model(model), EFFORT_CURVES[choose("effort curve", curve, EFFORT_CURVES)]
    if isinstance(response, EffortModel):
        raise ModelError(f"{response.id} has an effort curve already. Pass a model of time.")
    names = {f"effort_{p}" if p in response.parameters else p: p for p in effort.parameters}

    def mean(t: V, **values: V) -> V:
        own = {inner: values.pop(outer) for outer, inner in names.items()}
        return response._function(
            effort._function(t, **own) - effort._function(0.0, **own), **values
        )

    parameters = dict(response._structure.parameters)
    parameters |= {outer: effort._structure.parameters[inner] for outer, inner in names.items()}
    structure = Structure(
        parameters, response._structure.scale, response._structure.held, response._structure.ordered
    )
    return EffortModel(
        id or f"{response.id}+{effort.id}",
        f"{response.name} on {effort.name}",
        f"{response.formula} at t = W(t) - W(0), where W(t) = {effort.formula}",
        f"{response.source}; {effort.source}",
        (),
        (*response.parameters, *names),
        mean,
        structure,
        effort,
        response,
        names,
    )


def huang(t: V, a: V, b: V) -> V:
    """Huang.

    m(t) = a/(1-b)*(1-exp(-b*t))
    Source: Jiang and others, "SRGM Decision Model Considering Cost-Reliability", Table 2.
    """
    return a / nonzero(1 - b) * rise(b * t)


def imperfect(t: V, a: V, b: V, r: V) -> V:
    """Exponential with imperfect debugging.

    m(t) = a/(1-r)*(1-exp(-b*(1-r)*t))
    Source: Jiang and others, "SRGM Decision Model Considering Cost-Reliability", Table 2.
    """
    net = nonzero(1 - r)
    return a / net * rise(b * net * t)


def inflected(t: V, a: V, b: V, gamma: V) -> V:
    """Inflection S-shaped.

    m(t) = a*(1-exp(-b*t))/(1+(1-gamma)/gamma*exp(-b*t))
    Source: Jiang and others, "SRGM Decision Model Considering Cost-Reliability", Table 2.
    """
    return a * rise(b * t) / (rise(b * t) + np.exp(-b * t) / gamma)


def delayed_imperfect(t: V, a: V, b: V, r: V) -> V:
    """Delayed S-shaped with imperfect debugging.

    m(t) = a/(1-r)*(1-(1+b*t)**(1-r)*exp(-b*(1-r)*t))
    Source: Jiang and others, "SRGM Decision Model Considering Cost-Reliability", Table 2.
    """
    net = nonzero(1 - r)
    return a / net * rise(net * log_remainder(b * t))


_SHARE = Parameter(upper=1, starts=(-3, 9))
_RESPONSES = {
    "M1": describe("M1", huang, dict(b=Parameter(upper=1, time_power=-1)), "a"),
    "M4": describe("M4", imperfect, dict(b=rate(), r=_SHARE), "a", held=dict(r=0)),
    "M5": describe("M5", inflected, dict(b=rate(-1, 4), gamma=pure(-10, 4)), "a"),
    "M6": describe("M6", delayed_imperfect, dict(b=rate(-1, 10), r=_SHARE), "a", ruggedness=3),
}
for _id, _curve in [
    ("M1", "logistic"), ("M2", "weibull"), ("M3", "burr_x"),
    ("M4", "logistic"), ("M5", "exponentiated_weibull"), ("M6", "logistic"),
]:  # fmt: skip
    register(with_effort(_RESPONSES.get(_id, goel_okumoto), _curve, id=_id))
