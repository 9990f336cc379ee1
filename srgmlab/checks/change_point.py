"""A change point (Zhao 1993): from some time on, the model's clock runs `ratio` times as fast."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from srgmlab._types import Array, Moment, Value
from srgmlab.advice.words import Words
from srgmlab.data.failure_data import FailureData, as_curve, require_data
from srgmlab.display.card import Card, number
from srgmlab.display.result import Result, quantities
from srgmlab.errors import DataError, ModelError, SrgmlabError, check_size
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.search.multistart import minimise, refine
from srgmlab.fitting.search.objectives import objective_for
from srgmlab.fitting.search.space import Space
from srgmlab.forecasting.forecast import as_times
from srgmlab.inference.grouping import grouped
from srgmlab.models.effort import EffortModel
from srgmlab.models.formula.parsing import Formula, parse
from srgmlab.models.formula.tree import T, substituted
from srgmlab.models.gaps import refuse_gap_model
from srgmlab.models.model import Model, Statement, kernel_of, statement_of
from srgmlab.models.parameter import pure
from srgmlab.models.registry import get_model
from srgmlab.results.estimation import as_fit, fit
from srgmlab.results.fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class ChangePoint(Result):
    """The time at which the failure rate shifted, with a test of whether it did.

    `change_point` returns it.

    Attributes
    ----------
    time : float
        The time of the change, in the unit of the data.
    ratio : float
        The factor by which the rate is multiplied at `time`. Above 1, the rate rose.
    p_value : float
        The chance of evidence this strong if nothing changed, estimated by simulation.
    dispersion : float
        The variance of the counts over their mean, taken as at least 1. `p_value` allows for it.
    fit : Fit
        The fit with the change. It has the extra parameter ``change_ratio``.
    unchanged : Fit
        The fit of the same model with no change.
    profile : pandas.Series
        The log-likelihood at each time that was tried for the change.

    Examples
    --------
    >>> data = sl.FailureData.from_counts([9, 8, 8, 7, 6, 6, 25, 22, 18, 15, 13, 11])
    >>> change = sl.change_point(data, resamples=39)
    >>> round(change.loglik), round(change.unchanged.loglik)
    (-26, -43)
    """

    time: float
    ratio: float
    p_value: float
    dispersion: float
    fit: Fit
    unchanged: Fit
    profile: pd.Series

    @property
    def loglik(self) -> float:
        """The log-likelihood of the fit with the change."""
        return float(self.fit.loglik)

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the change or its fit, as a list of sentences."""
        found, first = list(self.fit.warnings), len(self.fit.data.warnings)
        if self.p_value > 0.05:
            found.insert(
                first,
                "No change is shown: the time and the ratio are only what fits the noise best.",
            )
        elif self.dispersion > 2:
            found.insert(
                first,
                "The counts scatter widely even so. A wrong curve can pass for a change: try another model.",
            )
        return found

    def _frame(self) -> pd.DataFrame:
        names = ("time", "ratio", "p_value", "dispersion", "loglik")
        return quantities({name: getattr(self, name) for name in names})

    def _card(self) -> Card:
        data, plausible = (
            self.fit.data,
            self.profile.index[self.profile >= self.loglik - 3 * self.dispersion],
        )
        moment = Words(data).moment
        others = (
            f" (times from {moment(plausible[0])} to {moment(plausible[-1])} fit nearly as well)"
        )
        fields = [
            ("time", f"after {moment(self.time)}{others if len(plausible) > 2 else ''}"),
            ("ratio", f"{number(self.ratio, 3)}: the rate {'rose' if self.ratio > 1 else 'fell'}"),
            (
                "p",
                f"{self.p_value:.2g}, by simulation, with a variance {self.dispersion:.2g} times the mean",
            ),
            (
                "log-likelihood",
                f"{number(self.loglik, 6)}, against {number(self.unchanged.loglik, 6)} with no change",
            ),
            ("total faults", self.fit._total_in_words),
        ]
        return Card(
            f"A change point in {self.fit.model.id} on {data.name or 'the data'}",
            self.warnings,
            fields,
        )


