"""A model of the gaps on one series."""

import math
from typing import Any

import numpy as np

from srgmlab._types import Times
from srgmlab.display.card import Card, number
from srgmlab.display.result import Absent
from srgmlab.errors import SrgmlabError
from srgmlab.fitting.diagnosis import Remark
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.gaps import GapLikelihood, searched_model
from srgmlab.fitting.search.space import Space
from srgmlab.inference.dispersion import dispersion_of
from srgmlab.inference.intervals import Profile, deviance_root
from srgmlab.models.gaps import GapModel, law_of
from srgmlab.models.kernel import first_reaching
from srgmlab.results.fit import Fit, in_brackets


class GapFit(Fit):
    """Its figures for the next failure count from the end of the data, so they allow for a quiet tail."""

    model: GapModel

    @property
    def remaining(self) -> float:
        total = self.total
        return total if isinstance(total, Absent) else total - self.data.total

    @property
    def current_intensity(self) -> float:
        return float(self._hazards(self.data.end)[0])

    @property
    def mtbf(self) -> float:
        """The mean time to the next failure."""
        waited, values = self.data.end - self.data.times[-1], self._values
        with np.errstate(all="ignore"):
            wait = float(
                law_of(self.model).mean_wait(np.float64(len(self.data) + 1), waited, **values)
            )
        if "on a bound" in self._diagnosis.warnings and "N" in values:
            return Absent(math.inf, "no MTBF: this fit expects no more failures")
        return (
            wait
            if wait < math.inf
            else Absent(wait, "no MTBF: with alpha <= 1 the gaps have no mean")
        )

    @property
    def next_gap(self) -> float:
        """The median time to the next failure."""
        if "N" in self._values and isinstance(self.mtbf, Absent):
            return Absent(math.inf, "never: this fit expects no more failures")
        return float(first_reaching(lambda x: 1 - self.reliability(x), 0.5))

    def next_failure(self) -> float:
        """The time by which the next failure is as likely as not."""
        gap = self.next_gap
        return gap if isinstance(gap, Absent) else self.data.end + gap

    def reliability(self, x: Times, t: float | None = None) -> Any:
        """The chance of no failure for a time x from t, if there was none since the last one seen."""
        x, t = self.data._as_times(x), self.data._as_times(self.data.end if t is None else t)
        if np.any(x < 0) or t < self.data.times[-1]:
            raise SrgmlabError("x cannot be negative, and t cannot lie before the last failure.")
        return np.exp(self._hazards(t)[1] - self._hazards(t + x)[1])

    def remaining_interval(
        self, level: float = 0.95, *, dispersion: float | None = None
    ) -> tuple[float, float]:
        """JM's N is a count of faults, not a mean, so those that remain have no further noise."""
        lower, upper = np.maximum(
            np.subtract(self.total_interval(level, dispersion=dispersion), len(self.data)), 0
        )
        return float(np.floor(lower)), float(np.ceil(upper))

    def total_interval(
        self, level: float = 0.95, *, dispersion: float | None = None
    ) -> tuple[float, float]:
        """The profile-likelihood interval of JM's N. The other models have no total."""
        limit, n = deviance_root(level, dispersion_of(self.data, dispersion)), len(self.data)
        if "N" not in self._values or self.method != "mle":
            return math.inf, math.inf
        space = Space(searched_model(self.model), self.data.end, n)
        # The profile moves in logarithms, so it cannot start from 0.
        values = dict(phi=1.0, left=max(self._values["N"] - n, 1e-9 * n))
        searched = Estimate(space.model, self.data, "mle", values, space, space.coordinates(values))
        remark = (
            Remark.ON_A_BOUND
            if self._diagnosis.warnings.keys() & {"on a bound", "no total"}
            else None
        )
        objective = GapLikelihood(self.model, [self.data])
        lower, upper = (
            Profile(searched, "left", side, remark, objective).end(limit)[0] for side in (-1, 1)
        )
        return self.data.total + lower, self.data.total + upper

    def _hazards(self, t: Times) -> tuple[Any, Any]:
        with np.errstate(all="ignore"):
            return law_of(self.model).hazards(
                len(self.data) + 1, t - self.data.times[-1], **self._values
            )

    def _card(self) -> Card:
        interval = in_brackets(*self.total_interval())
        rows = [
            self.model._formula_field,
            *self._parameter_fields({}),
            ("total faults", self._total_in_words + interval),
            ("next gap (median)", f"{self.next_gap:.4g}"),
            ("MTBF", f"{self.mtbf:.4g}"),
            ("log-likelihood", number(self.loglik, 6)),
        ]
        return Card(
            self._title,
            self.warnings,
            rows,
            footer="In brackets: a 95% profile-likelihood interval." if interval else "",
        )
