"""One model on one series."""

import math
from dataclasses import fields, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from srgmlab._types import Names, Times
from srgmlab.criteria.catalogue import criterion_ids, evaluate_criteria
from srgmlab.data.failure_data import FailureData
from srgmlab.display.card import Card, number
from srgmlab.display.result import (
    Absent,
    Result,
    quantities,
)
from srgmlab.errors import SrgmlabError, check_probability
from srgmlab.fitting.diagnosis import Diagnosis, diagnose, total_is_estimable
from srgmlab.fitting.estimate import Estimate
from srgmlab.inference import release
from srgmlab.inference.dispersion import dispersion_of
from srgmlab.inference.intervals import profile_intervals, total_interval
from srgmlab.models.catalogue.effort import is_effort_curve
from srgmlab.models.model import kernel_of

# Beyond so many points or parameters, intervals take too long to compute unasked.
_QUICK_POINTS, _QUICK_PARAMETERS = 2000, 2
FIELDS = attrgetter(*(field.name for field in fields(Estimate)))
METHOD_NAMES = {"lse": "least squares", "mle": "maximum likelihood", "given": "given parameters"}


def in_brackets(low: float, high: float) -> str:
    upper = number(high) if high < math.inf else "no bound"
    return f"  [{number(low)}, {upper}]" if low < math.inf else ""


