"""Solve dm/dt = f(t, m) for a whole batch of parameters, on one grid of steps.

A grid that does not move with the parameters makes the curve a smooth function of them, which the
search needs for its derivatives. The last axis of every array runs along the steps.
"""

from collections.abc import Callable, Sequence

import numpy as np

from srgmlab._types import Array, Value

# The Radau IIA method with three stages. It has order 5, and is stable however stiff the equation.
_ROOT = np.sqrt(6)
RADAU_POINTS = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
_V = np.linalg.inv(
    (RADAU_POINTS[:, None] ** [1, 2, 3] / [1, 2, 3])
    @ np.linalg.inv(RADAU_POINTS[:, None] ** [0, 1, 2])
)
RUNGE_KUTTA_POINTS = np.array([0.0, 0.5, 1.0])


def stage_times(nodes: Array, parts: int, points: Array, in_logs: bool) -> tuple[Array, Array]:
    """Cut each gap between `nodes` into so many steps. Gives each step's times, and dt/du there.

    Within a step u runs from 0 to 1, and the first axis has an entry for each of `points`. Steps
    `in_logs` are even in log t, which suits a rate that is infinite at time 0.
    """
    left = np.concatenate([np.zeros_like(nodes[..., :1]), nodes[..., :-1]], axis=-1)[..., None]
    right, shares = nodes[..., None], np.arange(parts + 1) / parts
    edges = np.where(left > 0, left * (right / left) ** shares, right * shares)
    start, stop = (
        part.reshape(*nodes.shape[:-1], -1) for part in (edges[..., :-1], edges[..., 1:])
    )
    u = points.reshape(-1, *[1] * nodes.ndim)
    if not in_logs:
        return start + u * (stop - start), np.broadcast_to(stop - start, (len(u), *start.shape))
    start = np.where(start > 0, start, stop)
    times = start * (stop / start) ** u
    return times, times * np.log(stop / start)


def linear_steps(gain: Array, loss: Array, start: Value) -> Array:
    """m after each step of dm/du = gain - loss*m. Every step is worked out at once."""
    if not np.abs(loss).max() < 1e60:  # its cube is needed
        shrink = np.maximum(np.abs(loss) / 1e60, 1)
        gain, loss = gain / shrink, loss / shrink
    first, second = _V[0, 0] + loss[0], _V[1, 1] + loss[1]
    cofactors = (
        _V[1, 0] * _V[2, 1] - second * _V[2, 0],
        _V[0, 1] * _V[2, 0] - first * _V[2, 1],
        first * second - _V[0, 1] * _V[1, 0],
    )
    whole = _V[0, 2] * cofactors[0] + _V[1, 2] * cofactors[1] + (_V[2, 2] + loss[2]) * cofactors[2]
    whole = np.where(loss[2] < -3, np.nan, whole)  # the method would damp such growth
    kept = sum(c * weight for c, weight in zip(cofactors, _V.sum(axis=1))) / whole
    added = sum(c * g for c, g in zip(cofactors, gain)) / whole
    kept, added = (np.array(x) for x in np.broadcast_arrays(kept, added, start)[:2])
    added[..., :1] += kept[..., :1] * start
    # Each step is m -> kept*m + added. Composing them in doubling spans avoids a loop over steps.
    span = 1
    while span < added.shape[-1]:
        added[..., span:] += kept[..., span:] * added[..., :-span]
        kept[..., span:] *= kept[..., :-span].copy()
        span *= 2
    return added


def or_rest(rate: Value) -> Value:
    """A rate such as sqrt(a - m) is undefined once m has reached a. The curve rests there."""
    return np.where(rate == rate, rate, 0.0)


def general_steps(
    rate: Callable[[Sequence[Array], Array], Array], known: Sequence[Array], widths: Array, m: Array
) -> Array:
    """m after each step, by the exponential Runge-Kutta method of Cox and Matthews, of order 4.

    `rate` takes the parts of the equation that do not depend on m, which `known` holds, and m.
    """
    curve = np.empty((*m.shape, widths.shape[-1]))
    for i in range(widths.shape[-1]):
        early, middle, late = ([part[k, ..., i] for part in known] for k in range(3))
        h0, h1, h2 = widths[..., i]
        first, plain = h0 * rate(early, m), h1 * rate(middle, m)
        nudge = 1e-6 * (np.abs(m) + np.abs(plain)) + 1e-200
        # The step takes this much of the pull on m exactly, which keeps it stable. Any value is valid.
        pull = np.fmin((h1 * rate(middle, m + nudge) - plain) / nudge, -0.02)
        half = np.expm1(pull / 2) / pull
        one = half * first
        second = h1 * rate(middle, m + one) - pull * one
        two = half * second
        third = h1 * rate(middle, m + two) - pull * two
        three = (1 + half * pull) * one + half * (2 * third - first)
        fourth = h2 * rate(late, m + three) - pull * three
        phi1 = np.expm1(pull) / pull
        phi2 = (phi1 - 1) / pull
        phi3 = 4 * (phi2 - 0.5) / pull
        m = m + first * (phi1 - 3 * phi2 + phi3)
        curve[..., i] = m = m + (second + third) * (2 * phi2 - phi3) + fourth * (phi3 - phi2)
    return curve
