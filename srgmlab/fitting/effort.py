"""Effort models are fitted in two stages: the effort curve, then the failures on fitted effort."""

from collections.abc import Callable, Mapping
from typing import Any

from srgmlab.data.failure_data import FailureData
from srgmlab.errors import FitError
from srgmlab.fitting.estimate import Estimate
from srgmlab.models.effort import EffortModel


def two_stages(
    model: EffortModel,
    data: FailureData,
    method: str,
    search: Callable[..., list[Estimate | FitError]],
    constraints: Mapping[str, Mapping[str, Any]],
) -> Estimate | FitError:
    """`search` fits models of time; `constraints` are its `fixed` and `bounds`."""
    if data.cumulative_effort is None or not data.cumulative_effort.any():
        return FitError(
            f"{model.id} needs testing effort, and these data have none. Add an effort column."
        )
    for given in constraints.values():
        model._check_names(given)

    def own(names: Mapping[str, str]) -> dict[str, dict[str, Any]]:
        return {
            kind: {names[name]: value for name, value in given.items() if name in names}
            for kind, given in constraints.items()
        }

    spent = data._as_curve(data.times, data.cumulative_effort)
    (effort,) = search([model._curve], spent, "lse", **own(model._curve_names))
    if isinstance(effort, FitError):
        return effort
    retimed = data._as_curve(effort.mean(data.times) - effort.mean(0.0), data.cumulative)
    (response,) = search(
        [model._response], retimed, method, **own({p: p for p in model._response.parameters})
    )
    if isinstance(response, FitError):
        return response
    values = {outer: effort._values[inner] for outer, inner in model._curve_names.items()}
    return Estimate(model, data, method, {**response._values, **values}, _stages=(effort, response))
