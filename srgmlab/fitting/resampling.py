"""Refit to many resampled series in one batch."""

from collections.abc import Sequence

import numpy as np

from srgmlab._types import Array, Value
from srgmlab.fitting.descent import Descent, Starts
from srgmlab.fitting.estimate import Estimate
from srgmlab.fitting.objectives import CountLikelihood, LeastSquares


def refit_resamples(
    estimates: Sequence[Estimate], owners: Array, times: Array, totals: Array
) -> list[dict[str, Value]]:
    """Row i of `totals` is refitted by `estimates[owners[i]]`; each must own at least one row.

    Returns each estimate's parameters, as columns with an entry for each of its rows.
    """
    spaces = [estimate._space for estimate in estimates if estimate._space]
    kind = LeastSquares if estimates[0].method == "lse" else CountLikelihood
    with np.errstate(all="ignore"):
        descent = Descent(spaces, kind(times, totals))
        parts = []
        for i, (estimate, space) in enumerate(zip(estimates, spaces)):
            rows = np.flatnonzero(owners == i)
            assert estimate._x is not None
            # An estimate at a limit of its model is on a plateau, so also start from within.
            for x in np.unique([estimate._x, np.clip(estimate._x, *space.usual)], axis=0):
                parts.append(descent.starts(i, np.tile(x, (len(rows), 1)), rows))
        points = descent.run(Starts.join(parts), 25)
        points = points.take(np.lexsort((points.cost, points.series, points.owner)))
        points = points.take(np.diff(points.series, prepend=-1) != 0)
        _, scales = descent.costs(points)
        found = []
        for i, space in enumerate(spaces):
            own = points.owner == i
            values = space.values(points.x[own, : space.size])
            found.append(values | {name: values[name] * scales[own, None] for name in space.scale})
    return found
