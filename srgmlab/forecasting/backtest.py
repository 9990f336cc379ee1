"""How forecasts made part-way through a series would have fared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card
from srgmlab.display.result import Result
from srgmlab.errors import (
    DataError,
    FitError,
    SrgmlabError,
    check_length,
    check_probability,
    check_size,
)
from srgmlab.fitting.fitter import estimate_many
from srgmlab.forecasting.predictor import predictors_of
from srgmlab.inference.grouping import recent_rate
from srgmlab.models.model import Model, Models
from srgmlab.models.registry import get_models

_MOST_ORIGINS = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """`table` has a row for each origin and method. Its counts are of new failures."""

    table: pd.DataFrame
    level: float
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> pd.DataFrame:
        """By method: the mean error and interval score in log(1 + new failures), and the coverage."""
        scores = self.table.groupby("method", sort=False)[["error", "covered", "interval_score"]]
        return scores.mean().rename(columns={"covered": "coverage"})

    def _frame(self) -> pd.DataFrame:
        return self.table

    def _card(self) -> Card:
        title = f"Back-test from {self.table['origin'].nunique()} origins, with {self.level:.0%} intervals"
        footer = "Errors are in log(1 + new failures): 0.7 is a factor of about 2. Lower scores are better."
        return Card(title, self.warnings, table=self.summary, footer=footer)


def backtest(
    data: FailureData,
    horizon: float | None = None,
    *,
    origins: int | Sequence[float] = 5,
    models: Models | None = ("GO", "MO", "DS", "IS"),
    level: float = 0.9,
    seed: int = 0,
) -> Backtest:
    """Forecast `horizon` ahead (a quarter of the series by default) from several earlier origins.

    Compares `forecast` with the recent rate and with single models fitted by maximum likelihood,
    which get Poisson intervals. `origins` is a list of times, or how many to spread from the
    middle of the series on. With counts, origins and horizon snap to the ends of intervals.
    """
    from scipy import stats  # slow to import

    check_probability("level", level)
    horizon = (
        require_data(data).end / 4 if horizon is None else require_data(data)._as_times(horizon)
    )
    if not 0 < horizon < data.end:
        raise SrgmlabError(f"horizon must be above 0 and shorter than the series, {data.end:g}.")
    latest = data.end - horizon
    if isinstance(origins, int | np.integer):
        check_size("origins", origins, 1, _MOST_ORIGINS)
        wanted = np.linspace(latest, min(data.end / 2, latest), origins)
    else:
        check_length("origins", origins, _MOST_ORIGINS)
        wanted = np.atleast_1d(data._as_times(origins))
    if not wanted.size or not ((wanted > 0) & (wanted < data.end)).all():
        raise SrgmlabError(f"Give at least one origin, each between 0 and {data.end:g}.")
    named = models if isinstance(models, str | Model | None) else list(models)
    singles = get_models(named) if named else []
    rows, warnings, targets, pasts = [], list(data.warnings), [], []
    for origin in np.unique([_snap(data, time) for time in wanted]):
        target = _snap(data, min(origin + horizon, data.end), after=origin)
        if not data.failures_by(origin) or target <= origin:
            warnings.append(
                f"The origin {origin:g} is left out: no failure precedes it, or nothing follows."
            )
            continue
        targets.append(target)
        pasts.append(
            replace(data.head(int(np.searchsorted(data.times, origin, "right"))), end=origin)
        )
    for target, predictor, fits in zip(
        targets, predictors_of(pasts, seed), estimate_many(singles, pasts, "mle", seed=seed)
    ):
        seen, origin = predictor.data, predictor.data.end
        tails = [0.5, (1 - level) / 2, (1 + level) / 2]
        made: dict[str, Any] = {"forecast": predictor.quantiles(np.array([target]), tails)[:, 0]}
        means = {"recent rate": recent_rate(seen) * (target - origin)}
        for model, found in zip(singles, fits):
            if isinstance(found, FitError):
                warnings.append(f"At {origin:g}: {found}")
                means[model.id] = np.nan
            else:
                means[model.id] = max(found.mean(target) - found.mean(origin), 0)
        made |= {
            name: [mean, *stats.poisson.interval(level, min(mean, 1e9))]
            for name, mean in means.items()
        }
        actual = data.failures_by(target) - seen.total
        rows += [(origin, target, name, *values, actual) for name, values in made.items()]
    if not rows:
        raise DataError(
            "The series is too short to back-test: no origin has both a failure before it and data after."
        )
    table = pd.DataFrame(
        rows, columns=["origin", "time", "method", "predicted", "lower", "upper", "actual"]
    )
    return Backtest(scored(table, level), level, tuple(warnings))


def scored(table: pd.DataFrame, level: float) -> pd.DataFrame:
    logs = np.log1p(table[["predicted", "lower", "upper", "actual"]])
    miss = (logs["lower"] - logs["actual"]).clip(lower=0) + (logs["actual"] - logs["upper"]).clip(
        lower=0
    )
    return table.assign(
        error=(logs["predicted"] - logs["actual"]).abs(),
        covered=miss == 0,
        interval_score=logs["upper"] - logs["lower"] + 2 / (1 - level) * miss,
    )


def _snap(data: FailureData, time: float, after: float = 0.0) -> float:
    later = data.times[data.times > after]
    if data.kind == "times":
        return time
    return float(later[np.argmin(np.abs(later - time))]) if later.size else after
