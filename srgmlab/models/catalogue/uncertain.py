"""Models in which the operating environment is a random factor on the detection rate."""

import numpy as np

from srgmlab._types import Value as V
from srgmlab.models.catalogue.builtin import builtin
from srgmlab.models.numerics.stable import log_remainder, nonzero, ramp, rise, softplus
from srgmlab.models.parameter import Parameter, exponent, pure, rate


@builtin(
    "TC",
    aliases=("C-TC",),
    scale="N",
    total="N",
    held=dict(beta=1),
    search=dict(
        b=exponent(),
        alpha=pure(-4, 3),
        a=Parameter(
            time_power=-1, guide=lambda p, end: (1 + p["alpha"]) ** (-1 / p["b"]), starts=(-2, 4)
        ),
    ),
    nests=dict(GO=lambda p: dict(b=1, alpha=1e9, a=p["b"] / 1e9)),
    steep=lambda r: dict(b=r.power, alpha=1, a=1 / r.middle),
)
def chang_testing_coverage(t: V, a: V, b: V, alpha: V, beta: V, N: V) -> V:
    """Chang testing coverage.

    m(t) = N*(1-(beta/(beta+(a*t)**b))**alpha)
    Source: Chang, Pham, Lee and Song (2014).
    """
    return N * rise(alpha * softplus(b * np.log(t) + (b * np.log(a) - np.log(beta))))


@builtin(
    "TP",
    scale="a",
    held=dict(p=1, q=0),
    ordered=("q", "p"),
    search=dict(
        b=rate(0, 4.5),
        c=pure(-1, 20),
        alpha=pure(-6, 2),
        beta=Parameter(
            guide=lambda p, end: (1 + p["alpha"]) / (1 + p["c"]), starts=(-8, 12), reach=(-30, 46)
        ),
    ),
    nests=dict(IS=lambda p: dict(c=p["beta"], alpha=1e9, beta=1e9)),
    steep=lambda r: dict(b=r.rate, c=r.odds, alpha=3, beta=3),
    total=lambda p: p["a"] / (p["p"] - p["q"]),
    ruggedness=1.5,
)
def teng_pham(t: V, a: V, b: V, alpha: V, beta: V, c: V, p: V, q: V) -> V:
    """Teng-Pham.

    m(t) = a/(p-q)*(1-(beta/(beta+(p-q)*log((c+exp(b*t))/(c+1))))**alpha)
    Source: Teng and Pham (2006).
    """
    net = nonzero(p - q)
    return a / net * rise(alpha * np.log1p(net / beta * ramp(b * t, 1 + c)))


@builtin(
    "3P",
    aliases=("S-3PFD",),
    scale="N",
    total="N",
    held=dict(beta=1),
    search=dict(
        b=rate(-1, 4.5),
        c=pure(-3, 14),
        a=Parameter(
            guide=lambda p, end: p["b"] / ramp(p["b"] * end, 1 + p["c"]),
            starts=(-2, 6),
            reach=(-23, 46),
        ),
    ),
    nests=dict(IS=lambda p: dict(c=1e10 * (1 + p["beta"]), a=p["b"] * 1e10)),
    steep=lambda r: dict(b=r.rate, c=20 * r.odds, a=20 * r.rate),
)
def song_three_parameter(t: V, a: V, b: V, beta: V, N: V, c: V) -> V:
    """Song three-parameter fault detection.

    m(t) = N*(1-beta/(beta-a/b*log((1+c)*exp(-b*t)/(1+c*exp(-b*t)))))
    Source: Song, Chang and Pham (2017).
    """
    b = nonzero(b)
    return N / (1 + beta * b / a / ramp(b * t, 1 + c))


@builtin(
    "Vtub",
    aliases=("P-Vtub",),
    scale="N",
    total="N",
    search=dict(
        b=exponent(-1.5, 2),
        beta=pure(-20, 12),
        a=Parameter(lower=1, logged=True, guide=lambda p, end: end ** -p["b"], starts=(-2, 9)),
        alpha=Parameter(
            guide=lambda p, end: 1 / ramp(p["a"] * end ** p["b"], p["beta"]), starts=(-4, 3)
        ),
    ),
    nests=dict(GO=lambda p: dict(b=1, beta=1, a=p["b"], alpha=1)),
    steep=lambda r: dict(b=1, beta=r.odds, a=r.rate, alpha=1),
    ruggedness=1.5,
)
def pham_v_tub(t: V, a: V, b: V, alpha: V, beta: V, N: V) -> V:
    """Pham V-tub.

    m(t) = N*(1-(beta/(beta+a**(t**b)-1))**alpha)
    Source: Pham (2014).
    """
    return N * rise(alpha * ramp(a * t**b, beta))  # a is log(a) here


@builtin(
    "UOP",
    scale="N",
    total="N",
    ordered=("beta", "alpha"),
    search=dict(
        b=rate(0, 4.5),
        alpha=pure(-3, 16),
        beta=pure(-1.5, 5),
        c=Parameter(time_power=-1, guide=lambda p, end: 1 + p["alpha"], starts=(-1, 7)),
    ),
    steep=lambda r: dict(b=r.rate, alpha=10 + r.odds, beta=8, c=20 * r.rate * r.odds),
    ruggedness=1.5,
)
def lee_uncertain_dependent(t: V, b: V, alpha: V, beta: V, N: V, c: V) -> V:
    """Lee dependent failures in an uncertain environment.

    m(t) = N*(1-beta/(alpha+c/b*log((alpha+exp(b*t))/(1+alpha))))**alpha
    Source: Lee and others, as given by Song, Kim, Pham and Chang (2024).
    """
    b = nonzero(b)
    return N * np.exp(-alpha * np.log1p(beta / (alpha - beta + c / b * ramp(b * t, 1 + alpha))))


@builtin(
    "UE3",
    scale="N",
    total="N",
    ordered=("beta", "alpha"),
    search=dict(
        alpha=Parameter(guide=lambda p, end: 1 + end / 10, starts=(-5, 4)),
        beta=pure(-6, 5),
    ),
    unit_free=False,
)
def song_uncertain_three(t: V, alpha: V, beta: V, N: V) -> V:
    """Uncertain environment, three parameters.

    m(t) = N*(1-beta/(alpha+beta*t-log(beta*t+1)))**alpha
    Source: Song, Kim, Pham and Chang (2024).
    """
    return N * np.exp(-alpha * np.log1p(beta / (alpha - beta + log_remainder(beta * t))))


@builtin(
    "INFL",
    scale="N",
    total="N",
    search=dict(
        b=rate(0, 4.7),
        a=pure(-1, 23),
        alpha=pure(-3, 1),
        beta=Parameter(
            guide=lambda p, end: ramp(p["b"] * end, 1 + p["a"]), starts=(-8, 4), reach=(-46, 23)
        ),
    ),
    nests=dict(IS=lambda p: dict(a=1e10 * (1 + p["beta"]), alpha=1, beta=1e-10)),
    steep=lambda r: dict(b=r.rate, a=20 * r.odds, alpha=1, beta=0.05),
    ruggedness=1.5,
)
def song_inflection(t: V, a: V, b: V, alpha: V, beta: V, N: V) -> V:
    """Inflection factor in an uncertain environment.

    m(t) = N*(1-beta/(beta+log((a+exp(b*t))/(1+a))))**alpha
    Source: Song, Chang and Pham (2019).
    """
    return N * np.exp(-alpha * np.log1p(beta / ramp(b * t, 1 + a)))
