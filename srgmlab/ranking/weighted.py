"""The weighted-criteria method, as Nguyen, Huynh and Le state it in equations (29) to (35)."""

import math

import pandas as pd

from srgmlab.ranking.distance import ratings
from srgmlab.ranking.table import Decision, Steps


def weighted_criteria(decision: Decision) -> tuple[pd.Series, Steps]:
    """The mean of a model's criteria, each weighted by how poorly the model does on it."""
    weights = 1 - ratings(decision.losses)
    weighted = weights * decision.magnitudes
    sums = pd.DataFrame({"weight": weights.sum(axis=1), "weighted value": weighted.sum(axis=1)})
    scores = sums["weighted value"] / sums["weight"]
    # The method is 0/0 for a model that is best on every criterion. That model comes first.
    scores = scores.fillna(-math.inf if (scores <= 0).any() else 0.0)
    return scores, dict(weights=weights, weighted=weighted, sums=sums)
