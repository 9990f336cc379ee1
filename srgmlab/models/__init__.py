"""Mean value functions. Importing a family adds its models to the catalogue."""

from srgmlab.models import classic, imperfect, uncertain, dependent, distributions, effort  # noqa: F401, I001
