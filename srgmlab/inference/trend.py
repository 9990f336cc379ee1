"""The Laplace test: are failures coming more slowly?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card, number
from srgmlab.display.result import Result, quantities
from srgmlab.errors import check_probability
from srgmlab.inference.dispersion import dispersion_of


@dataclass(frozen=True, eq=False, repr=False)
class TrendTest(Result):
    """The Laplace factor is about standard normal at a constant rate, and negative under growth."""

    data: FailureData
    alpha: float
    statistic: float
    # Of the later half alone: an S-shaped series shows its growth only there.
    recent: float
    # The factor as it stood at each time.
    history: pd.Series
    # The variance of the counts over their mean. Bursts imitate a trend, so they widen the band.
    dispersion: float = 1.0

    @property
    def p_value(self) -> float:
        """Under Poisson noise."""
        return float(2 * special.ndtr(-abs(self.statistic)))

    @property
    def critical(self) -> float:
        return float(special.ndtri(1 - self.alpha / 2))

    @property
    def threshold(self) -> float:
        """How far from 0 a factor must lie to show a trend, given the bursts in these data."""
        return self.critical * self.dispersion**0.5

    @property
    def growing(self) -> bool:
        """Whether the whole series or its later half shows growth, and the later half no decay."""
        later = self._word(self.recent)
        return later != "decay" and "growth" in (later, self.verdict)

    @property
    def recent_history(self) -> pd.Series:
        return _factors(self.data, _half(self.data))

    @property
    def verdict(self) -> str:
        """One of "growth", "decay" and "no trend", for the whole series."""
        return self._word(self.statistic)

    def _word(self, factor: float) -> str:
        if factor < -self.threshold:
            return "growth"
        return "decay" if factor > self.threshold else "no trend"

    def _frame(self) -> pd.DataFrame:
        names = ("statistic", "p_value", "recent", "dispersion", "threshold", "verdict")
        return quantities({name: getattr(self, name) for name in names})

    def _card(self) -> Card:
        words = {
            "growth": "failures are slowing",
            "decay": "failures are speeding up",
            "no trend": "no clear trend",
        }
        fields = [
            ("whole series", f"factor {number(self.statistic, 3)}, p = {number(self.p_value, 2)}"),
            ("later half", f"factor {number(self.recent, 3)}: {words[self._word(self.recent)]}"),
        ]
        if self.dispersion > 1.05:
            allowance = (
                f"p assumes none; with them, a trend needs a factor beyond ±{self.threshold:.1f}"
            )
            fields.append(("bursts", allowance))
        return Card(f"Laplace trend test: {words[self.verdict]}", self.warnings, fields)


def trend_test(data: FailureData, alpha: float = 0.05) -> TrendTest:
    """The two-sided Laplace test, for counts on any intervals and for failure times.

    The statistic and its p-value assume Poisson noise. The verdict and the chart allow for bursts.
    """
    check_probability("alpha", alpha)
    data = require_data(data)
    history = _factors(data, 0.0)
    recent = float(_factors(data, _half(data)).iloc[-1])
    return TrendTest(data, alpha, float(history.iloc[-1]), recent, history, dispersion_of(data))


def _half(data: FailureData) -> float:
    return data.end / 2 if data.kind == "times" else float(np.append(0, data.times)[len(data) // 2])


@np.errstate(all="ignore")
def _factors(data: FailureData, start: float) -> pd.Series:
    """The factor at each time, for what came after `start`. NaN until it is defined."""
    later = (data.times > start) | (start == 0)
    times: Array = (data.times[later] - start) / data.end
    if data.kind == "times":
        # Observation that stops at a failure makes that failure the end, not a data point.
        if data.end > data.times[-1] or not times.size:
            times = np.append(times, 1 - start / data.end)
        n = np.arange(len(times))
        factors = (np.cumsum(times) - times - n * times / 2) / (times * np.sqrt(n / 12))
    else:
        counts, widths = data.counts[later], np.diff(times, prepend=0.0)
        middles, n = times - widths / 2, np.cumsum(counts)
        variance = np.cumsum(widths * middles**2) / times - (times / 2) ** 2
        factors = (np.cumsum(counts * middles) - n * times / 2) / np.sqrt(n * variance)
        factors[0] = np.nan
    return pd.Series(
        factors, index=pd.Index(start + times * data.end, name="time"), name="Laplace factor"
    )
