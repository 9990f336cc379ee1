"""The errors that bad input raises."""

from collections.abc import Iterable, Sized
from difflib import get_close_matches
from numbers import Integral


class SrgmlabError(ValueError):
    """Input that srgmlab cannot use. The message names the cause and the cure.

    This is a `ValueError`, and the base of `DataError`, `ModelError`, `FitError` and `LedgerError`.

    Examples
    --------
    >>> try:
    ...     sl.load_dataset("nothing")
    ... except sl.SrgmlabError as error:
    ...     print(type(error).__name__)
    DataError
    """


class DataError(SrgmlabError):
    """Failure data that are wrong, ambiguous or unreadable.

    Examples
    --------
    >>> sl.FailureData.from_counts([5, -3, 1])
    Traceback (most recent call last):
        ...
    srgmlab.errors.DataError: Entry 2 of the counts is negative. Correct it.
    """


class DataWarning(UserWarning):
    r"""A file that was read, but may not mean what it seems to.

    Examples
    --------
    The counts in this file never fall, so they may be running totals.

    >>> import io, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     data = sl.read_data(io.StringIO("failures\n3\n7\n9\n12\n13"))
    >>> caught[0].category is sl.DataWarning
    True
    """


class ModelError(SrgmlabError):
    """An unknown or ill-defined model, or parameters that do not belong to it.

    Examples
    --------
    >>> sl.get_model("GO").mean(1, a=100)
    Traceback (most recent call last):
        ...
    srgmlab.errors.ModelError: GO also needs a value for b.
    """


class FitError(SrgmlabError):
    """A model that cannot be fitted to the data.

    `fit` raises this error. `compare` carries on, and keeps the message in `Comparison.failures`.

    Examples
    --------
    >>> sl.fit("M1", sl.load_dataset("bell_labs"))
    Traceback (most recent call last):
        ...
    srgmlab.errors.FitError: M1 needs testing effort, and these data have none. ...
    """


class LedgerError(SrgmlabError):
    """A number printed in a paper whose status in the ledger is not the declared one.

    `Ledger.close` raises this error, also for printed numbers that were never checked.
    `Ledger.redo` raises it if redoing a paper's slip does not give the printed number.

    Examples
    --------
    >>> try:
    ...     sl.Ledger("sprt").close()
    ... except sl.LedgerError as error:
    ...     print("never checked" in str(error))
    True
    """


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
