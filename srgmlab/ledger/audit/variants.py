"""What each column of a printed table holds: a parameter, or one of a criterion's definitions."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from srgmlab.criteria.catalogue import CRITERIA
from srgmlab.errors import SrgmlabError, unknown
from srgmlab.ledger.audit.consistency import Search
from srgmlab.ledger.audit.measuring import Variant
from srgmlab.ledger.audit.refit import TOLERANCE
from srgmlab.ledger.audit.row import Measure, Row
from srgmlab.ledger.cell import agrees
from srgmlab.ledger.printed import plain_heading
from srgmlab.ledger.tables.headings import criterion_of
from srgmlab.models.model import Model
from srgmlab.results.fit import Fit

# Other definitions that go by the same name in print.
_VARIANTS = {
    "MSE": ["MSE_n"],
    "RMSE": ["RMSE_n"],
    "MAE": ["MDE"],
    "PRV": ["PRV_added"],
    "RMSPE": ["RMSPE_added"],
    "R2": ["R2_ratio"],
    "PRR": ["PRR_signed"],
    "AE": ["AE_a"],
}
# Those that an audit by a notebook's own conventions does not try, and factors such as a sign.
_FURTHER = {
    "MAE": ["MEOP"],
    "R2": ["R2_corr"],
    "adjR2": ["adjR2_k"],
    "AE": ["AE_end"],
    "AIC": ["AIC_sse", "AICc"],
    "BIC": ["BIC_sse"],
    "NRMSE": ["NRMSE_mean", "NRMSE_range"],
    "RMSPE": ["RMSE", "RMSE_n"],
    "MEOP": ["MAE", "MDE"],
}
_FACTORS: dict[str, list[float]] = dict(
    loglik=[-1, -2], Bias=[-1], PRR_signed=[-1], R2=[100], adjR2=[100], MAPE=[0.01], TS=[0.01], AE=[100],
    AE_a=[100], NRMSE=[100], NRMSE_mean=[100], NRMSE_range=[100],
)  # fmt: skip
# Criteria that follow from the log-likelihood alone, and from the sum of squares alone.
OF_LIKELIHOOD = {"loglik", "AIC", "BIC", "AICc"}
OF_SQUARES = {
    "SSE", "MSE", "MSE_n", "RMSE", "RMSE_n", "R2", "adjR2", "adjR2_k", "TS", "PIC", "PC",
    "AIC_sse", "BIC_sse",
    "NRMSE", "NRMSE_mean", "NRMSE_range",
}  # fmt: skip
_HELD_OUT = {"SSE": "PreSSE", "MSE_n": "PreMSE", "MDE": "PreMAE", "PRR": "PrePRR"}


def variants_of(meaning: Measure, pinned: bool) -> list[Variant]:
    """What a heading may stand for, the usual meaning first. An id that the user gave is only itself."""
    if callable(meaning):
        return [Variant(meaning)]
    named = criterion_of(meaning)
    assert named
    usual = (
        dict(MSE="MSE_n", MAE="MDE", RMSE="RMSE_n").get(named.id)
        if named.scope == "held out"
        else None
    )
    if pinned and meaning in CRITERIA:
        return [Variant(usual or named.id, 1, named.scope or "fitted")]
    ids = dict.fromkeys(
        [usual or named.id, named.id, *_VARIANTS.get(named.id, []), *_FURTHER.get(named.id, [])]
    )
    scopes = (
        [named.scope]
        if named.scope in ("fitted", "all")
        else ["held out", "all"]
        if named.scope
        else ["fitted", "all", "held out"]
    )
    return [
        Variant(id, f, scope) for scope in scopes for id in ids for f in (1, *_FACTORS.get(id, []))
    ]


def id_of(variant: Variant) -> str:
    id = str(variant.id)
    return _HELD_OUT.get(id, id) if variant.scope == "held out" else id


def parameter_in(heading: str, model: Model) -> str | None:
    """The parameter of `model` that a heading names; its letter case counts only if it must."""
    for fold in (str, str.casefold):
        for name in model.parameters:
            if fold(plain_heading(name)) == fold(plain_heading(heading)):
                return name
    return None


def criterion_in(heading: str, row: str, model: Model) -> str:
    """The criterion that a heading usually stands for."""
    named = criterion_of(heading)
    if named is None:
        raise SrgmlabError(
            unknown(
                f"column in the row {row}:",
                heading,
                [*model.parameters, *CRITERIA],
                f"{model.id} has the parameters {', '.join(model.parameters)}, and "
                "sl.list_criteria() has the criteria. Say which it is with columns=, or take it out.",
            )
        )
    return heading if heading in CRITERIA else id_of(variants_of(heading, pinned=False)[0])


def choose_variants(
    rows: Sequence[Row], refits: Mapping[str, Fit], pinned: Container[str]
) -> dict[str, str]:
    """Give each column the definition that gives most of its cells. Returns the unusual ones."""
    usual = {c: name for row in rows for c, name in row.criteria.items() if c not in pinned}
    doubtful = {column: str(name) for column, name in usual.items() if name in _VARIANTS}
    voters = [row for row in rows if not row.slips]
    failing = [row for row in voters if not _comes_out(row, row.criteria, refits)]
    firm = {row.label: _firm_columns(row, doubtful) for row in failing}

    def votes(column: str, name: str, among: Sequence[Row]) -> int:
        return sum(
            _comes_out(row, firm.get(row.label, {}) | {column: name}, refits)
            for row in among
            if column in row.criteria
        )

    chosen = {}
    for column, name in doubtful.items():
        for variant in _VARIANTS[name]:
            if votes(column, variant, failing) and votes(column, variant, voters) > votes(
                column, name, voters
            ):
                chosen[column] = variant
    for row in rows:
        row.criteria |= {column: name for column, name in chosen.items() if column in row.criteria}
    return chosen


def _firm_columns(row: Row, doubtful: Container[str]) -> dict[str, Measure]:
    """The columns that have one definition and come out."""
    firm = {column: name for column, name in row.criteria.items() if column not in doubtful}
    broken = replace(row, criteria=firm).witness()[0].broken if row.parameters else firm
    return {column: name for column, name in firm.items() if column not in broken}


def _comes_out(row: Row, criteria: dict[str, Measure], refits: Mapping[str, Fit]) -> bool:
    trial = replace(row, criteria=criteria)
    if row.parameters:
        return Search(trial.values, *trial.ranges(())).whole(1) is not None
    values = trial.measure(refits[row.label])
    return all(agrees(row.text[c], value, TOLERANCE * abs(value)) for c, value in values.items())