def change_point(
    data: FailureData,
    model: str | Model = "GO",
    *,
    time: Moment | None = None,
    resamples: int = 199,
    seed: int = 0,
) -> ChangePoint:
    """Find when the failure rate shifted, and test whether it did.

    After the change, the model's clock runs faster or slower by a constant ratio (Zhao 1993). The
    time and the ratio are fitted by maximum likelihood. The p-value comes from simulated series
    that have no change, but whose counts scatter as much as those of the data.

    Parameters
    ----------
    data : FailureData
        Counts or failure times. There must be room for three periods, or three failure times, on
        each side of a change.
    model : str or Model, default "GO"
        A model of time. It cannot have an effort curve, or be a model of the gaps between failures.
    time : float, date or duration, optional
        The time of the change, if you know it. A number is in the unit of the data, and a date is
        the first day after the change. Choose it without looking at the failures, or the p-value is
        too small. By default the likeliest time is searched for.
    resamples : int, default 199
        The number of series to simulate, from 19 to 50,000. The p-value cannot be below ``1 /
        (resamples + 1)``.
    seed : int, default 0
        The seed for the search and the simulation. The same seed gives the same result.

    Returns
    -------
    ChangePoint
        The time, the ratio and the p-value, and the fits with and without the change.

    Raises
    ------
    DataError
        If the series is too short.
    ModelError
        If the model is not a model of time.

    Examples
    --------
    >>> data = sl.FailureData.from_counts([9, 8, 8, 7, 6, 6, 25, 22, 18, 15, 13, 11])
    >>> change = sl.change_point(data, resamples=39)
    >>> change.time, round(change.ratio, 1), change.p_value <= 0.05
    (6.0, 4.2, True)
    """
    model = get_model(model)
    refuse_gap_model(model, "a change point")
    if isinstance(model, EffortModel):
        raise ModelError(
            f"{model.id} has an effort curve. Choose a model of time, on data.on_effort()."
        )
    check_size("resamples", resamples, 19, 50_000)
    times = candidates(require_data(data))
    if not times.size:
        raise DataError(
            "A change point needs 3 periods, or 3 failure times, on each side. Use a longer series."
        )
    given = None if time is None else _as_time(data, time)
    plain = fit(model, data, "mle", seed=seed)
    found, changed, profile = best_change(
        plain, times if given is None else np.array([given]), seed
    )
    p_value, dispersion = change_test(plain, given, resamples, seed)
    return ChangePoint(
        found, changed.params[RATIO], float(p_value), dispersion, as_fit(changed), plain, profile
    )


def _as_time(data: FailureData, moment: Moment) -> float:
    index, (time,) = as_times(data, moment)
    if data.calendar and isinstance(index, pd.DatetimeIndex) and index.is_normalized:
        (time,) = data.calendar.times(index)  # a date means the start of its day here
    if not data.times[0] <= time < data.times[-1]:
        raise SrgmlabError(
            f"The change at {moment} must have data on both sides. Give a time within them."
        )
    return float(time)


RATIO = "change_ratio"
# Failures, or periods, that must lie on each side.
_MARGIN = 3
_TRIED_AT_ONCE, _TEST_PERIODS = 60, 30


def shifted(model: Model, time: float) -> Model:
    base = kernel_of(model)
    kernel = replace(
        base,
        function=partial(_on_shifted_clock, base.function, time),
        parameters={**base.parameters, RATIO: replace(pure(-2, 2), reach=(-9, 9), far=(-9, 9))},
        nests={},
        steep=None,
    )
    formula = f"{model.formula}, with t running {RATIO} times as fast after {time:g}"
    curve = statement_of(model).curve
    if curve:
        clock = parse(f"min(t, {float(time)}) + {RATIO}*max(t - {float(time)}, 0)").tree
        curve = Formula(tree := substituted(curve.tree, {T: clock}), tree)
    names = (*model.parameters, RATIO)
    return replace(
        model, formula=formula, parameters=names, _kernel=kernel, _statement=Statement(curve)
    )


def _on_shifted_clock(
    function: Callable[..., Value], time: float, t: Value, /, **values: Value
) -> Value:
    ratio = values.pop(RATIO)
    return function(np.minimum(t, time) + ratio * np.maximum(t - time, 0), **values)


