"""The errors that bad input raises."""

from collections.abc import Iterable, Sized
from difflib import get_close_matches
from numbers import Integral


class SrgmlabError(ValueError):
    """Input that srgmlab cannot use. The message names the cause and the cure."""


class DataError(SrgmlabError):
    """Failure data that are wrong, ambiguous or unreadable."""


class DataWarning(UserWarning):
    """A file that was read, but may not mean what it seems to."""


class ModelError(SrgmlabError):
    """An unknown or ill-defined model, or parameters that do not belong to it."""


class FitError(SrgmlabError):
    """A model that cannot be fitted to the data."""


class LedgerError(SrgmlabError):
    """A printed cell whose status is not the declared one."""


def unknown(kind: str, name: object, known: Iterable[str], listing: str = "") -> str:
    """The message for a name that is not among the known ones."""
    by_folded = {str(option).casefold(): str(option) for option in known}
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5)
    guess = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    listing = listing or "Choose from: " + ", ".join(by_folded.values()) + "."
    return f"Unknown {kind} {name!r}.{guess} {listing}"


def choose(kind: str, name: object, known: Iterable[str]) -> str:
    """The known spelling of `name`, in whatever letter case it came."""
    options = list(known)
    if name in options:
        return str(name)
    for option in options:
        if option.casefold() == str(name).strip().casefold():
            return option
    raise SrgmlabError(unknown(kind, name, options))


def check_size(name: str, value: object, least: int, most: int) -> None:
    """Refuse a number of things to do that is no such number, or that memory could not hold."""
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise SrgmlabError(
            f"{name} must be a whole number, at least {least} and at most {most:,}; got {value!r}."
        )


def check_length(name: str, values: object, most: int = 50_000_000) -> None:
    """A range costs nothing to write, however long it is."""
    if isinstance(values, Sized) and getattr(values, "ndim", 1) > 0 and len(values) > most:
        raise SrgmlabError(
            f"There can be at most {most:,} {name}; got {len(values):,}. Give fewer."
        )


def check_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise SrgmlabError(f"{name} must lie between 0 and 1, such as 0.9 or 0.1; got {value!r}.")
