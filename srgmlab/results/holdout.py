"""How well fits to the start of a series predict the rest."""

import numpy as np
import pandas as pd

from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.result import TitledFrame
from srgmlab.errors import DataError
from srgmlab.models.model import Models
from srgmlab.results.comparison import Comparison, compare, compare_many


def holdout(
    data: FailureData,
    fitted: int,
    models: Models | None = None,
    method: str = "lse",
    *,
    seed: int = 0,
) -> Comparison:
    """Compare models fitted to the first `fitted` points. PreSSE measures them on the rest."""
    if fitted == len(require_data(data)):
        raise DataError(f"Fitting all {fitted} points leaves none to hold out. Fit fewer.")
    result = compare(data.head(fitted), models, method, seed=seed)
    result.fits = {name: fit._within(data) for name, fit in result.fits.items()}
    return result


def relative_error(
    data: FailureData,
    models: Models | None = None,
    method: str = "lse",
    *,
    effort: bool = False,
    seed: int = 0,
) -> pd.DataFrame:
    """(m(tₙ) − yₙ)/yₙ as the fitted part grows: a row for each last time fitted, a column a model.

    The curve starts at the third point, or at the first failure if that is later, and has at most
    40 rows. With `effort=True` it is the error of the effort models' W(tₙ).
    """
    first = min(max(3, int(np.argmax(require_data(data).cumulative > 0)) + 1), len(data))
    if effort and data.cumulative_effort is None:
        raise DataError("These data have no effort. Leave out effort=True.")
    actual = (
        data.cumulative_effort if effort and data.cumulative_effort is not None else data.cumulative
    )[-1]
    rows = {}
    heads = [data.head(n) for n in np.unique(np.linspace(first, len(data), 40).round().astype(int))]
    for result in compare_many(heads, models, method, seed=seed):
        curves = {name: fit.effort if effort else fit for name, fit in result.fits.items()}
        errors = {name: c.mean(data.times[-1]) / actual - 1 for name, c in curves.items() if c}
        rows[result.data.times[-1]] = pd.Series(errors, index=result.models, dtype=float)
    table = pd.DataFrame(rows).T.rename_axis(index="fitted up to")
    return TitledFrame._of("Relative error at the end of the data", table, data.warnings)


def next_failure(
    data: FailureData, models: Models | None = None, method: str = "mle", *, seed: int = 0
) -> pd.DataFrame:
    """Predict the last failure's time from those before it; AD is the absolute deviation.

    The prediction is infinite for a model that expects no further failure.
    """
    if require_data(data).kind != "times" or len(data) < 2:
        raise DataError(
            "This needs the exact times of two failures or more. For counts, use holdout."
        )
    result = compare(data.head(len(data) - 1), models, method, seed=seed)
    predicted = pd.Series(
        {name: fit.next_failure() for name, fit in result.fits.items()}, index=result.models
    )
    actual = data.times[-1]
    table = pd.DataFrame(
        {"predicted": predicted, "actual": actual, "AD": (predicted - actual).abs()}
    )
    return TitledFrame._of("The last failure, predicted from those before", table, data.warnings)
