"""Rankings by weighted sum, and by distance from the best and the worst value of each criterion."""

import numpy as np
import pandas as pd

from srgmlab.ranking.table import Decision, Steps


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
