"""The multi-criteria decision method using ranking of Song, Kim, Pham and Chang (2024)."""

import pandas as pd

from srgmlab.ranking.table import Decision, Steps, settled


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
