"""Everything that a report states, worked out once for its page and its JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from srgmlab._types import Moment
from srgmlab.advice.outlook import outlook
from srgmlab.advice.timing import timing
from srgmlab.advice.words import Words
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import DataError
from srgmlab.forecasting.backtest import Backtest, backtest
from srgmlab.inference.grouping import recent_rate
from srgmlab.models.registry import list_models
from srgmlab.results.comparison import compare


class Findings:
    def __init__(
        self,
        data: FailureData,
        horizon: Moment | None,
        target: float | None,
        costs: Sequence[float] | None,
        level: float,
        seed: int,
        effort: float | None,
    ) -> None:
        self.data, self.target, self.level, self.words = data, target, level, Words(data)
        try:
            self.record: Backtest | None = backtest(data, models=None, level=level, seed=seed)
        except DataError:
            self.record = None
        self.outlook = outlook(
            data,
            horizon,
            target=target,
            costs=costs,
            level=level,
            record=self.record,
            seed=seed,
            effort=effort,
        )
        self.forecast = self.outlook.forecast
        self.until = float(self.forecast._times[0])
        self.new = {name: int(total - data.total) for name, total in self.forecast.iloc[0].items()}
        assert self.outlook._evidence
        self.evidence = self.outlook._evidence
        self.recent_rate = recent_rate(self.evidence.data)
        self.timings = [
            timing(self.forecast._predictor, rate, self.evidence, self.outlook.growth)
            for rate in ([target] if target else self._round_rates())
        ]
        fits = compare(data, list_models(), "mle", seed=seed).fits.values()
        self.fits = sorted(fits, key=lambda fit: np.nan_to_num(fit.k - fit.loglik, nan=np.inf))[:5]

    def to_dict(self) -> dict[str, Any]:
        data, answer = self.data, self.outlook
        rates = [
            dict(rate=t.rate, reached=t.reached, chance_from_now=t.chance, window=t.window)
            | dict(even_odds=self._moment(t.likely), likely_90=self._moment(t.sure))
            for t in self.timings
        ]
        return dict(
            verdict=answer.verdict,
            action=answer.action,
            growth=answer.growth,
            doubts=answer.doubts,
            warnings=list(answer.warnings),
            failures=data.total,
            unit=data.unit,
            first_day=str(data.calendar.origin.date()) if data.calendar else None,
            end=self._moment(data.end),
            recent_rate=self.recent_rate,
            new_failures=dict(until=self._moment(self.until), level=self.level, **self.new),
            target=rates[0] if self.target else None,
            rates=[] if self.target else rates,
            testing_stops_paying=self._moment(answer.release_time),
            answers=answer.answers,
        )

    def _moment(self, time: float | None) -> dict[str, Any] | None:
        calendar = self.data.calendar
        return None if time is None else dict(time=time, date=calendar and calendar.last_day(time))

    def _round_rates(self) -> list[float]:
        """Four rates such as 5, 2, 1 and 0.5, from about the recent one down."""
        top = 1.2 * max(self.recent_rate, 2 / self.data.end)
        power = math.floor(math.log10(top))
        ladder = [float(f"{m}e{p}") for p in range(power, power - 3, -1) for m in (5, 2, 1)]
        return [rate for rate in ladder if rate <= top][:4]
