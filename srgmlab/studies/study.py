"""Many series by many models, as one table."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from srgmlab.criteria.catalogue import DEFAULT, criteria_of_many, evaluate_criteria
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import DataError, FitError, choose
from srgmlab.fitting.diagnosis import diagnose_many
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.fitter import batch_size, check_seed, estimate_many
from srgmlab.fitting.search.objectives import METHODS
from srgmlab.forecasting.backtest import backtest
from srgmlab.models.model import Model, Models
from srgmlab.models.registry import get_models, list_models
from srgmlab.results.estimation import as_fit
from srgmlab.studies.runner import PLACE, failed, named_sources, run

# Series whose work is not batched still travel to the workers a few at a time.
_FEW = 4


def study(
    series: Any,
    models: Models | None = None,
    method: str = "lse",
    *,
    task: str | Callable[[FailureData], object] = "fit",
    n_jobs: int = 1,
    client: Any = None,
    progress: bool = True,
    seed: int = 0,
    reading: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Many series by many models, as one tidy table. A failure is a row with its `error`.

    `series` is a folder, or a list or dict of data, files or bundled names; files are read here,
    with the `read_data` arguments in `reading`. `task` is "fit", "holdout" (of the last quarter),
    "backtest", or your own function from a series to a DataFrame, dict or number. `n_jobs` uses
    local cores (-1 for all), and `client` a Dask client or cluster; the results are the same.
    """
    check_seed(seed)
    chosen, method = (
        get_models(list_models() if models is None else models),
        choose("method", method, METHODS),
    )
    task = task if callable(task) else choose("task", task, TASKS)
    if task in ("fit", "holdout"):
        work = partial(
            fit_rows, models=chosen, method=method, seed=seed, hold_out=task == "holdout"
        )
        size = batch_size(chosen)
    else:
        each = task if callable(task) else partial(backtest_rows, models=chosen, seed=seed)
        work, size = partial(one_by_one, work=each), _FEW
    named = named_sources(series)
    table = run(
        work, [source for _, source in named], size, n_jobs, client, progress, reading or {}
    )
    table["series"] = [named[place][0] for place in table.pop(PLACE)]
    return table[["series", *table.columns.drop("series")]]


TASKS = ("fit", "holdout", "backtest")
_MEASURES = [*DEFAULT, "SSE", "loglik"]


def fit_rows(
    series: Sequence[FailureData],
    models: Sequence[Model],
    method: str,
    seed: int,
    hold_out: bool = False,
) -> pd.DataFrame:
    parts = [_first_three_quarters(data) for data in series] if hold_out else series
    found = [one for own in estimate_many(models, parts, method, seed=seed) for one in own]
    places = np.repeat(np.arange(len(series)), len(models))
    fitted = {i: as_fit(one) for i, one in enumerate(found) if isinstance(one, Estimate)}
    fits = list(fitted.values())
    table = pd.DataFrame(criteria_of_many(fits, _MEASURES), list(fitted), _MEASURES)
    if hold_out:
        held_out = [
            evaluate_criteria(f._within(series[places[i]]), ["PreSSE"])[0]
            for i, f in fitted.items()
        ]
        table.insert(len(DEFAULT), "PreSSE", held_out)
    table["total"] = [float(fit.total) for fit in fits]
    table["notes"] = [", ".join(diagnosis.warnings) for diagnosis in diagnose_many(fits)]
    params = pd.DataFrame([fit.params for fit in fits], list(fitted)).add_prefix("param_")
    labels = pd.DataFrame({PLACE: places, "model": [model.id for model in models] * len(series)})
    errors = [str(one) if isinstance(one, FitError) else "" for one in found]
    return pd.concat([labels, table, params], axis=1).assign(error=errors)


def backtest_rows(data: FailureData, models: Sequence[Model], seed: int) -> pd.DataFrame:
    return backtest(data, models=models, seed=seed).table.rename(columns={"error": "log_error"})


def one_by_one(
    series: Sequence[FailureData], work: Callable[[FailureData], object]
) -> pd.DataFrame:
    parts = []
    for place, data in enumerate(series):
        try:
            found = work(data)
        except Exception as error:  # whatever goes wrong with one series must not lose the rest
            parts.append(failed(error, [place]))
            continue
        if isinstance(found, pd.DataFrame):
            rows = pd.DataFrame(found).reset_index(drop=isinstance(found.index, pd.RangeIndex))
        else:
            rows = pd.DataFrame(
                [dict(found) if isinstance(found, dict | pd.Series) else {"value": found}]
            )
        parts.append(rows.assign(**{PLACE: place}, error=rows.get("error", "")))
    return pd.concat(parts, ignore_index=True)


def _first_three_quarters(data: FailureData) -> FailureData:
    if (fitted := round(0.75 * len(data))) == len(data):
        raise DataError(f"With {fitted} points, none is left to hold out. Use a longer series.")
    return data.head(fitted)
