"""Fit one model, or take its parameters as given."""

from collections.abc import Mapping

from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.errors import DataError, FitError
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.fitter import estimate_all
from srgmlab.fitting.search.space import Bounds
from srgmlab.models.gaps import GapModel
from srgmlab.models.model import Model, kernel_of
from srgmlab.models.registry import get_model
from srgmlab.results.fit import FIELDS, Fit
from srgmlab.results.gap_fit import GapFit


def as_fit(estimate: Estimate) -> Fit:
    return (GapFit if isinstance(estimate.model, GapModel) else Fit)(*FIELDS(estimate))


def fit(
    model: str | Model,
    data: FailureData,
    method: str = "lse",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    seed: int = 0,
    thoroughness: float = 1.0,
) -> Fit:
    """Find the model's best curve by least squares ("lse") or maximum likelihood ("mle").

    The search is global and needs no starting values. `fixed={"a": 120}` holds a parameter, and
    `bounds={"b": (0.1, None)}` limits one. `thoroughness` multiplies the number of starts.
    """
    (found,) = estimate_all(
        [get_model(model)],
        data,
        method,
        seed=seed,
        thoroughness=thoroughness,
        fixed=fixed,
        bounds=bounds,
    )
    if isinstance(found, FitError):
        raise found
    return as_fit(found)


def evaluate(
    model: str | Model, data: FailureData, params: Mapping[str, float], *, fitted: int | None = None
) -> Fit:
    """The model at given parameters, such as a paper's, with everything that a fit offers.

    With `fitted`, the points after so many are held out.
    """
    model, whole = get_model(model), require_data(data)
    seen = whole if fitted is None else whole.head(fitted)
    if isinstance(model, GapModel) and whole.kind == "counts":
        raise DataError(
            f"{model.id} needs the exact times of the failures. Use an NHPP for counts."
        )
    return as_fit(Estimate(model, seen, "given", kernel_of(model).working(params)))._within(whole)
