"""The selection algorithm of Jiang and others, for models with and without effort."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from srgmlab.display.card import Card
from srgmlab.display.result import Result
from srgmlab.errors import SrgmlabError, check_length, choose
from srgmlab.ranking.methods import RANKINGS, rank, ratings
from srgmlab.ranking.table import Ranking, Steps, doubts_in, doubts_of, prepare, ranked

Grades = Mapping[str, float]
_GRADE = "prediction"
_KEY_CRITERIA = dict(MSE_n=0.2, PRV_added=0.2, R2_ratio=0.2)
_OTHER_CRITERIA = dict(MEOP=0.1, RMSPE_added=0.1, TS=0.1, BMMRE=0.1)


@dataclass(frozen=True)
class WeightTree:
    """`prediction` is the graded judgement's share; `criteria` divide the rest. As in the paper."""

    criteria: Mapping[str, float] = field(default_factory=lambda: _KEY_CRITERIA | _OTHER_CRITERIA)
    prediction: float = 0.5

    def __post_init__(self) -> None:
        if not 0 <= self.prediction <= 1 or not sum(self.criteria.values()) > 0:
            raise SrgmlabError("prediction must be from 0 to 1, and some criterion needs a weight.")

    @property
    def leaves(self) -> pd.Series:
        """The weight of each criterion and of the prediction grade; they sum to 1."""
        fit = pd.Series(self.criteria, dtype=float)
        return pd.concat(
            [fit / fit.sum() * (1 - self.prediction), pd.Series({_GRADE: self.prediction})]
        )


def standardise(table: pd.DataFrame, better: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Criteria on a scale from 0 (worst) to 1, by the paper's equation (4)."""
    decision = prepare(table, None, None, better)
    losses = decision.losses
    scaled = ratings(losses)
    for name in losses.columns[decision.better == "near 1"]:
        scaled[name] = (1 - losses[name] / losses[name].max()).fillna(1.0)
    return scaled.reindex(index=table.index, columns=table.columns)


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Result):
    """Scores each model's failure curve and its effort curve apart, then blends the two.

    `models` and `efforts` are tables of criteria; `efforts` has rows only for models with an
    effort curve, and the others are judged by their failure curve alone. Grades are judgements of
    prediction, from 1 (worst) to 9; with none, only the criteria count.
    """

    models: pd.DataFrame
    efforts: pd.DataFrame | None = None
    grades: Grades | None = None
    effort_grades: Grades | None = None
    tree: WeightTree = field(default_factory=WeightTree)
    warnings: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", {**self.warnings, **doubts_of(self.models)})

    def rank(self, effort_weight: float = 0.5, method: str = "topsis") -> Ranking:
        """The models best first, by "topsis", "weighted_sum" or "euclidean"."""
        (ranking,) = self._rankings([effort_weight], method)
        return ranking

    def sweep(
        self, effort_weights: Sequence[float] | None = None, method: str = "topsis"
    ) -> pd.DataFrame:
        """Scores with a row for each effort weight (0.1 to 0.9 by default) and a column a model."""
        check_length("effort weights", effort_weights, 100_000)
        weights = list(np.arange(1, 10) / 10 if effort_weights is None else effort_weights)
        scores = {
            w: ranking["score"] for w, ranking in zip(weights, self._rankings(weights, method))
        }
        return pd.DataFrame(scores).T[self.models.index].rename_axis(index="effort weight")

    def _card(self) -> Card:
        table = self.rank().steps["sides"].reindex(self.models.index)
        footer = "Higher is better. .rank(effort_weight) blends the sides, and .sweep() tries many weights."
        return Card(
            "TOPSIS scores of each side", doubts_in(self.warnings), table=table, footer=footer
        )

    def _rankings(self, effort_weights: Sequence[float], method: str) -> Iterator[Ranking]:
        """The two sides are scored once; only their blend depends on the weight."""
        for weight in effort_weights:
            if not 0 <= weight <= 1:
                raise SrgmlabError(f"effort_weight must be from 0 to 1; got {weight!r}.")
        method = choose("method", method, [name for name, m in RANKINGS.items() if m.takes_weights])
        sides = {"model": self._side(self.models, self.grades, method)}
        if self.efforts is not None and len(self.efforts):
            sides["effort"] = self._side(self.efforts, self.effort_grades, method)
            if strays := list(self.efforts.index.difference(self.models.index)):
                raise SrgmlabError(
                    f"{strays} have effort criteria only. Add them to the models' table."
                )
        steps: Steps = {
            f"{side} {name}": t for side, r in sides.items() for name, t in r.steps.items()
        }
        steps["sides"] = pd.DataFrame({side: ranking["score"] for side, ranking in sides.items()})
        notes = [
            f"{side.capitalize()} side: {note}" for side, r in sides.items() for note in r.notes
        ]
        for weight in effort_weights:
            scores = sides["model"]["score"].reindex(self.models.index).copy()
            if "effort" in sides:
                effort = sides["effort"]["score"]
                scores[effort.index] = (1 - weight) * scores[effort.index] + weight * effort
            title = f"{RANKINGS[method].title}, effort weight {weight:g}"
            ranking = ranked(scores, RANKINGS[method].lower_wins, title, steps, notes)
            ranking.warnings = dict(self.warnings)
            yield ranking

    def _side(self, table: pd.DataFrame, grades: Grades | None, method: str) -> Ranking:
        weights = self.tree.leaves
        if missing := [name for name in self.tree.criteria if name not in table]:
            raise SrgmlabError(
                f"The weight tree names {missing}. Add those columns, or change the tree."
            )
        scaled = standardise(table[list(self.tree.criteria)])
        if grades is None:
            weights = weights.drop(_GRADE)
        else:
            given = pd.Series(grades, dtype=float).reindex(table.index)
            if wrong := list(given.index[~given.between(1, 9)]):
                raise SrgmlabError(
                    f"Give every model a grade from 1 to 9. Missing or outside: {wrong}."
                )
            scaled[_GRADE] = given / given.max()
        better = dict.fromkeys(weights.index, "higher")
        if method != "weighted_sum":
            return rank(scaled, method, weights=weights, better=better)
        decision = prepare(scaled, None, weights, better)  # already on one scale: only add up
        weighted = decision.values * decision.weights
        scores = weighted.sum(axis=1).reindex(table.index)
        return ranked(
            scores, False, method, dict(values=decision.values, weighted=weighted), decision.notes
        )
