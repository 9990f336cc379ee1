"""A step in the failure rate that is too recent to be trusted."""

from typing import NamedTuple

import numpy as np
from scipy import special

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData
from srgmlab.inference.dispersion import scatter_about, trend
from srgmlab.inference.grouping import grouped

# Shares of the series: how long a step counts as recent, and how far back its trend is read.
_RECENT, _LOOK_BACK = 0.3, 0.75
# In deviance over the dispersion: what a step must gain on a straight trend, and on a bent one.
# A fall needs less, since to miss it is the costly error.
_CLEAR_FALL, _CLEAR_RISE, _SHARPER = 8.0, 10.0, 1.0
_FACTOR = 2.0


class Shift(NamedTuple):
    """The rates are those of the trend just before `time`, and the average since."""

    time: float
    before: float
    after: float


def recent_shift(data: FailureData) -> Shift | None:
    """The likeliest recent step, if it is large and explains the counts better than any smooth bend."""
    series = grouped(data, 48)
    first = max(
        min(int(np.searchsorted(series.times, (1 - _LOOK_BACK) * data.end)), len(series) - 12), 0
    )
    counts, widths = series.counts[first:], np.diff(series.times, prepend=0.0)[first:]
    opens = series.times[first:] - widths
    middles = (opens + widths / 2) / data.end
    line, bend = np.vander(middles, 2), np.vander(middles, 3)

    def deviance(expected: Array) -> float:
        return float(2 * special.kl_div(counts, expected).sum())

    cuts = [int(i) for i in np.flatnonzero(opens >= data.end / 2) if i > 2]
    stepped = {i: trend(counts, widths, np.column_stack([line, opens >= opens[i]])) for i in cuts}
    if not stepped:
        return None
    cut = min(stepped, key=lambda i: deviance(stepped[i]))
    if opens[cut] < (1 - _RECENT) * data.end * (1 - 1e-9):
        return None
    expected = stepped[cut]
    bursts = scatter_about(counts, expected, 3).value
    straight, bent = (
        (deviance(trend(counts, widths, x)) - deviance(expected)) / bursts for x in (line, bend)
    )
    before, after = expected[cut - 1] / widths[cut - 1], counts[cut:].sum() / widths[cut:].sum()
    large = after > _FACTOR * before and counts[cut:].sum() >= 5 or _FACTOR * after < before
    if straight < (_CLEAR_FALL if after < before else _CLEAR_RISE) or bent < _SHARPER or not large:
        return None
    just_before = slice(max(cut - 3, 0), cut)
    before = (
        max(before, counts[just_before].sum() / widths[just_before].sum())
        if after < before
        else before
    )
    return Shift(float(opens[cut]), float(before), float(after))