class Fit(Result, Estimate):
    """A fitted curve. Read `warnings` before the parameters."""

    def _within(self, whole: FailureData) -> "Fit":
        """This fit to the start of `whole`, with any points after it held out."""
        return replace(self, _whole=whole) if len(whole) > len(self.data) else self

    def _cautions(self) -> list[str]:
        return list(self._diagnosis.warnings.values())

    @property
    def total(self) -> float:
        """The failures expected in unlimited testing; infinite, with the reason, if there is none."""
        if total_is_estimable(self):
            return self._limit
        if math.isinf(self._limit):
            return Absent(math.inf, "no finite total: this curve rises without limit")
        return Absent(math.inf, "not estimable: the data show no levelling off")

    @property
    def remaining(self) -> float:
        """The failures still to be expected after the end of the data, in unlimited testing."""
        total = self.total
        return (
            total
            if isinstance(total, Absent)
            else max(total - float(self.mean(self.data.end)), 0.0)
        )

    @property
    def current_intensity(self) -> float:
        """The failure rate at the end of the data."""
        return float(self.intensity(self.data.end))

    @property
    def mtbf(self) -> float:
        """The mean time between failures if the software stays as it is now."""
        rate = self.current_intensity
        return (
            1 / rate
            if rate > 0
            else Absent(math.inf, "no MTBF: this curve expects no more failures")
        )

    def reliability(self, x: Times, t: float | None = None) -> Any:
        """R(x | t): the chance of no failure for a time x from t, by default the end of the data."""
        x, t = self.data._as_times(x), self.data._as_times(self.data.end if t is None else t)
        if np.any(x < 0):
            raise SrgmlabError("x is a length of time, and cannot be negative.")
        return np.exp(np.minimum(self.mean(t) - self.mean(t + x), 0))

    def time_to_intensity(self, target: float) -> float:
        """The time, from the start of testing, after which the failure rate stays below `target`."""
        return release.time_to_intensity(self, target)

    def release_time(
        self, fix_in_test: float, fix_in_field: float, testing: float, lifetime: float = math.inf
    ) -> float:
        """The time T that minimises the cost of fixes before and after release plus `testing` × T.

        This is Okumoto and Goel's rule. `lifetime` counts from the start of testing.
        """
        return release.cheapest_release(
            self, fix_in_test, fix_in_field, testing, self.data._as_times(lifetime)
        )

    def intervals(self, level: float = 0.95, *, dispersion: float = 1.0) -> pd.DataFrame:
        """Profile-likelihood intervals, open-ended where the data give no bound.

        They lie about the maximum-likelihood estimate, also for a least-squares fit: the errors
        of running totals are not independent, so least squares gives no valid interval of its
        own. `dispersion` is the counts' variance over their mean. An effort curve is taken as known.
        """
        return profile_intervals(self, level, dispersion)

    def total_interval(
        self, level: float = 0.95, *, dispersion: float = 1.0
    ) -> tuple[float, float]:
        """As `intervals`, for `total`. It keeps within any bounds of the fit."""
        return total_interval(self, level, dispersion)

    @property
    def effort(self) -> "Fit | None":
        """An effort model's first stage: W(t) fitted to the cumulative effort."""
        return Fit(*FIELDS(self._stages[0])) if self._stages else None

    @property
    def relative_errors(self) -> pd.Series:
        """(m − y)/y at each time of the data; NaN before the first failure."""
        seen = np.where(self.data.cumulative > 0, self.data.cumulative, np.nan)
        return pd.Series(self.residuals / seen, index=pd.Index(self.data.times, name="time"))

    def next_failure(self) -> float:
        """The time at which m(t) reaches one more than the failures seen."""
        time = float(self.inverse(self.data.total + 1))
        return (
            time
            if time < math.inf
            else Absent(time, "never: the curve levels off before one more failure")
        )

    def criteria(self, names: Names | None = None) -> pd.Series:
        """The named criteria, or the default 15 and, if points are held out, PreSSE."""
        ids = criterion_ids(names, held_out=self._whole is not None)
        return pd.Series(evaluate_criteria(self, ids), index=ids, name=self.model.id)

    def band(self, times: Times | None = None, level: float = 0.95) -> pd.DataFrame:
        """The papers' confidence band, m ± z√m, cut at 0.

        It shows Poisson noise about a curve that is taken as known. It leaves out the doubt about
        the parameters and the model, overdispersion, and the failures already seen.
        """
        check_probability("level", level)
        times = self.data.times if times is None else np.atleast_1d(self.data._as_times(times))
        mean = self.mean(times)
        half = special.ndtri((1 + level) / 2) * np.sqrt(np.maximum(mean, 0))
        columns = {"mean": mean, "lower": np.maximum(mean - half, 0), "upper": mean + half}
        return pd.DataFrame(columns, index=pd.Index(times, name="time"))

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self)

    @property
    def _total_in_words(self) -> str:
        seen = self.data.cumulative[-1]
        if self.total < seen - 0.5:
            return f"{self.total:.1f} (fewer than the {number(seen, 6)} already seen)"
        return f"{self.total:.1f}"

    @cached_property
    def _ranges(self) -> dict[str, str]:
        """The intervals that the display shows, by parameter and for the total."""
        quick = len(self.data) <= _QUICK_POINTS and len(self.model.parameters) <= _QUICK_PARAMETERS
        if self.method != "mle" or not quick or kernel_of(self.model).own:
            return {}
        ends = {
            name: (row.lower, row.upper)
            for name, row in self.intervals().iterrows()
            if row.note != "fixed"
        }
        ends["total faults"] = self.total_interval()
        return {name: in_brackets(*pair) for name, pair in ends.items()}

    @property
    def _title(self) -> str:
        where = self.data.name or "the data"
        return f"{self.model.id} ({self.model.name}) on {where}, by {METHOD_NAMES[self.method]}"

    @property
    def _footer(self) -> str:
        if not self._ranges:
            return (
                "For intervals, by likelihood: .intervals() and .total_interval()."
                if self.method != "given"
                else ""
            )
        words = "In brackets: 95% profile-likelihood intervals, for Poisson noise."
        if (bursts := dispersion_of(self.data)) > 1.5:
            words += (
                f" These data have bursts, which widen them: .intervals(dispersion={bursts:.1f})."
            )
        return words

    @property
    def _remarks(self) -> dict[str, str]:
        fixed = dict.fromkeys(self._space.fixed if self._space else (), "fixed")
        return fixed | {name: remark.value for name, remark in self._diagnosis.remarks.items()}

    def _parameter_fields(self, ranges: dict[str, str]) -> list[tuple[str, str]]:
        remarks = {name: f"  ({words})" for name, words in self._remarks.items()}
        return [
            (name, number(value, 6) + ranges.get(name, "") + remarks.get(name, ""))
            for name, value in self.params.items()
        ]

    def _frame(self) -> pd.DataFrame:
        totals = {"total faults": self.total, "still to come": self.remaining}
        notes = self._remarks | {
            name: v.reason for name, v in totals.items() if isinstance(v, Absent)
        }
        table = quantities(self.params | totals | {"SSE": self.sse, "log-likelihood": self.loglik})
        return table.assign(note=[notes.get(name, "") for name in table.index])

    def _card(self) -> Card:
        of_effort = is_effort_curve(self.model)
        total = self._total_in_words + self._ranges.get("total faults", "")
        rows = [
            ("W(t)" if of_effort else "m(t)", self.model.formula),
            *self._parameter_fields(self._ranges),
            ("total effort" if of_effort else "total faults", total),
            ("still to come", f"{self.remaining:.1f}"),
            ("SSE", number(self.sse, 6)),
        ]
        if not of_effort:
            rows.append(("log-likelihood", number(self.loglik, 6)))
        return Card(self._title, self.warnings, rows, footer="" if of_effort else self._footer)
