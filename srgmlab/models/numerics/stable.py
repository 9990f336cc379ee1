"""Pieces of the formulas, in forms that neither overflow nor cancel."""

import numpy as np

from srgmlab._types import Value

_EXP_LIMIT = 600.0
_SERIES_BELOW = 2e-3


def rise(x: Value) -> Value:
    """1 - exp(-x)"""
    return -np.expm1(-x)


def nonzero(k: Value) -> Value:
    """`k` moved off a removable pole at 0, by too little to show."""
    return np.where(k == 0, 1e-100, k)


def ramp(x: Value, d: Value) -> Value:
    """log(1 + (exp(x) - 1)/d), which is log((c + exp(x))/(c + 1)) for d = 1 + c."""
    cap = 690 + np.log(np.minimum(np.abs(d), 1))
    return np.log1p(np.expm1(np.minimum(x, cap)) / d) + np.maximum(x - cap, 0.0)


def softplus(x: Value) -> Value:
    """log(1 + exp(x))"""
    return np.log1p(np.exp(np.minimum(x, _EXP_LIMIT))) + np.maximum(x - _EXP_LIMIT, 0.0)


def exp_remainder(x: Value) -> Value:
    """exp(-x) - 1 + x"""
    small = (x < _SERIES_BELOW) & (x > -_SERIES_BELOW)
    return np.where(small, x * x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120))), x + np.expm1(-x))


def log_remainder(x: Value) -> Value:
    """x - log(1 + x)"""
    small = (x < _SERIES_BELOW) & (x > -_SERIES_BELOW)
    return np.where(small, x * x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5))), x - np.log1p(x))


def erlang3_hazard(x: Value) -> Value:
    """x - log(1 + x + x**2/2)"""
    series = x * x * x * (1 / 6 - x * (1 / 8 - x * (1 / 20 - x * x * (1 / 56 - x / 64))))
    return np.where((x < 0.02) & (x > -0.02), series, x - np.log1p(x + x * x / 2))


def two_stage(t: Value, first: Value, second: Value) -> Value:
    """1 - (b exp(-a t) - a exp(-b t))/(b - a): two exponential waits in a row, at rates a, b."""
    slow, gap = np.minimum(first, second), nonzero(np.abs(first - second))
    x, ratio = gap * t, slow / gap
    return rise(ratio * exp_remainder(x) + log_remainder(ratio * rise(x)))
