"""The forecast of the running total."""

from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Array, Moment, Moments, Numbers
from srgmlab.data.calendar import dates_or_durations
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card
from srgmlab.display.result import ResultFrame
from srgmlab.errors import SrgmlabError, check_length, check_probability
from srgmlab.forecasting.clock import Clock
from srgmlab.forecasting.predictor import Predictor, predictor_of
from srgmlab.models.model import Models


class Forecast(ResultFrame):
    """`median`, `lower` and `upper` of the cumulative count, a row a time."""

    _metadata = ["level", "_predictor", "_times"]
    level: float
    _predictor: Predictor
    _times: Array

    @property
    def warnings(self) -> list[str]:
        data = self._predictor.data
        return [*data.warnings, *cautions(data, self._times.max())]

    def _card(self) -> Card:
        title = f"Cumulative failures with a {self.level:.0%} range; {self._predictor.data.total} seen so far"
        return Card(title, self.warnings, table=pd.DataFrame(self))


def forecast(
    data: FailureData,
    times: Moments,
    level: float = 0.9,
    *,
    models: Models | None = None,
    seed: int = 0,
    effort: Numbers | None = None,
) -> Forecast:
    """The cumulative failures to expect at `times`, with a range that holds them at `level`.

    `times` count from the start of testing. Where the data have a calendar they may be dates, and
    a date includes its whole day. A time within the data gives the failures seen by then. `models`
    replaces the curves that the forecast draws on. `effort` is what will be spent from the end of
    the data until each time; without it, testing is taken to go on as it has of late.
    """
    check_probability("level", level)
    index, moments = as_times(require_data(data), times)
    clock = None if effort is None else Clock(data, moments, effort)
    return tabulate(predictor_of(data, models, seed, clock), moments, level, index)


def chance_below(
    data: FailureData,
    target: float,
    start: Moment,
    end: Moment,
    *,
    models: Models | None = None,
    seed: int = 0,
    effort: float | None = None,
) -> float:
    """The chance that the failures in (start, end] average at most `target` per unit of time.

    It comes from the same distribution as `forecast`, and takes its times in the same way. `effort`
    is what will be spent from the end of the data until `end`.
    """
    first, last = (as_times(require_data(data), moment)[1] for moment in (start, end))
    if not 0 <= target < np.inf:
        raise SrgmlabError(f"target must be a failure rate, 0 or more; got {target!r}.")
    if not data.end * (1 - 1e-9) <= first[0] < last[0]:
        raise SrgmlabError(
            f"start must be before end, and no earlier than the end of the data, {data.end:g}; "
            f"got {start} and {end}."
        )
    clock = None if effort is None else Clock(data, last, effort)
    return float(predictor_of(data, models, seed, clock).chance_below(target, first, last)[0])


def tabulate(predictor: Predictor, times: Array, level: float, index: Any = None) -> Forecast:
    order = np.argsort(times)
    new = np.empty((3, len(times)))
    quantiles = predictor.quantiles(times[order], [0.5, (1 - level) / 2, (1 + level) / 2])
    new[:, order] = np.maximum.accumulate(quantiles, axis=1)
    result = Forecast(
        (new + predictor.data.failures_by(times)).T.astype(int),
        index=pd.Index(times, name="time") if index is None else index,
        columns=["median", "lower", "upper"],
    )
    result.level, result._predictor, result._times = level, predictor, times
    return result


def as_times(data: FailureData, times: Moments) -> tuple[pd.Index, Array]:
    """The index to show, and the times that it stands for."""
    check_length("times", times, 1_000_000)
    index = pd.Index(times if pd.api.types.is_list_like(times) else [times])
    if not len(index):
        raise SrgmlabError("No times were given. Give at least one.")
    moments, dates = data._as_times(index), dates_or_durations(index, "times")
    if isinstance(dates, pd.DatetimeIndex):
        index = dates.tz_localize(None)
    elif isinstance(dates, pd.PeriodIndex):
        index = dates.end_time.normalize()
    elif not pd.api.types.is_numeric_dtype(index):
        index = pd.Index(moments)
    if not (np.isfinite(moments) & (moments >= 0)).all():
        raise SrgmlabError("Times must be finite, and not before the start of testing.")
    return index.rename("date" if isinstance(index, pd.DatetimeIndex) else "time"), moments


def too_little(data: FailureData) -> bool:
    return data.total < 15 or len(data) < 8


def cautions(data: FailureData, furthest: float) -> list[str]:
    found = []
    if too_little(data):
        found.append("With fewer than 15 failures or 8 periods, the range is a rough guide only.")
    if furthest > 2 * data.end:
        found.append(
            "This looks further ahead than the data reach back. The range has not been tested that far."
        )
    return found
