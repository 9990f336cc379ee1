"""Goodness of fit by parametric bootstrap, which allows for the parameters being estimated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from srgmlab.display.card import Card, number
from srgmlab.display.result import Result, quantities
from srgmlab.errors import SrgmlabError, check_size, choose
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.fitter import refit_resamples
from srgmlab.inference.grouping import grouped
from srgmlab.models.gaps import refuse_gap_model
from srgmlab.models.model import kernel_of

_NAMES = {"ks": "Kolmogorov-Smirnov distance", "deviance": "deviance"}


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Result):
    model: str
    kind: str
    statistic: float
    p_value: float
    resamples: int
    warnings: tuple[str, ...] = ()

    def _frame(self) -> pd.DataFrame:
        return quantities(
            {_NAMES[self.kind]: self.statistic, "p": self.p_value, "resamples": self.resamples}
        )

    def _card(self) -> Card:
        verdict = "the data depart from it" if self.p_value <= 0.05 else "no clear departure"
        fields = [
            (_NAMES[self.kind], number(self.statistic)),
            ("p", f"{self.p_value:.3g}, from {self.resamples} refits"),
        ]
        return Card(f"Goodness of fit of {self.model}: {verdict}", self.warnings, fields)


def goodness_of_fit(
    fit: Estimate, statistic: str = "ks", resamples: int = 499, seed: int = 0
) -> GoodnessOfFit:
    """Simulate series from the fit, refit each, and see how often one fits as badly as the data.

    "ks" tests the curve's shape; "deviance" also finds overdispersion. Failure times, and series
    of over 100 intervals, are grouped into 100 periods.
    """
    kind, name = choose("statistic", statistic, _NAMES), fit.model.id
    check_size("resamples", resamples, 19, 200_000)
    refuse_gap_model(fit.model, "this test")
    fit = fit._stages[1] if fit._stages else fit
    series = grouped(fit.data, 100)
    expected = fit._increments(series.times)
    if not (expected >= 0).all():
        raise SrgmlabError(
            f"{name} falls or is undefined at these parameters, so it cannot be simulated."
        )
    simulated = np.random.default_rng(seed).poisson(expected, (resamples, len(series)))
    totals = np.vstack([series.cumulative, simulated[simulated.any(axis=1)].cumsum(axis=1)])
    values = (
        refit_resamples([fit], np.zeros(len(totals), int), series.times, totals)[0]
        if fit._space
        else fit._values
    )
    curves = kernel_of(fit.model).mean(series.times, values)
    if kind == "ks":
        distances = np.abs(curves - totals).max(axis=1) / np.sqrt(totals[:, -1])
    else:
        means = np.maximum(np.diff(curves, prepend=0.0), 1e-300)
        distances = 2 * special.kl_div(np.diff(totals, prepend=0.0), means).sum(axis=1)
    p_value = np.mean(~(distances < distances[0] - 1e-9))
    return GoodnessOfFit(
        name, kind, float(distances[0]), float(p_value), len(totals) - 1, fit.data.warnings
    )
