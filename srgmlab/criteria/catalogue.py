"""The criteria. One id has one definition; a paper's variant has an id of its own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from srgmlab._types import Array
from srgmlab.criteria.sample import Sample, per, squares
from srgmlab.display.console import printable
from srgmlab.errors import SrgmlabError, choose
from srgmlab.fitting.estimate import Estimate, alike, stacked


@dataclass(frozen=True)
class Criterion:
    definition: str
    compute: Callable[[Sample], float]
    # "lower", "higher" (1 at best), "near 0" or "near 1"
    better: str = "lower"


CRITERIA = {
    "MSE": Criterion("Σe²/(n−k)", lambda s: per(s.sse, s.n - s.k)),
    "RMSE": Criterion("√MSE", lambda s: np.sqrt(per(s.sse, s.n - s.k))),
    "PRR": Criterion("Σ(e/m)²", lambda s: squares(s.relative_to_model)),
    "PP": Criterion("Σ(e/y)²", lambda s: squares(s.relative_to(s.y))),
    "R2": Criterion("1 − Σe²/Σ(y−ȳ)²", lambda s: 1 - per(s.sse, s.tss), "higher"),
    "adjR2": Criterion(
        "1 − (1−R2)(n−1)/(n−k−1)",
        lambda s: 1 - per(s.sse, s.tss) * per(s.n - 1, s.n - s.k - 1),
        "higher",
    ),
    "MAE": Criterion("Σ|e|/(n−k)", lambda s: per(s.sae, s.n - s.k)),
    "AIC": Criterion("−2 ln L + 2k", lambda s: 2 * s.k - 2 * s.estimate.loglik),
    "BIC": Criterion("−2 ln L + k ln n", lambda s: s.k * np.log(s.n) - 2 * s.estimate.loglik),
    "PRV": Criterion("√(Σ(e−ē)²/(n−1))", lambda s: s.prv),
    "RMSPE": Criterion("√(PRV² + ē²)", lambda s: np.hypot(s.prv, s.bias)),
    "MEOP": Criterion("Σ|e|/(n−k+1)", lambda s: per(s.sae, s.n - s.k + 1)),
    "TS": Criterion("100 √(Σe²/Σy²)", lambda s: 100 * np.sqrt(s.sse / squares(s.y))),
    "PIC": Criterion("Σe² + k(n−1)/(n−k)", lambda s: s.sse + s.penalty),
    "PC": Criterion(
        "(n−k)/2 · ln(Σe²/n) + k(n−1)/(n−k)",
        lambda s: (s.n - s.k) / 2 * np.log(s.sse / s.n) + s.penalty,
    ),
}
DEFAULT = tuple(CRITERIA)
CRITERIA |= {
    "SSE": Criterion("Σe²", lambda s: s.sse),
    "SAE": Criterion("Σ|e|", lambda s: s.sae),
    "MDE": Criterion("Σ|e|/n", lambda s: s.sae / s.n),
    "BMMRE": Criterion(
        "mean of |e|/min(m, y)",
        lambda s: np.abs(s.relative_to(np.minimum(s.m, s.y)))[s.y > 0].mean(),
    ),
    "PreSSE": Criterion("Σe² over held-out points", lambda s: s.held_out_sse),
    "AE": Criterion("|yₙ − total|/yₙ", lambda s: abs(1 - s.total / s.y[-1])),
    "Noise": Criterion("Σ|λᵢ − λᵢ₋₁|/λᵢ₋₁", lambda s: s.noise),
    "SD": Criterion("Σ|m⁻¹(i) − tᵢ| over failure times", lambda s: s.time_errors),
    "AE_a": Criterion(
        "|yₙ − a|/yₙ, whatever the parameter a means",
        lambda s: abs(1 - s.estimate.params.get("a", np.nan) / s.y[-1]),
    ),
    "PRR_signed": Criterion("Σe/m", lambda s: np.sum(s.relative_to_model), "near 0"),
    "MSE_n": Criterion("Σe²/n", lambda s: s.sse / s.n),
    "RMSE_n": Criterion("√MSE_n", lambda s: np.sqrt(s.sse / s.n)),
    "loglik": Criterion("ln L", lambda s: s.estimate.loglik, "higher"),
    "R2_ratio": Criterion(
        "Σ(m−ȳ)²/Σ(y−ȳ)²", lambda s: per(np.sum((s.m - s.y.mean()) ** 2), s.tss), "near 1"
    ),
    "PRV_added": Criterion("√(Σ(e+ē)²/(n−1))", lambda s: s.prv_added),
    "RMSPE_added": Criterion("√(PRV_added² + ē²)", lambda s: np.hypot(s.prv_added, s.bias)),
}


def criterion_ids(
    names: Iterable[str] | str | None, known: Iterable[str] = CRITERIA, *, held_out: bool = False
) -> list[str]:
    """Known ids from a list or from text with commas; for None, the default 15 and any PreSSE."""
    if names is None:
        return [*DEFAULT, "PreSSE"] if held_out else list(DEFAULT)
    names = names.split(",") if isinstance(names, str) else names
    options = list(known)
    ids = list(dict.fromkeys(choose("criterion", name, options) for name in names))
    if not ids:
        raise SrgmlabError("No criteria were given. Name at least one; see sl.list_criteria().")
    return ids


def evaluate_criteria(estimate: Estimate, ids: Iterable[str]) -> list[float]:
    with np.errstate(all="ignore"):
        sample = Sample(estimate)
        return [float(CRITERIA[name].compute(sample)) for name in ids]


def criteria_of_many(estimates: Sequence[Estimate], ids: Sequence[str]) -> Array:
    """A row an estimate. `ids` may be the default criteria, SSE and loglik."""
    table = np.empty((len(estimates), len(ids)))
    with np.errstate(all="ignore"):
        for group in alike(estimates):
            sample = Sample(stacked([estimates[i] for i in group]))
            table[group] = np.column_stack([CRITERIA[name].compute(sample) for name in ids])
    return table


class _Listing(pd.DataFrame):
    def __repr__(self) -> str:
        return printable(super().__repr__())


def list_criteria() -> pd.DataFrame:
    """Every criterion, with its definition (e = m − y) and the direction that is better."""
    rows = {name: (c.definition, c.better, name in DEFAULT) for name, c in CRITERIA.items()}
    return _Listing(rows.values(), list(rows), ["definition", "better", "default"])
