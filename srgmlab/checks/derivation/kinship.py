"""Which of the catalogue's models draw the same curves, found by fitting each to the other's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from srgmlab.checks.derivation.sample import TIMES, Sample, Verdict
from srgmlab.data.failure_data import FailureData, as_curve
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.fitter import Found, estimate_many
from srgmlab.fitting.search.multistart import screened
from srgmlab.fitting.search.space import Space
from srgmlab.models.catalogue import BY_NAME, MODELS
from srgmlab.models.effort import EffortModel
from srgmlab.models.model import Model, kernel_of

# Two curves are the same if they differ by less than this share of their height.
_SAME, _CURVES = 1e-6, 5


class Kin(NamedTuple):
    """Ids of the models with the same curves, of its special cases, and of those that hold it."""

    same: list[str]
    holds: list[str]
    within: list[str]
    verdict: Verdict


def kin_of(sample: Sample, slow: bool) -> Kin:
    """A `slow` model is not fitted to the curves of others."""
    model, rank, rows = sample.model, sample.rank(), _chosen(sample)
    rivals = [m for m in (*MODELS, *BY_NAME) if m is not model and not isinstance(m, EffortModel)]
    curves = _curves(sample)
    if len(curves) < _CURVES:
        return Kin(
            [],
            [],
            [],
            Verdict("Too few of its curves are positive to compare it with the catalogue."),
        )
    larger = [m for m in rivals if m.free > rank]
    larger = [m for m, f in zip(larger, _fitted(larger, curves[:1])[0]) if _exact(f)]
    tried = [m for m in rivals if m.free == rank] + larger
    fits = dict(zip(tried, zip(*_fitted(tried, curves))))
    drawn = {rival: sum(map(_exact, found)) for rival, found in fits.items()}
    smaller = [] if slow else [m for m in rivals if m.free <= rank]
    held = _held(model, _held(model, smaller, slice(1), 1), slice(1, None), _CURVES - 2)
    # With as many free parameters, sharing most curves means sharing all but for the domain.
    same = [m for m in rivals if m.free == rank and (drawn[m] >= 3 or m in held)]
    holds = [m.id for m in held if m not in same]
    within = [m.id for m in larger if drawn[m] >= _CURVES - 1]
    words = ["No model of the catalogue has the same curves."]
    if same:
        names = " and ".join(f"{m.id} ({m.name})" for m in same)
        words = [f"It is {names} under other parameters."]
        for row, twin in zip(rows, fits[same[0]]):
            if isinstance(twin, Estimate) and _exact(twin) and not words[1:]:
                theirs = ", ".join(f"{name} = {value:.6g}" for name, value in twin.params.items())
                words.append(
                    f"Its curve at {sample.named(sample.studied, row)} is {same[0].id}'s at {theirs}."
                )
    if holds:
        words.append(f"Among its special cases and limits are the curves of {', '.join(holds)}.")
    if within and not same:
        words.append(f"It is itself a special case or a limit of {', '.join(within)}.")
    if slow:
        words.append("Its special cases were not sought, because it takes one number at a time.")
    return Kin([m.id for m in same], holds, within, Verdict(" ".join(words), bool(same)))


def _held(model: Model, rivals: Sequence[Model], part: slice, needed: int) -> list[Model]:
    """The rivals, of whose curves in this `part` the model draws as many as are `needed`."""
    owned = [(rival, curve) for rival in rivals for curve in _catalogue_curves(rival)[part]]
    if not owned:
        return []
    # The effort is shared out, so that a model with many parameters takes no longer.
    effort = min(1.0, 12_000 / len(owned) / screened(Space(model, 1.0, 1.0)))
    found = _fitted([model], [curve for _, curve in owned], effort)
    hits = [rival for (rival, _), (fit,) in zip(owned, found) if _exact(fit)]
    return [rival for rival in rivals if hits.count(rival) >= needed]


def _fitted(models: list[Model], curves: list[FailureData], effort: float = 1) -> list[list[Found]]:
    """Here a curve may fall."""
    free = [
        m
        if kernel_of(m).always_rises
        else replace(m, _kernel=replace(kernel_of(m), always_rises=True))
        for m in models
    ]
    return estimate_many(free, curves, "lse", thoroughness=effort)


def _exact(found: Found) -> bool:
    return isinstance(found, Estimate) and bool(
        np.abs(found.residuals).max() <= _SAME * found.data.cumulative[-1]
    )


def _chosen(sample: Sample) -> list[int]:
    rows = [i for i in sample.typical if sample.curves[i, -1] > 0]
    return rows[:: max(len(rows) // _CURVES, 1)][:_CURVES]


def _curves(sample: Sample) -> list[FailureData]:
    blank, exact = FailureData.from_counts([1]), sample.kernel.mean(TIMES, sample.studied)
    return [as_curve(blank, TIMES, exact[row]) for row in _chosen(sample)]


@cache
def _catalogue_curves(model: Model) -> list[FailureData]:
    return _curves(Sample(model))
