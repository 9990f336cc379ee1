"""A user's formula, protected from the limits of double precision."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from srgmlab._types import Value
from srgmlab.models.dual import Dual

# A curve this small may be a difference of nearly equal numbers, such as 1 - exp(-1e-9).
_CANCELS_BELOW = 1e-5


@dataclass(frozen=True)
class Guarded:
    """Evaluates in doubles, and again in long doubles where those overflow or may cancel.

    Otherwise a search could settle on an overflow, as some published estimates have.
    """

    function: Callable[..., Value]
    # Parameters that arrive as logarithms.
    logged: tuple[str, ...] = ()

    def __call__(self, t: Value, **values: Value) -> Value:
        batch = any(np.ndim(value) > 1 for value in values.values())
        if not batch or isinstance(t, Dual) or np.ndim(t) != 1:
            return self._extended(t, values)
        overflows = []
        with np.errstate(over="call", call=lambda *_: overflows.append(True)):
            result = self._in(float, t, values)
        doubtful = np.abs(result[..., -1]) < _CANCELS_BELOW
        if overflows or self.logged:
            # Long doubles are slow, so a few times show which curves need them.
            spots = np.unique(np.linspace(0, len(t) - 1, 3).astype(int))
            exact = self._extended(t[spots], values)
            doubtful |= ~np.isclose(result[..., spots], exact, 1e-11, 0, equal_nan=True).all(
                axis=-1
            )
        if doubtful.any() and result.ndim > 1:
            rows = {
                name: np.broadcast_to(v, (*doubtful.shape, 1))[doubtful]
                for name, v in values.items()
            }
            result[doubtful] = self._extended(t, rows)
        return result

    def _extended(self, t: Value, values: dict[str, Value]) -> Value:
        try:
            return self._in(np.longdouble, t, values)
        except TypeError:  # SciPy's special functions take doubles only
            return self._in(float, t, values)

    def _in(self, kind: type, t: Value, values: dict[str, Value]) -> Value:
        cast: dict[str, Value] = {name: np.asarray(value, kind) for name, value in values.items()}
        cast |= {name: np.exp(cast[name]) for name in self.logged}
        if isinstance(t, Dual):
            result = self.function(Dual(np.asarray(t.value, kind), t.slope), **cast)
            return Dual(np.asarray(result.value, float), np.asarray(result.slope, float))
        return np.asarray(self.function(np.asarray(t, kind), **cast), float)
