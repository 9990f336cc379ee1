"""A researcher's own model."""

import ast
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from srgmlab.errors import ModelError, unknown
from srgmlab.models import registry
from srgmlab.models.catalogue import MODELS
from srgmlab.models.kernel import Kernel
from srgmlab.models.model import Model, kernel_of, parameter_names
from srgmlab.models.numerics.guarded import Guarded
from srgmlab.models.user.structure import Probe


def define_model(
    function: Callable[..., Any] | None = None,
    *,
    id: str | None = None,
    name: str = "",
    domain: Mapping[str, tuple[float | None, float | None]] | None = None,
    formula: str = "",
    source: str = "",
    replace: bool = False,
) -> Any:
    """Add a model of your own to the catalogue. This also works as a decorator.

    The model needs no starting values or derivatives, and works wherever a built-in one does.

    Parameters
    ----------
    function : callable, optional
        The formula for m(t), the failures expected by time t, written with numpy so that it works
        on arrays. It takes time first and then each parameter by name, like ``f(t, a, b)``. Leave
        it out to give options to the decorator, as in ``@sl.define_model(id="Mine")``.
    id : str, optional
        The model's short name, by default the name of the function. A lambda needs one. It cannot
        hold a comma, be ``"New"``, or be a label of a built-in model that `list_models` gives.
    name : str, optional
        The name to display. By default it is the first line of the function's docstring.
    domain : dict, optional
        By parameter, the limits ``(low, high)`` of its values, with None for no limit. Parameters
        that are not named here are positive.
    formula : str, optional
        The formula to display. By default it is read from the function's source, if possible.
    source : str, optional
        Where the model comes from, such as a citation.
    replace : bool, default False
        Whether to replace another of your models that has this id. Running the same definition
        again always replaces it.

    Returns
    -------
    Model
        The new model. If `function` was left out, the result is a decorator that returns it.

    Raises
    ------
    ModelError
        If the id is taken, or the curve falls, is NaN or cannot be computed on arrays.

    Examples
    --------
    >>> import numpy as np
    >>> @sl.define_model
    ... def Lindley(t, a, b):
    ...     return a * (1 - (1 + b * t / (1 + b)) * np.exp(-b * t))
    >>> round(sl.fit("Lindley", sl.load_dataset("bell_labs")).params["a"])
    97
    >>> sl.remove_model("Lindley")
    """
    if function is None:
        return partial(
            define_model,
            id=id,
            name=name,
            domain=domain,
            formula=formula,
            source=source,
            replace=replace,
        )
    if not callable(function):
        raise ModelError(
            f"A model is a function of t and its parameters; got {function!r}. Give an id with id=."
        )
    id = id or getattr(_unwrapped(function), "__name__", "")
    if (
        not id
        or id == "<lambda>"
        or "," in id
        or not registry.fold(id)
        or registry.fold(id) == "new"
    ):
        raise ModelError(
            f"{id!r} cannot be a model's id. Give one with id=: without commas, and not New."
        )
    for ours in MODELS:
        if registry.fold(id) in map(registry.fold, (ours.id, *ours.aliases)):
            raise ModelError(
                f"The id {id!r} clashes with the built-in model {ours.id}. Choose another with id=."
            )
    earlier = registry.OWN.get(registry.fold(id))
    if earlier is not None and not replace and not _is_rerun(function, earlier):
        raise ModelError(
            f"The id {id!r} clashes with your model {earlier.id}. Choose another, or pass replace=True."
        )
    names = _parameters(id, function)
    with np.errstate(all="ignore"):
        parameters, scale = Probe(id, function, _domain(names, domain or {})).structure()
    logged = tuple(key for key, parameter in parameters.items() if parameter.logged)
    title = name or (inspect.getdoc(_unwrapped(function)) or "your model").splitlines()[0].rstrip(
        "."
    )
    registry.OWN.pop(registry.fold(id), None)
    kernel = Kernel(
        id, Guarded(function, logged), parameters, scale, always_rises=False, ruggedness=5
    )
    model = Model(id, title, formula or _formula(function), source, (), names, kernel)
    return registry.OWN.setdefault(registry.fold(id), model)


def remove_model(model: str | Model) -> None:
    """Take a model of your own out of the catalogue.

    Parameters
    ----------
    model : str or Model
        A model that `define_model` made, or its id.

    Raises
    ------
    ModelError
        If the model is unknown or built in.

    Examples
    --------
    >>> model = sl.define_model(lambda t, a, b: a * t / (b + t), id="Hyperbola")
    >>> sl.remove_model("Hyperbola")
    >>> "Hyperbola" in sl.list_models()
    False
    """
    model = registry.get_model(model)
    if not kernel_of(model).own:
        raise ModelError(f"{model.id} is built in. To leave it out of a comparison, give models=.")
    registry.OWN.pop(registry.fold(model.id), None)


def _unwrapped(function: Callable[..., Any]) -> Callable[..., Any]:
    return _unwrapped(function.func) if isinstance(function, partial) else function


def _is_rerun(function: Callable[..., Any], earlier: Model) -> bool:
    guarded = kernel_of(earlier).function
    assert isinstance(guarded, Guarded)
    new, old = (
        (getattr(f, "__module__", None), getattr(f, "__qualname__", None))
        for f in map(_unwrapped, (function, guarded.function))
    )
    return new == old and new[1] is not None


def _parameters(id: str, function: Callable[..., Any]) -> tuple[str, ...]:
    arguments = inspect.signature(function).parameters.values()
    names = parameter_names(function)
    if (
        not names
        or "t" in names
        or any(a.kind in (a.VAR_POSITIONAL, a.VAR_KEYWORD) for a in arguments)
    ):
        raise ModelError(
            f"{id} must take time first and then each parameter by name, like f(t, a, b)."
        )
    return names


def _domain(names: tuple[str, ...], given: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    domain = dict.fromkeys(names, (0.0, math.inf))
    for name, limits in given.items():
        if name not in names:
            raise ModelError(unknown("parameter in domain=", name, names))
        try:
            low, high = limits
            domain[name] = (
                -math.inf if low is None else float(low),
                math.inf if high is None else float(high),
            )
        except (TypeError, ValueError):
            domain[name] = (0, 0)
        if not domain[name][0] < domain[name][1]:
            raise ModelError(
                f"The domain of {name} must be (low, high) with low < high; got {limits!r}."
            )
    return domain


def _formula(function: Callable[..., Any]) -> str:
    """The returned expression, where the source can be found."""
    if isinstance(function, partial):
        given = [f"{name} = {value}" for name, value in function.keywords.items()]
        return ", where ".join(filter(None, [_formula(function.func), " and ".join(given)]))
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, TypeError, SyntaxError):
        return "(given as code)"
    returned = [
        node.value for node in ast.walk(tree) if isinstance(node, ast.Return) and node.value
    ]
    returned += [node.body for node in ast.walk(tree) if isinstance(node, ast.Lambda)]
    return ast.unparse(returned[0]).replace("np.", "") if len(returned) == 1 else "(given as code)"
