"""The built-in formulas, a file a family."""

from srgmlab.models.catalogue import (
    by_name,
    classic,
    dependent,
    distributions,
    effort,
    imperfect,
    uncertain,
)
from srgmlab.models.model import Model

MODELS: list[Model] = [
    model
    for family in (classic, imperfect, uncertain, dependent, distributions)
    for model in vars(family).values()
    if isinstance(model, Model)
]
MODELS += effort.MODELS
BY_NAME = [model for model in vars(by_name).values() if isinstance(model, Model)]
