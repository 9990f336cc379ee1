"""The empirical trend: how the rates of real series went on from a like past.

Time is counted in lengths of the series, so that the data end at 1. From there the rate is
exp(level) * time**-decay. The level and the decay are linear in a few signs of the past, plus
noise. scripts/calibrate_forecast.py fits the constants.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from srgmlab._types import Array, Value
from srgmlab.data.failure_data import FailureData
from srgmlab.inference.grouping import evenly

# By quantity, the weight of each sign.
Constants = dict[str, dict[str, float]]
# Numbers for one series, or arrays for many.
Signs = dict[str, Any]

CONSTANTS_FILE = Path(__file__).with_name("constants.json")
_PATHS = 89


def lattice(stride: int, offset: int) -> Array:
    """Points spread evenly from 0 to 1, in an order that is unrelated from stride to stride."""
    return ((np.arange(_PATHS) * stride + offset) % _PATHS + 0.5) / _PATHS


# Logistic noise, whose tails are heavier than normal.
_LEVEL_NOISE, _DECAY_NOISE = special.logit([lattice(1, 0), lattice(55, 27)])


@cache
def shipped() -> Constants:
    return dict(json.loads(CONSTANTS_FILE.read_text("utf-8")))


def with_less_drift(constants: Constants, share: float) -> Constants:
    """Real series fall partly because their testing does. A plan of effort states that part itself."""
    return constants | {
        name: constants[name] | {"one": constants[name]["one"] * (1 - share)}
        for name in ("level", "decay")
    }


def signs_of(data: FailureData, best_curves: float, slow_curves: float) -> Signs:
    """The curves' figures are the failures that they expect in the next half length."""
    n = min(len(data), 90) if data.kind == "counts" else 30
    counts, ago = evenly(data, n), np.arange(n)[::-1] / n
    recent = np.log1p(n * np.average(counts, weights=0.5 ** (8 * ago)))

    def against_recent(rate: float) -> float:
        return float(np.clip(np.log1p(rate) - recent, -2, 2))

    # Averaging roots keeps one burst from setting the level.
    latest = n * np.average(np.sqrt(counts), weights=0.5 ** (32 * ago)) ** 2
    fall = np.tanh(2 * max(against_recent(data.total), 0))
    steps, lately = np.diff(np.sqrt(counts + 0.375)), 0.5 ** (4 * ago[1:])
    return {
        "recent": recent,
        "one": 1.0,
        "quarter": against_recent(n * counts[-max(n // 4, 1) :].mean()),
        "latest": against_recent(latest),
        "curves": min(against_recent(2 * best_curves), 0),
        "slow curves": against_recent(2 * slow_curves),
        "fall": fall,
        "fall by age": fall * np.log(np.clip(n, 12, 60) / 30),
        "lateness": 2 - 4 * np.average(ago + 0.5 / n, weights=counts),
        "density": np.tanh(np.log(counts.mean() / 3)),
        "roughness": min(np.log1p(2 * (steps**2 @ lately) / max(lately.sum(), 1)), 3),
    }


def quantity(name: str, signs: Signs, constants: Constants) -> Any:
    return sum(weight * signs[sign] for sign, weight in constants[name].items())


def expected(level: Value, decay: Value, times: Value) -> Array:
    """The new failures by each time."""
    logs = np.log(times)
    return np.minimum(np.exp(level) * logs * special.exprel((1 - decay) * logs), 1e15)


def centre(signs: Signs, constants: Constants) -> tuple[Value, Value]:
    """The median level and decay."""
    level = signs["recent"] + quantity("level", signs, constants)
    return level, quantity("decay", signs, constants)


def paths(signs: Signs, constants: Constants, times: Array) -> Array:
    """The expected new failures by each time, with a first axis for the equally likely paths."""
    shape = (-1, *[1] * times.ndim)
    level_noise, decay_noise = _LEVEL_NOISE.reshape(shape), _DECAY_NOISE.reshape(shape)
    level, decay = centre(signs, constants)
    skew = quantity("skew", signs, constants)
    level_spread = quantity("level spread", signs, constants) + skew * (level_noise > 0)
    decay_spread = quantity("decay spread", signs, constants) + skew * (decay_noise < 0)
    return expected(
        level + level_noise * np.exp(level_spread),
        decay + decay_noise * np.exp(decay_spread),
        times,
    )


def burstiness(signs: Signs, constants: Constants) -> Any:
    """About a path, the counts' variance is their mean times one plus this."""
    return np.exp(quantity("bursts", signs, constants))
