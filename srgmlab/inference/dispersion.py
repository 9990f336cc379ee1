"""How far counts scatter about a smooth trend, with no growth model assumed."""

import numpy as np
from scipy import special

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData
from srgmlab.inference.grouping import grouped

_BLOCKS = 15


def dispersion_of(data: FailureData) -> float:
    """The variance of the counts over their mean: 1 for Poisson noise, and more with bursts."""
    series = grouped(data, _BLOCKS)
    freedom = len(series) - 3
    if freedom < 2:
        return 1.0
    return max(1.0, trend_deviance(series.counts, series.times) / freedom)


def trend_deviance(counts: Array, ends: Array) -> float:
    """The Poisson deviance about a rate whose logarithm is a parabola in time."""
    widths = np.diff(ends, prepend=0.0)
    design = np.vander(2 * (ends - widths / 2) / ends[-1] - 1, 3)
    expected = (counts + counts.mean()) / 2 + 1e-9
    for _ in range(12):
        working = np.log(expected / widths) + np.clip(counts / expected - 1, -1, 3)
        weighted = design.T * expected
        slopes = np.linalg.solve(weighted @ design + 1e-6 * np.eye(3), weighted @ working)
        expected = widths * np.exp(np.clip(design @ slopes, -200, 200))
    return float(2 * special.kl_div(counts, expected).sum())
