"""Fit a hazard with covariates, or compare many."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Names
from srgmlab.covariates.fit import CovariateFit
from srgmlab.covariates.hazards import HAZARDS
from srgmlab.covariates.likelihood import Choice, Design, check_covariates, fit_designs
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card, counted
from srgmlab.display.result import Result
from srgmlab.errors import FitError, SrgmlabError, choose
from srgmlab.fitting.fitter import check_seed

MOST_SUBSETS = 64


def fit_covariates(
    data: FailureData, hazard: str = "GM", covariates: Names | None = None, *, seed: int = 0
) -> CovariateFit:
    """Fit by likelihood, with no starting values. `covariates` are all of the data's by default.

    `hazard` is GM, NB2, DW2, DW3, S, TL, IFRSB or IFRGSB; or a link: logit, probit or cloglog.
    """
    check_seed(seed)
    design = Design(
        data, choose("hazard", hazard, HAZARDS), check_covariates(require_data(data), covariates)
    )
    (best,) = fit_designs([design], seed)
    if best is None:
        raise FitError(
            f"{design.id} cannot be fitted with these covariates. Try fewer, or another hazard."
        )
    return CovariateFit(design, best.values)


class CovariateComparison(Result):
    """`table` is in the order of AIC; `fits` are by hazard and tuple of covariates."""

    def __init__(
        self, table: pd.DataFrame, fits: dict[Choice, CovariateFit], held_out: int
    ) -> None:
        self.table, self.fits, self.held_out = table, fits, held_out
        self.data = self.best.data

    @property
    def best(self) -> CovariateFit:
        """By AIC."""
        return min(self.fits.values(), key=lambda fit: np.nan_to_num(fit.aic, nan=np.inf))

    def _frame(self) -> pd.DataFrame:
        return self.table

    def _cautions(self) -> list[str]:
        found = [f"The first: {warning}" for warning in self.best._cautions()]
        if len(self.table) > 1:
            found.append(
                f"The best of {len(self.table)} fits is partly lucky, and its intervals are too narrow."
            )
        return found

    def _card(self) -> Card:
        shown = self.table.loc[
            list(dict.fromkeys([*self.table.index[:10], self.table["held_out_error"].idxmin()]))
        ]
        footer = (
            f"The best ten by AIC, and the best by held-out error; .table has all. That error is the root "
            f"mean square over the last {counted(self.held_out, 'period')}, from a fit without them."
        )
        return Card("Hazards and covariates", self.warnings, table=shown, footer=footer)


def compare_covariates(
    data: FailureData,
    hazards: Names | None = None,
    covariates: Names | None = None,
    *,
    most: int | None = None,
    held_out: int | None = None,
    seed: int = 0,
) -> CovariateComparison:
    """Fit each hazard with each subset of the covariates, and score it by AIC and on later periods.

    The default hazards are all but cloglog, which is GM again. `most` limits a subset's size; there
    may be 64 subsets, which is all those of six covariates. `held_out` is a fifth of the periods by
    default.
    """
    check_seed(seed)
    names, n = check_covariates(require_data(data), covariates), len(data)
    listed = hazards.split(",") if isinstance(hazards, str) else hazards
    ids = (
        [h for h in HAZARDS if h != "cloglog"]
        if listed is None
        else [choose("hazard", h, HAZARDS) for h in listed]
    )
    sizes = range(min(len(names), len(names) if most is None else most) + 1)
    if not ids or not 0 < sum(math.comb(len(names), size) for size in sizes) <= MOST_SUBSETS:
        raise SrgmlabError(
            f"Give at least one hazard, and at most {MOST_SUBSETS} subsets; {len(names)} covariates make "
            f"{2 ** len(names)}. Name fewer, or limit their size with most=."
        )
    held_out = max(n // 5, 1) if held_out is None else held_out
    if not (
        isinstance(held_out, int | np.integer)
        and 0 < held_out < n
        and data.cumulative[n - held_out - 1]
    ):
        raise SrgmlabError(
            f"held_out must be a number of periods below {n} that leaves a failure to fit; got {held_out!r}."
        )
    choices = [
        (h, subset)
        for h in dict.fromkeys(ids)
        for size in sizes
        for subset in combinations(names, size)
    ]
    whole, early = (_fit_all(series, choices, seed) for series in (data, data.head(n - held_out)))
    later = {name: values[-held_out:] for name, values in data.covariates.items() if name in names}
    rows = []
    for choice in choices:
        row: dict[str, Any] = dict(
            hazard=choice[0], covariates=", ".join(choice[1]), notes="cannot be fitted"
        )
        if fit := whole.get(choice):
            row |= dict(
                loglik=fit.loglik,
                AIC=fit.aic,
                total=float(fit.total),
                notes=", ".join(fit._warnings),
            )
        if part := early.get(choice):
            errors = (
                part._under(part._planned(later or held_out))[-held_out:] - data.counts[-held_out:]
            )
            row["held_out_error"] = math.hypot(*errors) / math.sqrt(held_out)
        rows.append(row)
    columns = ["hazard", "covariates", "loglik", "AIC", "held_out_error", "total", "notes"]
    table = pd.DataFrame(rows, columns=columns).sort_values("AIC", kind="stable")
    return CovariateComparison(table.set_axis(range(1, len(table) + 1)), whole, held_out)


def _fit_all(data: FailureData, choices: Sequence[Choice], seed: int) -> dict[Choice, CovariateFit]:
    designs = [Design(data, *choice) for choice in choices]
    return {
        c: CovariateFit(d, best.values)
        for c, d, best in zip(choices, designs, fit_designs(designs, seed))
        if best
    }
