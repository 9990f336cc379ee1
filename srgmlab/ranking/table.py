"""What all rankings share: checking the table, turning scores into ranks, and ranks side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from srgmlab._types import Array, Names, Weights
from srgmlab.criteria.catalogue import CRITERIA, criterion_ids
from srgmlab.display.card import Card
from srgmlab.display.result import ResultFrame
from srgmlab.errors import SrgmlabError, choose

DIRECTIONS = ("lower", "higher", "near 0", "near 1")
Steps = dict[str, pd.DataFrame]
# Where a table of criteria keeps the doubts about its data, among its `attrs`.
DOUBTS = "srgmlab doubts"


class Ranking(ResultFrame):
    """The score and rank of each model, best first.

    `rank`, `Comparison.rank` and `Selection.rank` return one. It is a DataFrame with a row for each
    model and the columns ``score`` and ``rank``. Models whose scores agree to about ten digits
    share the better rank, and are listed by name. Models with no score come last.

    Attributes
    ----------
    method : str
        The name of the method, and whether a lower or a higher score is better.
    steps : dict of str to pandas.DataFrame
        The method's intermediate tables, by name.
    notes : list of str
        Sentences that say which criteria and models were left out, and why.
    warnings : dict of str to str
        Where fits were ranked, each model's warnings in a few words. Any doubt about the data is
        here too, with its own text as the key.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"MSE": [4, 2, 9], "AIC": [80, 84, 95]}, index=["A", "B", "C"])
    >>> ranking = sl.rank(table, "weighted_sum")
    >>> ranking["score"].round(2).to_dict()
    {'B': 0.87, 'A': 0.86, 'C': 0.0}
    >>> ranking.method
    'Weighted sum: higher is better'
    >>> list(ranking.steps)
    ['criteria', 'values', 'normalised', 'weighted']
    """

    _metadata = ["method", "steps", "notes", "warnings"]
    method: str
    steps: Steps
    notes: list[str]
    warnings: dict[str, str]

    def _card(self) -> Card:
        footer = f"Intermediate tables in .steps: {', '.join(self.steps)}."
        table, notes = pd.DataFrame(self), [*doubts_in(self.warnings), *self.notes]
        if any(self.warnings.get(model) for model in self.index):
            table = table.assign(warnings=[self.warnings.get(model, "") for model in self.index])
        if first := self.warnings.get(self.index[0]):
            notes.insert(0, f"The first, {self.index[0]}, has a warning: {first}.")
        return Card(self.method, notes, table=table, footer=footer)


def doubts_of(table: pd.DataFrame) -> dict[str, str]:
    """Beside warnings by model, each doubt about the data is its own key."""
    return {doubt: doubt for doubt in table.attrs.get(DOUBTS, ())}


def doubts_in(warnings: Mapping[str, str]) -> list[str]:
    return [key for key, warning in warnings.items() if key == warning]


@dataclass
class Decision:
    """The finite part of a table, with each criterion's direction and weight."""

    values: pd.DataFrame
    better: pd.Series
    weights: pd.Series
    models: pd.Index
    notes: list[str]

    @property
    def losses(self) -> pd.DataFrame:
        return losses(self.values, self.better)

    @property
    def magnitudes(self) -> pd.DataFrame:
        """The values as they are, but the distance to the ideal where nearer is better."""
        return _like(self.values, np.where(self.better == "higher", self.values, self.losses))


def losses(values: pd.DataFrame, better: Mapping[str, str]) -> pd.DataFrame:
    """Every criterion turned so that lower is better: 1 − value, or the distance to the ideal."""
    ways, cells = [better[name] for name in values], values.to_numpy(float)
    turned = np.where(np.isin(ways, ("higher", "near 1")), 1 - cells, cells)
    return _like(values, np.where(np.isin(ways, ("near 0", "near 1")), np.abs(turned), turned))


def _like(table: pd.DataFrame, cells: Array) -> pd.DataFrame:
    """A table made in one piece; pandas is many times slower on one built column by column."""
    return pd.DataFrame(cells, table.index, table.columns)


def directions(names: Iterable[str], better: Mapping[str, str] | None = None) -> pd.Series:
    known = {name: criterion.better for name, criterion in CRITERIA.items()} | dict(better or {})
    for name in names:
        if name not in known:
            raise SrgmlabError(
                f"Which way is {name!r} better? Say so with better={{{name!r}: 'lower'}} or 'higher'."
            )
    return pd.Series({name: choose("direction", known[name], DIRECTIONS) for name in names})


def best_cells(values: pd.DataFrame, better: Mapping[str, str] | None = None) -> pd.DataFrame:
    """True where a cell is the best of its column."""
    turned = settled(losses(values, directions(values.columns, better)))
    return turned.eq(turned.min())


