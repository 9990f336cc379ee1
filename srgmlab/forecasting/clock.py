"""A clock that runs partly on time and partly on testing effort."""

from dataclasses import replace

import numpy as np
from scipy import special

from srgmlab._numbers import as_floats
from srgmlab._types import Array, Numbers
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import SrgmlabError
from srgmlab.inference.dispersion import trend_deviance

_SHARES = np.linspace(0.02, 0.98, 13)


class Clock:
    """`effort` is what will be spent from the end of the data until each of `times`.

    It is spent evenly between those times, and at the same average pace after the last.
    """

    def __init__(self, data: FailureData, times: Array, effort: Numbers) -> None:
        spent = data.cumulative_effort
        if spent is None or not spent.any():
            raise SrgmlabError(
                "A plan of effort needs the effort spent so far, and these data have none. Add a "
                "column of effort, or leave the plan out."
            )
        self._data, self._spent = data, spent
        self._times, self._planned = _checked(data.end, times, effort)
        self.share = self._share_of_effort()

    def past(self) -> FailureData:
        """The data on this clock."""
        times = self._reading(self._data.times, self._spent, self.share)
        end = self._data.end
        return replace(self._data, times=np.minimum(times, end), end=end, cumulative_effort=None)

    def __call__(self, times: Array) -> Array:
        """The reading at times from the end of the data on."""
        pace = self._planned[-1] / (self._times[-1] - self._data.end)
        beyond = pace * np.maximum(times - self._times[-1], 0)
        planned = np.interp(times, self._times, self._planned) + beyond
        return self._reading(times, self._spent[-1] + planned, self.share)

    def _reading(self, times: Array, spent: Array, share: float) -> Array:
        return times + share * (spent / self._spent[-1] * self._data.end - times)

    def _share_of_effort(self) -> float:
        """The mean share, weighted by how smooth each makes the counts."""
        data = self._data
        readings = [self._reading(data.times, self._spent, share) for share in _SHARES]
        deviances = np.array([trend_deviance(data.counts, ends) for ends in readings])
        dispersion = max(1.0, deviances.min() / max(len(data) - 4, 1))
        return float(special.softmax(-deviances / dispersion / 2) @ _SHARES)


def _checked(end: float, times: Array, effort: Numbers) -> tuple[Array, Array]:
    planned = np.atleast_1d(as_floats(effort, "effort planned"))
    if planned.shape != times.shape:
        raise SrgmlabError(
            f"There are {len(times)} times for {planned.size} efforts. Give one for each time."
        )
    if not (times > end).any() or planned[times <= end].any():
        raise SrgmlabError(f"Effort can be planned only for times after the data end, at {end:g}.")
    order = np.lexsort((planned, times))
    order = order[times[order] > end]
    times, planned = np.append(end, times[order]), np.append(0.0, planned[order])
    if not (np.isfinite(planned).all() and (np.diff(planned) >= 0).all()):
        raise SrgmlabError(
            "The effort planned is a running total from the end of the data, so it must be finite "
            f"and cannot be negative or fall; got {effort!r}. Add up the effort of each stretch."
        )
    return times, planned
