"""Many models on one series."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from srgmlab._types import Names, Weights
from srgmlab.criteria.catalogue import criterion_ids, evaluate_criteria
from srgmlab.data.failure_data import FailureData, require_data
from srgmlab.display.card import Card
from srgmlab.display.files import csv_table, deliver, latex_table
from srgmlab.display.result import Result
from srgmlab.errors import FitError
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.fitter import estimate_many
from srgmlab.models.model import Model, Models
from srgmlab.models.registry import get_models, list_models
from srgmlab.ranking.methods import RANKINGS, rank
from srgmlab.ranking.selection import Grades, Selection, WeightTree
from srgmlab.ranking.table import DOUBTS, Agreement, Ranking, best_cells, side_by_side
from srgmlab.results.estimation import as_fit
from srgmlab.results.fit import METHOD_NAMES


class Comparison(Result):
    """`fits` holds the fitted models by id, and `failures` why any other could not be fitted."""

    def __init__(
        self, data: FailureData, method: str, found: Mapping[str, Estimate | FitError]
    ) -> None:
        self.data, self.method, self.models = data, method, list(found)
        self.fits = {name: as_fit(f) for name, f in found.items() if isinstance(f, Estimate)}
        self.failures = {name: str(f) for name, f in found.items() if isinstance(f, FitError)}

    @property
    def criteria(self) -> pd.DataFrame:
        """Models by the default criteria. A model that could not be fitted has a row of NaN."""
        return self.table()

    def table(self, criteria: Names | None = None) -> pd.DataFrame:
        """Models by any criteria; see `list_criteria`."""
        held_out = any(fit._whole is not None for fit in self.fits.values())
        ids = criterion_ids(criteria, held_out=held_out)
        rows = [
            evaluate_criteria(self.fits[name], ids) if name in self.fits else [math.nan] * len(ids)
            for name in self.models
        ]
        table = pd.DataFrame(rows, index=pd.Index(self.models, name="model"), columns=ids)
        if self.data.warnings:  # so that they reach a ranking of this table
            table.attrs[DOUBTS] = self.data.warnings
        return table

    @property
    def notes(self) -> pd.Series:
        """Each fit's warnings in a few words, or the reason why there is no fit."""
        notes = {name: ", ".join(fit._diagnosis.warnings) for name, fit in self.fits.items()}
        return pd.Series(notes | self.failures, name="notes")[self.models]

    def rank(
        self,
        method: str = "mcdmr",
        *,
        criteria: Names | None = None,
        weights: Weights | None = None,
    ) -> Ranking:
        """The models best first; see `srgmlab.rank`."""
        if criteria is None and isinstance(weights, Mapping | pd.Series):
            criteria = list(weights.keys())
        ranking = rank(self.table(criteria), method, weights=weights)
        ranking.warnings = self.notes.to_dict() | ranking.warnings
        return ranking

    def rankings(self, methods: Names | None = None, *, criteria: Names | None = None) -> Agreement:
        """The ranks by each method side by side, and where they disagree."""
        table = self.table(criteria)
        methods = methods.split(",") if isinstance(methods, str) else methods
        chosen = [] if methods is None else [str(method) for method in methods]
        return side_by_side({method: rank(table, method) for method in chosen or RANKINGS})

    def selection(
        self,
        grades: Grades | None = None,
        effort_grades: Grades | None = None,
        tree: WeightTree | None = None,
    ) -> Selection:
        """The models and their effort curves, ready to be ranked at any effort weight."""
        tree = tree or WeightTree()
        ids = criterion_ids(tree.criteria)
        tree = WeightTree(dict(zip(ids, tree.criteria.values())), tree.prediction)
        efforts = {name: fit.effort.criteria(ids) for name, fit in self.fits.items() if fit.effort}
        return Selection(
            self.table(ids),
            pd.DataFrame(efforts).T,
            grades,
            effort_grades,
            tree,
            self.notes.to_dict(),
        )

    def to_csv(
        self,
        path: str | Path | None = None,
        *,
        criteria: Names | None = None,
        overwrite: bool = False,
    ) -> str:
        """The criteria and notes as CSV text, also written to `path` if given."""
        return deliver(csv_table(self.table(criteria).join(self.notes)), path, overwrite)

    def to_latex(
        self,
        path: str | Path | None = None,
        *,
        criteria: Names | None = None,
        overwrite: bool = False,
    ) -> str:
        """The criteria as a booktabs table with the best in bold, also written to `path` if given."""
        return deliver(latex_table(*self._typeset(criteria)), path, overwrite)

    def _frame(self) -> pd.DataFrame:
        return self.criteria.join(self.notes)

    def _typeset(self, criteria: Names | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
        table = self.table(criteria)
        return table, best_cells(table)

    def _card(self) -> Card:
        table, marks = self._typeset()
        return Card(
            f"{len(self.models)} models on {self.data.name or 'the data'}, by {METHOD_NAMES[self.method]}",
            self.warnings,
            table=table.join(self.notes),
            marks=marks.assign(notes=False),
            footer="The best of each column is marked. A fit's own display spells out its notes.",
        )


def models_for(data: FailureData) -> list[Model]:
    """Every model that these data can be fitted to."""
    return get_models(list_models() + ([] if data.effort is None else list_models(effort=True)))


def compare(
    data: FailureData,
    models: Models | None = None,
    method: str = "lse",
    *,
    seed: int = 0,
    thoroughness: float = 1.0,
) -> Comparison:
    """Fit many models, all of them by default, and set their criteria side by side."""
    return compare_many([data], models, method, seed=seed, thoroughness=thoroughness)[0]


def compare_many(
    series: Sequence[FailureData], models: Models | None, method: str, **options: Any
) -> list[Comparison]:
    """`compare` for each series, in one batch. The default models are those that suit the first."""
    chosen = models_for(require_data(series[0])) if models is None else get_models(models)
    ids = [model.id for model in chosen]
    return [
        Comparison(data, method.strip().lower(), dict(zip(ids, found)))
        for data, found in zip(series, estimate_many(chosen, series, method, **options))
    ]