def settled(values: Any) -> Any:
    """Values cut to about ten digits, so that rounding noise does not break a tie."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa, 10), exponent)


def prepare(
    table: pd.DataFrame,
    criteria: Names | None,
    weights: Weights | None,
    better: Mapping[str, str] | None,
) -> Decision:
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise SrgmlabError(
            "A ranking needs a DataFrame with a row a model and a column a criterion."
        )
    if table.index.has_duplicates:
        raise SrgmlabError(
            f"{table.index[table.index.duplicated()][0]!r} has two rows. Rename one."
        )
    if criteria is None:
        criteria = (
            list(weights.keys()) if isinstance(weights, Mapping | pd.Series) else table.columns
        )
    names = criterion_ids(criteria, table.columns)
    try:
        values = table[names].astype(float)
    except (TypeError, ValueError) as error:
        raise SrgmlabError(f"Criteria must be numbers: {error}.") from None
    shares = _weights(weights, names)
    finite = np.isfinite(values)
    notes = [
        f"{name} is left out: it is undefined for every model."
        for name in names
        if not finite[name].any()
    ]
    used = [name for name in names if finite[name].any() and shares[name] > 0]
    complete = finite[used].all(axis=1) & bool(used)
    gaps: dict[str, list[str]] = {}
    for model in values.index[~complete]:
        undefined = [name for name in used if not finite.at[model, name]]
        gaps.setdefault(
            "every criterion" if undefined == used else ", ".join(undefined), []
        ).append(str(model))
    notes += [
        f"Last, with no score, for want of {what}: {', '.join(who)}." for what, who in gaps.items()
    ]
    return Decision(
        values.loc[complete, used],
        directions(names, better)[used],
        shares[used] / shares[used].sum(),
        table.index,
        notes,
    )


def _weights(weights: Weights | None, names: list[str]) -> pd.Series:
    if weights is None:
        return pd.Series(1.0, index=names)
    if isinstance(weights, Mapping | pd.Series):
        given = {
            choose("criterion to weigh", name, names): value for name, value in weights.items()
        }
        if missing := [name for name in names if name not in given]:
            raise SrgmlabError(f"No weight for {', '.join(missing)}. Give one; 0 leaves it out.")
        weights = [given[name] for name in names]
    shares = pd.to_numeric(pd.Series(list(weights)), errors="coerce").astype(float)
    if (
        len(shares) != len(names)
        or not (np.isfinite(shares) & (shares >= 0)).all()
        or not shares.any()
    ):
        raise SrgmlabError(
            f"Give {len(names)} weights, one a criterion: none negative, and not all 0."
        )
    return shares.set_axis(names)


def ranked(
    scores: pd.Series, lower_wins: bool, title: str, steps: Steps, notes: list[str]
) -> Ranking:
    """Ties share the better rank and are listed by name. Models with no score come last."""
    places = (
        settled(scores).rank(method="min", ascending=lower_wins, na_option="bottom").astype(int)
    )
    order = sorted(scores.index, key=lambda model: (places[model], str(model)))
    result = Ranking({"score": scores[order], "rank": places[order]})
    result.method = f"{title}: {'lower' if lower_wins else 'higher'} is better"
    result.steps, result.notes, result.warnings = steps, notes, {}
    return result


class Agreement(ResultFrame):
    """A rank for each model and ranking, and the `spread` between its best and worst rank."""

    _metadata = ["warnings"]

    def _card(self) -> Card:
        ranks = self.drop(columns="spread")
        return Card(
            "Ranks by method",
            self.warnings,
            table=pd.DataFrame(self),
            marks=ranks.sub(ranks.median(axis=1), axis=0).abs().ge(1).assign(spread=False),
            footer="A marked rank is a place or more from that model's median rank.",
        )


def side_by_side(rankings: Mapping[str, pd.DataFrame]) -> Agreement:
    """Put several rankings of the same models side by side, to show where they disagree.

    Parameters
    ----------
    rankings : dict of str to Ranking
        The rankings, each under the name to give its column. Any DataFrame with a row for each
        model and a ``rank`` column will do.

    Returns
    -------
    pandas.DataFrame
        A row for each model, in order of mean rank, and a column of ranks for each ranking. The
        last column, ``spread``, is the model's worst rank less its best. The table's ``warnings``
        attribute lists any doubts about the data, and says if the rankings disagree on first place.

    Raises
    ------
    SrgmlabError
        If there are no rankings, or they do not all rank the same models.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"MSE": [4, 2, 9], "AIC": [80, 84, 95]}, index=["A", "B", "C"])
    >>> ranks = sl.side_by_side({name: sl.rank(table, criteria=name) for name in table})
    >>> ranks["spread"].to_dict()
    {'A': 1, 'B': 1, 'C': 0}
    >>> ranks.warnings
    ['The rankings disagree on first place. MSE: B; AIC: A.']
    """
    ranks = pd.DataFrame({name: ranking["rank"] for name, ranking in rankings.items()})
    if ranks.empty or ranks.isna().any(axis=None):
        raise SrgmlabError("Give at least one ranking, and rank the same models in each.")
    if "spread" in ranks:
        raise SrgmlabError("The result has a column 'spread'. Give that ranking another name.")
    ranks = ranks.loc[ranks.mean(axis=1).sort_values(kind="stable").index]
    result = Agreement(ranks.assign(spread=ranks.max(axis=1) - ranks.min(axis=1)))
    own = (vars(ranking).get("warnings", {}) for ranking in rankings.values())
    result.warnings = list(
        dict.fromkeys(doubt for warnings in own for doubt in doubts_in(warnings))
    )
    winners = {
        name: ", ".join(map(str, ranks.index[column == 1])) for name, column in ranks.items()
    }
    if len(set(winners.values())) > 1:
        verdict = "; ".join(f"{name}: {winner}" for name, winner in winners.items())
        result.warnings.append(f"The rankings disagree on first place. {verdict}.")
    return result
