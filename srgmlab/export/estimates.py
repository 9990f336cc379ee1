"""Fits in print: estimates with enough digits to give the criteria back, and footnotes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from srgmlab.criteria.catalogue import evaluate_criteria
from srgmlab.errors import SrgmlabError
from srgmlab.export.text import Latex, cell, lined_up, scientific, symbol, text
from srgmlab.fitting.diagnosis import Remark
from srgmlab.models.model import kernel_of
from srgmlab.results.comparison import Comparison
from srgmlab.results.fit import Fit

_FEWEST_DIGITS, _MOST_DIGITS = 4, 17
_FOOTNOTES = {
    "a": ({Remark.ON_A_BOUND, Remark.OUTSIDE}, "An estimate lies on a bound of its domain."),
    "b": (
        {Remark.NOT_IDENTIFIABLE},
        "Some parameters are not identifiable: other values give the same curve.",
    ),
    "c": (
        {Remark.AT_INFINITY, Remark.STOPPED, Remark.VAST},
        "A parameter runs off towards infinity, so its value is no estimate.",
    ),
}


def digits_for(fit: Fit, criteria: pd.DataFrame, row: str) -> int:
    """The fewest significant digits of the estimates that give this row as `criteria` is printed."""
    place, ids = criteria.index.get_loc(row), list(criteria.columns)
    columns = criteria.to_numpy(float).T.tolist()

    def printed(values: list[float]) -> list[str]:
        return [lined_up([*own, value])[-1] for own, value in zip(columns, values)]

    wanted = printed([own[place] for own in columns])
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        rounded = {name: float(f"{value:.{digits}g}") for name, value in fit.params.items()}
        try:
            with np.errstate(all="ignore"):
                again = replace(fit, _values=kernel_of(fit.model).working(rounded))
                if printed(evaluate_criteria(again, ids)) == wanted:
                    return digits
        except SrgmlabError:  # the rounding left the domain
            continue
    return _MOST_DIGITS


def estimates_in_print(result: Comparison, criteria: pd.DataFrame) -> pd.Series:
    """By model, its estimates in one cell."""

    def listed(name: str, fit: Fit) -> Latex:
        digits = digits_for(fit, criteria, name)
        pairs = (f"{symbol(p, True)}={scientific(v, digits)}" for p, v in fit.params.items())
        return Latex(", ".join(f"${{{pair}}}$" for pair in pairs))

    cells = [listed(n, result.fits[n]) if n in result.fits else Latex("--") for n in result.models]
    return pd.Series(cells, result.models, dtype=object)


def fit_in_print(fit: Fit) -> pd.DataFrame:
    table = fit.to_frame()
    digits = digits_for(fit, fit.criteria(["SSE", "loglik"]).to_frame().T, fit.model.id)
    names = [
        Latex(f"${symbol(name, True)}$") if name in fit.params else name for name in table.index
    ]
    values = [cell(scientific(value, digits)) for value in table["value"]]
    table = table.assign(value=pd.Series(values, table.index, dtype=object))
    return table.set_axis(pd.Index(names, dtype=object, name="quantity"))


def with_footnotes(table: pd.DataFrame, result: Comparison) -> tuple[pd.DataFrame, list[Latex]]:
    """The table with a mark on each model whose fit needs a footnote, and those footnotes."""
    marks: Mapping[str, list[str]] = {
        name: [
            m for m, (kinds, _) in _FOOTNOTES.items() if kinds & {*fit._diagnosis.remarks.values()}
        ]
        for name, fit in result.fits.items()
    }
    labels = [
        Latex(text(name) + (_raised(",".join(marks[name])) if marks.get(name) else ""))
        for name in table.index
    ]
    used = sorted({mark for own in marks.values() for mark in own})
    notes = [Latex(f"{_raised(mark)}{_FOOTNOTES[mark][1]}") for mark in used]
    notes += map(text, result.failures.values())
    return table.set_axis(pd.Index(labels, dtype=object, name="Model")), notes


def _raised(mark: str) -> str:
    return rf"\textsuperscript{{{mark}}}"
