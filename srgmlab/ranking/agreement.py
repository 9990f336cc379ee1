"""Rankings side by side."""

from collections.abc import Mapping

import pandas as pd

from srgmlab.display.card import Card, DisplayedFrame
from srgmlab.errors import SrgmlabError


class Agreement(DisplayedFrame):
    """A rank for each model and ranking, and the `spread` between its best and worst rank."""

    def _card(self) -> Card:
        ranks = pd.DataFrame(self).drop(columns="spread")
        winners = {
            name: ", ".join(map(str, ranks.index[column == 1])) for name, column in ranks.items()
        }
        disputed = len(set(winners.values())) > 1
        verdict = "; ".join(f"{name}: {winner}" for name, winner in winners.items())
        return Card(
            "Ranks by method",
            [f"The rankings disagree on first place. {verdict}."] if disputed else [],
            table=pd.DataFrame(self),
            marks=ranks.sub(ranks.median(axis=1), axis=0).abs().ge(1).assign(spread=False),
            footer="A marked rank is a place or more from that model's median rank.",
        )


def side_by_side(rankings: Mapping[str, pd.DataFrame]) -> Agreement:
    """Several rankings of the same models, by name, and where they disagree."""
    ranks = pd.DataFrame({name: ranking["rank"] for name, ranking in rankings.items()})
    if ranks.empty or ranks.isna().any(axis=None):
        raise SrgmlabError("Give at least one ranking, and rank the same models in each.")
    ranks = ranks.loc[ranks.mean(axis=1).sort_values(kind="stable").index]
    return Agreement(ranks.assign(spread=ranks.max(axis=1) - ranks.min(axis=1)))
