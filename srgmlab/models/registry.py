"""Models by id or by a paper's label."""

import copyreg
import re
from typing import Any

from srgmlab.errors import ModelError, choose, unknown
from srgmlab.models.catalogue import MODELS
from srgmlab.models.catalogue.effort import EFFORT_CURVES
from srgmlab.models.effort import EffortModel, combine
from srgmlab.models.gaps import GAP_MODELS, GapModel, refuse_gap_model
from srgmlab.models.model import Model, Models


def fold(label: object) -> str:
    return re.sub(r"[\s_-]", "", str(label)).casefold()


# Those beyond MODELS are in no default list, so a user's model may take one of their labels.
_BUILT_IN = {fold(label): m for m in (*MODELS, *GAP_MODELS) for label in (m.id, *m.aliases)}
OWN: dict[str, Model] = {}


def built_in(label: str) -> Model:
    """Our model, whatever the user has defined."""
    return _BUILT_IN[fold(label)]


def get_model(model: str | Model) -> Model:
    """The model with this id or paper's label, in any letter case."""
    if isinstance(model, Model):
        return model
    if fold(model) == "new":
        raise ModelError(
            "Three papers call their model New. Use UE3 (mcdmr), DPF2 (sprt) or INFL (inflection)."
        )
    if found := OWN.get(fold(model)) or _BUILT_IN.get(fold(model)):
        return found
    known = (*_BUILT_IN.values(), *OWN.values())
    labels = [label for one in known for label in (one.id, *one.aliases)]
    raise ModelError(unknown("model", model, labels, "See sl.list_models()."))


def get_models(models: Models) -> list[Model]:
    """Models from a list, a single one, or ids separated by commas."""
    if isinstance(models, str):
        models = [label for label in models.split(",") if label.strip()]
    found = [get_model(model) for model in ([models] if isinstance(models, Model) else models)]
    ids = [model.id for model in found]
    if not found:
        raise ModelError("No models were given. Name at least one; see sl.list_models().")
    if len(set(ids)) < len(ids):
        raise ModelError(f"{max(ids, key=ids.count)} is listed twice. Name each model once.")
    return found


def list_models(effort: bool = False) -> list[str]:
    """The ids of the models of time, or with `effort=True` of those that need testing effort."""
    return [m.id for m in (*MODELS, *OWN.values()) if isinstance(m, EffortModel) == effort]


def with_effort(model: str | Model, curve: str = "weibull", *, id: str = "") -> Model:
    """`model` with the effort spent in place of time, where a fitted `curve` gives the effort.

    The curves are logistic, weibull, burr_x and exponentiated_weibull. A parameter of the curve
    whose name the model uses too gets the prefix `effort_`.
    """
    response, effort = get_model(model), EFFORT_CURVES[choose("effort curve", curve, EFFORT_CURVES)]
    refuse_gap_model(response, "an effort curve")
    if isinstance(response, EffortModel):
        raise ModelError(f"{response.id} has an effort curve already. Pass a model of time.")
    return combine(response, effort, id)


def _reduce(model: Model) -> Any:
    """A built-in model is pickled as its id; any other carries its formula along."""
    ours = _BUILT_IN.get(fold(model.id)) is model
    return (built_in, (model.id,)) if ours else model.__reduce_ex__(4)


for _kind in (Model, EffortModel, GapModel):
    copyreg.pickle(_kind, _reduce)
