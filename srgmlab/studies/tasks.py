"""What a study does with one series. This runs on the workers."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from srgmlab.data.failure_data import FailureData
from srgmlab.errors import SrgmlabError
from srgmlab.forecasting.backtest import backtest
from srgmlab.models import registry
from srgmlab.models.custom import own_models
from srgmlab.models.model import Model
from srgmlab.results.comparison import Comparison, compare
from srgmlab.results.prediction import holdout

TASKS = ("fit", "holdout", "backtest")


@dataclass(frozen=True)
class Task:
    work: str | Callable[[FailureData], object]
    models: Sequence[Model]
    method: str
    seed: int
    # The user's models and the process that knows them, so that a worker can learn their ids.
    catalogue: Sequence[Model]
    home: int

    def __call__(self, data: FailureData) -> pd.DataFrame:
        try:
            self._share_catalogue()
            rows = self._run(data)
        except Exception as error:  # whatever goes wrong with one series must not lose the rest
            return failed(error)
        return rows if "error" in rows else rows.assign(error="")

    def _run(self, data: FailureData) -> pd.DataFrame:
        if self.work == "fit":
            return _rows(compare(data, self.models, self.method, seed=self.seed))
        if self.work == "holdout":
            return _rows(
                holdout(data, round(0.75 * len(data)), self.models, self.method, seed=self.seed)
            )
        if isinstance(self.work, str):
            return backtest(data, models=self.models, seed=self.seed).table.rename(
                columns={"error": "log_error"}
            )
        found = self.work(data)
        if isinstance(found, pd.DataFrame):
            return pd.DataFrame(found).reset_index(drop=isinstance(found.index, pd.RangeIndex))
        return pd.DataFrame(
            [dict(found) if isinstance(found, dict | pd.Series) else {"value": found}]
        )

    def _share_catalogue(self) -> None:
        if os.getpid() != self.home:
            ids = [model.id for model in self.catalogue]
            for stale in (model for model in own_models() if model.id not in ids):
                registry.unregister(stale)
            for model in self.catalogue:
                registry.register(model)


def failed(error: BaseException) -> pd.DataFrame:
    reason = str(error) if isinstance(error, SrgmlabError) else f"{type(error).__name__}: {error}"
    return pd.DataFrame({"error": [reason]})


def _rows(result: Comparison) -> pd.DataFrame:
    fits = {
        name: dict(
            SSE=fit.sse,
            loglik=fit.loglik,
            total=float(fit.total),
            notes=", ".join(fit._diagnosis.warnings),
        )
        | {f"param_{key}": value for key, value in fit.params.items()}
        for name, fit in result.fits.items()
    }
    rows = result.criteria.join(pd.DataFrame.from_dict(fits, orient="index"))
    return rows.assign(
        error=[result.failures.get(name, "") for name in result.models]
    ).reset_index()
