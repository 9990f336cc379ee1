"""A model of time, driven by a curve of testing effort W(t): failures at W(t) - W(0)."""

from dataclasses import dataclass
from typing import NamedTuple

from srgmlab._types import Value
from srgmlab.models.formula.tree import T, name
from srgmlab.models.kernel import Kernel
from srgmlab.models.model import Model, kernel_of, statement_of


class Stages(NamedTuple):
    """`response` gives the failures at an effort, and `curve` the effort at a time."""

    curve: Model
    response: Model
    # The effort curve's parameters, by the names that they have in the whole model.
    curve_names: dict[str, str]


@dataclass(frozen=True, eq=False, repr=False)
class EffortModel(Model):
    _stages: Stages

    def _latex_parts(self, left: str = "m(t)") -> list[str]:
        from srgmlab.models.formula.typesetting import equations

        curve, response, names = self._stages
        renamed = {name(inner): name(outer) for outer, inner in names.items()}
        spent, found = statement_of(curve).curve, statement_of(response).curve
        assert spent
        effort = equations("W(t)", spent, renamed)
        if not found or "w" in self.parameters:
            return [*response._latex_parts(), r"\text{with } W(t) - W(0) \text{ for } t", *effort]
        return [*equations(left, found, {T: name("w")}), "w = W(t) - W(0)", *effort]


def stages_of(model: EffortModel) -> Stages:
    return model._stages


def combine(response: Model, effort: Model, id: str = "") -> EffortModel:
    id = id or f"{response.id}+{effort.id}"
    names = {f"effort_{p}" if p in response.parameters else p: p for p in effort.parameters}
    failures, spent = kernel_of(response), kernel_of(effort)

    def mean(t: Value, /, **values: Value) -> Value:
        own = {inner: values.pop(outer) for outer, inner in names.items()}
        return failures.function(spent.function(t, **own) - spent.function(0.0, **own), **values)

    parameters = dict(failures.parameters)
    parameters |= {outer: spent.parameters[inner] for outer, inner in names.items()}
    return EffortModel(
        id,
        f"{response.name} on {effort.name}",
        f"{response.formula} at t = W(t) - W(0), where W(t) = {effort.formula}",
        f"{response.source}; {effort.source}",
        (),
        (*response.parameters, *names),
        Kernel(id, mean, parameters, failures.scale, failures.held, failures.ordered),
        Stages(effort, response, names),
    )
