"""What only the notebooks of the first release call. Nothing else in the package uses it."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Names
from srgmlab.criteria.catalogue import criterion_ids, evaluate_criteria
from srgmlab.data.failure_data import FailureData
from srgmlab.ledger.ledger import Ledger
from srgmlab.ledger.printed import half_unit, plain, rounding_range
from srgmlab.models.model import Model, with_formula
from srgmlab.models.registry import get_model
from srgmlab.results.comparison import compare
from srgmlab.results.estimation import evaluate
from srgmlab.results.fit import Fit


class PrintedEstimates:
    """A paper's parameter estimates on one series, by the paper's own row labels.

    `text` is `Ledger.text`; `ids` maps a row label to a model where `get_model` cannot; `headings`
    maps a model's parameter to the column that holds it, by row, where the two differ;
    `fitted` is the number of points fitted, if the rest are held out.
    """

    def __init__(
        self,
        text: pd.DataFrame,
        data: FailureData,
        ids: Mapping[str, str] | None = None,
        headings: Mapping[str, Mapping[str, str]] | None = None,
        fitted: int | None = None,
    ) -> None:
        self.data, self.fitted = data, fitted or len(data)
        self.models: dict[str, Model] = {
            row: get_model((ids or {}).get(row, row)) for row in text.index
        }
        self.headings = {
            row: {name: (headings or {}).get(row, {}).get(name, name) for name in model.parameters}
            for row, model in self.models.items()
        }
        self.text = {
            row: {name: text.at[row, column] for name, column in columns.items()}
            for row, columns in self.headings.items()
        }

    @property
    def fits(self) -> dict[str, Fit]:
        """Each model at its printed parameters."""
        return {
            row: evaluate(
                self.models[row],
                self.data,
                {name: float(v) for name, v in text.items()},
                fitted=self.fitted,
            )
            for row, text in self.text.items()
        }

    def criteria(
        self,
        columns: Names | None = None,
        rows: Iterable[str] | None = None,
        formula: Callable[..., Any] | None = None,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Criteria at the printed parameters, and how far the parameters' rounding can move them.

        `formula` stands in for m(t), to redo a slip.
        """
        ids = criterion_ids(columns)
        return self.compute(lambda fit: evaluate_criteria(fit, ids), ids, rows, formula)

    def compute(
        self,
        measure: Callable[[Fit], Any],
        columns: list[str],
        rows: Iterable[str] | None = None,
        formula: Callable[..., Any] | None = None,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """As `criteria`, for any function from a fit to one value a column."""
        rows = list(self.text if rows is None else rows)

        def of(row: str) -> tuple[Any, Any]:
            model = with_formula(self.models[row], formula) if formula else self.models[row]
            return with_rounding(
                lambda p: measure(evaluate(model, self.data, p, fitted=self.fitted)), self.text[row]
            )

        pairs = [of(row) for row in rows]
        values, spread = (pd.DataFrame([pair[i] for pair in pairs], rows, columns) for i in (0, 1))
        return values, spread

    def refit(self, seed: int = 0) -> dict[str, Fit]:
        """Each model fitted by least squares from nothing: no printed estimate is used."""
        result = compare(
            self.data.head(self.fitted), self.models.values(), seed=seed, thoroughness=4
        )
        return {row: result.fits[model.id]._within(self.data) for row, model in self.models.items()}

    def audit(
        self,
        ledger: Ledger,
        tables: tuple[int, int],
        dataset: str,
        refits: Mapping[str, Fit],
        tolerance: float,
    ) -> pd.DataFrame:
        """Enter the refits in the ledger; `tables` hold the parameters and the checked MSE.

        The paper's objective is its printed MSE, read as favourably as its rounding allows; or,
        where that cell is wrong, the MSE at the printed parameters.
        """
        printed, at_printed, rows = ledger.text(tables[1], dataset)["MSE"], self.fits, {}
        for row, fit in refits.items():
            sound = ledger.status(tables[1], dataset, row, "MSE") == "reproduced"
            paper = float(printed[row]) if sound else at_printed[row].criteria("MSE").iloc[0]
            ours = fit.criteria("MSE").iloc[0]
            slack = half_unit(printed[row])
            gain = 1 - ours / min(max(ours, paper - slack), paper + slack)
            params = {self.headings[row][name]: value for name, value in fit.params.items()}
            ledger.check_estimate(tables[0], dataset, row, params, gain, tolerance)
            rows[row] = (paper, ours, 100 * gain, ", ".join(fit._diagnosis.warnings))
        return pd.DataFrame.from_dict(
            rows, orient="index", columns=["paper's MSE", "refit MSE", "gain %", "notes"]
        )


def with_rounding(
    compute: Callable[[dict[str, float]], Any], printed: Mapping[str, str]
) -> tuple[Any, Any]:
    """`compute` at printed inputs, and the furthest that their rounding can move each result.

    An allowance for each result apart lets much pass; `find_witness` is the stricter check.
    """
    centre = compute({name: float(plain(text)) for name, text in printed.items()})
    ends = map(rounding_range, printed.values())
    corners = np.array([compute(dict(zip(printed, corner))) for corner in product(*ends)])
    with np.errstate(invalid="ignore"):
        moves = np.abs(corners - np.asarray(centre))
    return centre, np.where(np.isfinite(moves), moves, 0.0).max(axis=0)