def candidates(data: FailureData) -> Array:
    """The ends of periods; or both sides of each failure, since the likelihood jumps there."""
    if data.kind == "counts":
        return data.times[_MARGIN - 1 : -_MARGIN]
    times = np.unique([data.times * (1 - 1e-10), data.times * (1 + 1e-10)])
    before = np.searchsorted(data.times, times)
    return times[(before >= _MARGIN) & (len(data) - before >= _MARGIN) & (times > 0)]


def best_change(plain: Estimate, times: Array, seed: int) -> tuple[float, Estimate, pd.Series]:
    """The likeliest of `times`, its fit, and the log-likelihood at each time that was tried."""
    tried: dict[float, Estimate] = {}
    every = 1 if len(times) <= 5 * _TRIED_AT_ONCE else len(times) // _TRIED_AT_ONCE
    objective, chosen = objective_for([plain.data], "mle"), times[::every]
    while chosen.size:
        spaces = [
            Space(shifted(plain.model, time), plain.data.end, plain.data.total) for time in chosen
        ]
        starts = [_unchanged(spaces[0], plain)] * len(spaces)
        for time, best in zip(chosen, minimise(spaces, objective, seed, 0.3, starts)):
            if best:
                tried[time] = Estimate(
                    best.space.model, plain.data, "mle", best.values, best.space, best.x
                )
        profile = pd.Series({time: fit.loglik for time, fit in tried.items()}).sort_index()
        around, wide = np.searchsorted(times, profile.nlargest(2).index), every
        every = -(-every // 8)
        near = (
            [times[max(i - wide, 0) : i + wide + 1 : every] for i in around]
            if wide > 1
            else [times[:0]]
        )
        chosen = np.setdiff1d(np.concatenate(near), profile.index)
    return float(profile.idxmax()), tried[profile.idxmax()], profile


def change_test(
    plain: Estimate, time: float | None, resamples: int, seed: int
) -> tuple[float, float]:
    """The p-value, and the bursts allowed for. Series with no change go through the same search.

    The statistic is the deviance that a change saves, over the scatter that is left. So bursts
    cancel out of it, nearly, and a real change is not mistaken for them.
    """
    series = grouped(plain.data, _TEST_PERIODS if plain.data.kind == "times" else 2 * _TEST_PERIODS)
    times = candidates(series) if time is None else np.array([time])
    times = times[:: -(-len(times) // _TEST_PERIODS)]
    (observed,), (scatter,) = _statistics(plain, times, [series])
    expected, generator = (
        np.maximum(plain._increments(series.times), 1e-9),
        np.random.default_rng(seed),
    )
    means = (
        generator.gamma(expected / (scatter - 1), scatter - 1, (resamples, len(series)))
        if scatter > 1
        else expected
    )
    counts = generator.poisson(means, (resamples, len(series)))
    simulated = [
        as_curve(series, series.times, row)
        for row in counts[counts.any(axis=1)].cumsum(axis=1, dtype=float)
    ]
    statistics, _ = _statistics(plain, times, simulated)
    return (1 + np.sum(~(statistics < observed - 1e-9))) / (1 + len(simulated)), float(scatter)


def _statistics(
    plain: Estimate, times: Array, series: Sequence[FailureData]
) -> tuple[Array, Array]:
    assert plain._space and plain._x is not None
    n, objective = len(series), objective_for(series, "mle")
    within = np.unique([plain._x, np.clip(plain._x, *plain._space.usual)], axis=0)
    unchanged = refine([plain._space] * n, objective, [within] * n, 25)
    spaces = [
        Space(
            shifted(plain.model, t), plain._space.end, plain._space.failures, wide=plain._space.wide
        )
        for t in times
    ]
    starts = [
        np.append(np.clip(o.x if o else plain._x, *plain._space.usual), 0)[None] for o in unchanged
    ]
    changed = refine(
        [s for s in spaces for _ in series],
        objective.of(np.tile(np.arange(n), len(times))),
        starts * len(times),
        12,
    )
    before, after = (
        np.array([2 * o.cost if o else np.inf for o in optima]) for optima in (unchanged, changed)
    )
    after = np.minimum(after.reshape(len(times), n).min(axis=0), before)
    scatter = np.maximum(after / max(len(series[0]) - plain.model.free - 2, 1), 1)
    return (before - after) / scatter, scatter


def _unchanged(space: Space, plain: Estimate) -> Array:
    return space.coordinates({**plain._values, RATIO: 1.0})[None]
