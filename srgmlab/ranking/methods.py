"""The ranking methods, each from a checked table to its scores and intermediate steps."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from srgmlab._types import Names, Weights
from srgmlab.errors import SrgmlabError, choose
from srgmlab.ranking.table import Decision, Ranking, Steps, doubts_of, prepare, ranked, settled


def mcdmr(decision: Decision) -> tuple[pd.Series, Steps]:
    """Each value's share of its column, times its rank's share of the column's ranks, summed."""
    losses = decision.losses
    # A share of a column's sum means nothing once values are negative, as PC can be.
    losses -= losses.min().clip(upper=0)
    ranks = settled(losses).rank(method="min")
    shares = (losses / losses.sum()).fillna(1 / len(losses))
    weights = ranks / ranks.sum()
    weighted = shares * weights
    steps = dict(losses=losses, ranks=ranks, normalised=shares, weights=weights, weighted=weighted)
    return weighted.sum(axis=1), steps


def weighted_criteria(decision: Decision) -> tuple[pd.Series, Steps]:
    """The mean of a model's criteria, each weighted by how poorly the model does on it."""
    weights = 1 - ratings(decision.losses)
    weighted = weights * decision.magnitudes
    sums = pd.DataFrame({"weight": weights.sum(axis=1), "weighted value": weighted.sum(axis=1)})
    scores = sums["weighted value"] / sums["weight"]
    # The method is 0/0 for a model that is best on every criterion. That model comes first.
    scores = scores.fillna(-math.inf if (scores <= 0).any() else 0.0)
    return scores, dict(weights=weights, weighted=weighted, sums=sums)


def ratings(losses: pd.DataFrame) -> pd.DataFrame:
    """1 for the best of a column and 0 for the worst; 1 throughout a constant column."""
    spread = losses.max() - losses.min()
    spread = spread.where(spread > 1e-10 * losses.abs().max())
    return ((losses.max() - losses) / spread).fillna(1.0)


def weighted_sum(decision: Decision) -> tuple[pd.Series, Steps]:
    normalised = ratings(decision.losses)
    weighted = normalised * decision.weights
    return weighted.sum(axis=1), dict(normalised=normalised, weighted=weighted)


def topsis(decision: Decision) -> tuple[pd.Series, Steps]:
    """Hwang and Yoon's closeness, with vector normalisation; 0.5 where all models are alike."""
    steps = _distances(decision)
    to_best, to_worst = steps["distances"]["to best"], steps["distances"]["to worst"]
    return (to_worst / (to_best + to_worst)).fillna(0.5), steps


def euclidean(decision: Decision) -> tuple[pd.Series, Steps]:
    steps = _distances(decision)
    return steps["distances"]["to best"], steps


def _distances(decision: Decision) -> Steps:
    values = decision.magnitudes
    values = values / values.abs().max()  # squares of large criteria would overflow
    normalised = (values / np.sqrt((values**2).sum())).fillna(0.0)
    weighted = normalised * decision.weights
    rising, low, high = decision.better == "higher", weighted.min(), weighted.max()
    ideals = pd.DataFrame({"best": high.where(rising, low), "worst": low.where(rising, high)}).T
    distances = pd.DataFrame(
        {
            f"to {name}": np.sqrt(((weighted - ideal) ** 2).sum(axis=1))
            for name, ideal in ideals.iterrows()
        }
    )
    return dict(normalised=normalised, weighted=weighted, ideals=ideals, distances=distances)


@dataclass(frozen=True)
class Method:
    title: str
    score: Callable[[Decision], tuple[pd.Series, Steps]]
    lower_wins: bool
    takes_weights: bool


RANKINGS = {
    "mcdmr": Method("MCDMR", mcdmr, lower_wins=True, takes_weights=False),
    "weighted": Method(
        "Weighted criteria", weighted_criteria, lower_wins=True, takes_weights=False
    ),
    "topsis": Method("TOPSIS", topsis, lower_wins=False, takes_weights=True),
    "weighted_sum": Method("Weighted sum", weighted_sum, lower_wins=False, takes_weights=True),
    "euclidean": Method("Euclidean distance", euclidean, lower_wins=True, takes_weights=True),
}


def rank(
    table: pd.DataFrame,
    method: str = "mcdmr",
    *,
    criteria: Names | None = None,
    weights: Weights | None = None,
    better: Mapping[str, str] | None = None,
) -> Ranking:
    """Rank the rows of a table of models by criteria.

    `criteria` picks columns. `weights` is a dict by criterion, or a list in their order. `better`
    gives "lower" or "higher" for columns that are not criteria of srgmlab.
    """
    chosen = RANKINGS[choose("ranking", method, RANKINGS)]
    if weights is not None and not chosen.takes_weights:
        raise SrgmlabError(
            f"{chosen.title} derives its own weights. Leave them out, and choose the criteria instead."
        )
    decision = prepare(table, criteria, weights, better)
    scores, steps = (
        (pd.Series(dtype=float), {}) if decision.values.empty else chosen.score(decision)
    )
    about = {"better": decision.better} | (
        {"weight": decision.weights} if chosen.takes_weights else {}
    )
    steps = {"criteria": pd.DataFrame(about), "values": decision.values} | steps
    ranking = ranked(
        scores.reindex(decision.models), chosen.lower_wins, chosen.title, steps, decision.notes
    )
    ranking.warnings = doubts_of(table)
    return ranking
