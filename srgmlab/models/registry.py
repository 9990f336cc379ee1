"""Models by id or by a paper's label."""

import inspect
import re
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

from srgmlab._types import Value
from srgmlab.errors import ModelError, unknown
from srgmlab.models.model import Model, Structure, parameter_names
from srgmlab.models.parameter import Parameter, count, pure

_MODELS: dict[str, Model] = {}
_BY_LABEL: dict[str, Model] = {}


def fold(label: object) -> str:
    return re.sub(r"[\s_-]", "", str(label)).casefold()


def register(model: Model) -> Model:
    _MODELS[model.id] = model
    _BY_LABEL.update({fold(label): model for label in (model.id, *model.aliases)})
    return model


def unregister(model: Model) -> None:
    _MODELS.pop(model.id, None)
    _BY_LABEL.pop(fold(model.id), None)


def find(label: str) -> Model | None:
    return _BY_LABEL.get(fold(label))


def describe(
    id: str,
    function: Callable[..., Value],
    search: Mapping[str, Parameter],
    scale: str | tuple[str, ...] = (),
    aliases: tuple[str, ...] = (),
    total: Any = None,
    **structure: Any,
) -> Model:
    """A model from a function whose docstring gives its name, `m(t) = ...` and `Source: ...`."""
    name, formula, source = (
        " ".join(part.split())
        for part in re.split(r"m\(t\) =|Source:", inspect.getdoc(function) or "")
    )
    names = parameter_names(function)
    scales = (scale,) if isinstance(scale, str) else scale
    rest = {p: count() if p in scales else pure() for p in names if p not in search}
    limit = itemgetter(total) if isinstance(total, str) else total
    known = Structure({**rest, **search}, scales, total=limit, **structure)
    return Model(id, name.rstrip("."), formula, source.rstrip("."), aliases, names, function, known)


def builtin(id: str, **description: Any) -> Callable[[Callable[..., Value]], Model]:
    """Add the decorated function to the catalogue; see `describe`."""
    return lambda function: register(describe(id, function, **description))


def get_model(model: str | Model) -> Model:
    """The model with this id or paper's label, in any letter case."""
    if isinstance(model, Model):
        return model
    if fold(model) == "new":
        raise ModelError(
            "Three papers call their model New. Use UE3 (mcdmr), DPF2 (sprt) or INFL (inflection)."
        )
    if fold(model) not in _BY_LABEL:
        labels = [label for known in _MODELS.values() for label in (known.id, *known.aliases)]
        raise ModelError(unknown("model", model, labels, "See sl.list_models()."))
    return _BY_LABEL[fold(model)]


def get_models(models: Any) -> list[Model]:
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
    return [name for name, model in _MODELS.items() if (type(model) is not Model) == effort]
