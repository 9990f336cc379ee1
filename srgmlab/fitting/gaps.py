"""Models of the gaps, through the same search: their likelihood has the form of a failure time's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import FitError
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.search.multistart import minimise
from srgmlab.fitting.search.objectives import Objective, TimeLikelihood, padded
from srgmlab.fitting.search.space import Space
from srgmlab.models.gaps import GapModel, gaps_of, law_of
from srgmlab.models.model import Model, kernel_of


class GapLikelihood(TimeLikelihood):
    """The features are the log hazard at each failure, then the log of all the hazard met."""

    def __init__(self, model: GapModel, series: Sequence[FailureData]) -> None:
        self._law = law_of(model)
        tails = [data.end - data.times[-1] for data in series]
        self._n = np.array([len(data) for data in series])
        self.times = np.column_stack(
            [padded([gaps_of(model, d.times) for d in series], 0.0), tails]
        )
        numbers = np.arange(1, self.times.shape[1] + 1)
        self._ties = (numbers <= self._n[:, None]).astype(float)
        self._numbers = np.minimum(numbers, self._n[:, None] + 1)
        self.totals, self.floors = np.cumsum(self._ties, axis=1), np.full(len(series), 1e-2)
        self._offset = self._n * np.log(self._n / np.array([data.end for data in series]))
        self.series = np.arange(len(series)) if len(series) > 1 else None

    def shapes(self, space: Space, x: Array, rows: Array) -> Array:
        params = self._law.public(self._n[rows, None, None], **space.values(x))
        rates, spent = self._law.hazards(
            self._numbers[rows, None], self.times[rows, None], **params
        )
        return np.concatenate([rates[..., :-1], spent.sum(axis=-1, keepdims=True)], axis=-1)

    def stages(self) -> list[Objective]:
        return [self]


def searched_model(model: GapModel) -> Model:
    """`model` in the parameters that the search moves."""
    search = law_of(model).search
    kernel = replace(
        kernel_of(model), parameters=search, scale=tuple(search)[:1], total=None, ruggedness=0.5
    )
    return Model(model.id, model.name, "", "", (), tuple(search), kernel)


def fit_gaps(
    model: GapModel, series: Sequence[FailureData], method: str, seed: int, effort: float
) -> list[Estimate | FitError]:
    if solve := law_of(model).solve:
        return [
            _unfit(model, d, method) or Estimate(model, d, method, solve(d.times, d.end))
            for d in series
        ]
    found: dict[int, Estimate | FitError] = {
        i: error for i, d in enumerate(series) if (error := _unfit(model, d, method))
    }
    usable = sorted(set(range(len(series))) - set(found), key=lambda i: len(series[i]))
    family = Space(searched_model(model), 1.0, 1.0)
    for batch in (usable[first : first + 100] for first in range(0, len(usable), 100)):
        own = [series[i] for i in batch]
        spaces = [family.on(data.end, len(data)) for data in own]
        for i, data, best in zip(
            batch, own, minimise(spaces, GapLikelihood(model, own), seed, effort)
        ):
            if best is None:
                found[i] = FitError(
                    f"{model.id} cannot be fitted to these gaps. Try another model."
                )
            else:
                found[i] = Estimate(
                    model, data, method, law_of(model).public(len(data), **best.values)
                )
    return [found[i] for i in range(len(series))]


def _unfit(model: GapModel, data: FailureData, method: str) -> FitError | None:
    if data.kind == "counts":
        return FitError(
            f"{model.id} needs the exact times of the failures, and these data are counts. Use an NHPP: "
            "GO is the counterpart of JM, and MO that of GEOMETRIC."
        )
    if method != "mle":
        return FitError(
            f"{model.id} describes each gap, and has no curve for least squares. Give method='mle'."
        )
    if data.times[-1] == 0:
        return FitError(
            f"{model.id} needs a gap above 0, and every failure is at time 0. Check the times."
        )
    return None
