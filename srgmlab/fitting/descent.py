"""Levenberg-Marquardt on the starts of all models at once.

At these sizes the cost is Python's overhead per call. So an iteration calls each model's formula
once, on all its starts and their finite-difference neighbours, and does everything else on one
array for the whole batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from srgmlab._types import Array
from srgmlab.fitting.objectives import Objective
from srgmlab.fitting.space import Space

_DIFFERENCE = 1e-6
_LONGEST_STEP = 3.0
# Numbers evaluated at a time: this keeps the work in cache and bounds memory on long series.
_CHUNK = 60_000
# A descent ends after so many steps in a row that gain less than this share of the cost.
_STALLS, _TOLERANCE = 4, 1e-8


@dataclass
class Starts:
    """Points of a search, sorted by `owner`, the index of their space."""

    owner: Array
    series: Array
    x: Array
    cost: Array

    def take(self, rows: Array) -> "Starts":
        return Starts(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def join(parts: Sequence["Starts"]) -> "Starts":
        joined = Starts(
            *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Starts))
        )
        return joined.take(np.argsort(joined.owner, kind="stable"))


class Descent:
    def __init__(self, spaces: Sequence[Space], objective: Objective) -> None:
        self.spaces, self.objective = spaces, objective
        self.width = max(1, *(space.size for space in spaces))
        self._low, self._high = np.zeros((2, len(spaces), self.width))
        for i, space in enumerate(spaces):
            self._low[i, : space.size], self._high[i, : space.size] = space.reach
        self._scale_limits = np.array([space.scale_limits for space in spaces])
        self._neighbours = np.eye(self.width + 1, self.width, k=-1) * _DIFFERENCE

    def starts(self, owner: int, x: Array, series: Array | None = None) -> Starts:
        padded = np.zeros((len(x), self.width))
        padded[:, : x.shape[1]] = x
        series = np.zeros(len(x), int) if series is None else series
        return Starts(np.full(len(x), owner), series, padded, np.full(len(x), np.inf))

    def costs(self, points: Starts) -> tuple[Array, Array]:
        """The cost at each point, infinite where the curve is not valid, and the best scale."""
        cost, scale = np.empty((2, len(points.x)))
        for rows in self._chunks(len(points.x), 1):
            series = points.series[rows]
            features, scales = self._features(points.owner[rows], series, points.x[rows, None])
            cost[rows], scale[rows] = self.objective.cost(features[:, 0], series), scales[:, 0]
        return np.where(np.isfinite(cost), cost, np.inf), scale

    def run(self, points: Starts, iterations: int, thin: "Thinning | None" = None) -> Starts:
        """Descend from every point. `thin` may end the descents that are not worth going on with."""
        result = points.take(np.arange(len(points.x)))
        live: Array = np.arange(len(points.x))
        x = result.x.copy()
        cost, slope, curvature = self._linearise(result.owner, result.series, x)
        result.cost = cost.copy()
        damping = 0.1 * (np.abs(cost) + self.objective.floor)
        missing: Array = np.zeros_like(x)
        stalls: Array = np.zeros(len(x), int)
        for iteration in range(iterations):
            owner = result.owner[live]
            low, high = self._low[owner], self._high[owner]
            free = np.where(slope > 0, x > low, x < high)
            model = curvature + missing[:, :, None] * missing[:, None, :]
            step = _step(slope * free, model * (free[:, :, None] & free[:, None, :]), damping)
            promised = -_dot(step, slope)
            trial = np.minimum(np.maximum(x + step, low), high)
            new_cost, new_slope, new_curvature = self._linearise(owner, result.series[live], trial)

            gain = cost - new_cost
            better = gain > 0
            negligible = _TOLERANCE * (np.abs(cost) + self.objective.floor)
            stalls = np.where(np.where(better, gain, promised) > negligible, 0, stalls + 1)
            damping *= np.where(gain > 0.2 * promised, 0.1, np.where(better, 1.0, 5.0))
            damping = np.maximum(damping, 1e-6 * negligible)
            missing = _missing_curvature(
                trial - x, new_slope - slope, (curvature + new_curvature) / 2
            )
            cost = np.where(better, new_cost, cost)
            x = np.where(better[:, None], trial, x)
            slope = np.where(better[:, None], new_slope, slope)
            curvature = np.where(better[:, None, None], new_curvature, curvature)
            result.x[live], result.cost[live] = x, cost

            going = (stalls < _STALLS) & np.isfinite(cost)
            if thin is not None:
                going &= thin(iteration, result, live)
            if not going.all():
                state = (live, x, cost, slope, curvature, damping, missing, stalls)
                live, x, cost, slope, curvature, damping, missing, stalls = (
                    part[going] for part in state
                )
            if not len(live):
                break
        return result

    def _linearise(self, owner: Array, series: Array, x: Array) -> tuple[Array, Array, Array]:
        """The cost at `x`, its gradient, and the Gauss-Newton matrix."""
        cost, slope = np.empty(len(x)), np.empty(x.shape)
        curvature = np.empty((*x.shape, self.width))
        for rows in self._chunks(len(x), self.width + 1):
            points = x[rows, None] + self._neighbours
            features, _ = self._features(owner[rows], series[rows], points)
            here = features[:, 0]
            jacobian = features[:, 1:] - here[:, None]
            first, second = self.objective.weights(here, series[rows])
            cost[rows] = self.objective.cost(here, series[rows])
            slope[rows] = np.einsum("sdn,sn->sd", jacobian, first) / _DIFFERENCE
            weighted = jacobian.copy() if second is None else jacobian * second[:, None]
            curvature[rows] = weighted @ jacobian.transpose(0, 2, 1) / _DIFFERENCE**2
        broken = ~np.isfinite(cost + slope.sum(axis=1) + curvature.sum(axis=(1, 2)))
        if broken.any():
            cost[~np.isfinite(cost)] = np.inf
            slope[broken], curvature[broken] = 0.0, 0.0
        return cost, slope, curvature

    def _features(self, owner: Array, series: Array, points: Array) -> tuple[Array, Array]:
        shapes = np.empty((*points.shape[:2], len(self.objective.times)))
        edges = [0, *(np.flatnonzero(owner[1:] != owner[:-1]) + 1).tolist(), len(owner)]
        for first, last in zip(edges, edges[1:]):
            space = self.spaces[owner[first]]
            used = space.size + 1
            block = shapes[first:last]
            block[:, :used] = self.objective.shapes(space, points[first:last, :used, : space.size])
            block[:, used:] = block[:, :1]
        limits = self._scale_limits[owner]
        scale = self.objective.scale(shapes, series)
        scale = np.minimum(np.maximum(scale, limits[:, :1]), limits[:, 1:])
        shapes *= scale[:, :, None]
        return self.objective.features(shapes), scale

    def _chunks(self, n: int, trials: int) -> list[slice]:
        size = max(1, _CHUNK // (trials * len(self.objective.times)))
        return [slice(first, first + size) for first in range(0, n, size)]


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("sd,sd->s", first, second)


def _step(slope: Array, system: Array, damping: Array) -> Array:
    diagonal = np.einsum("sdd->sd", system)
    diagonal *= 1 + 1e-13  # keeps a singular system solvable
    diagonal += damping[:, None] + 0.1 * np.abs(slope)
    step = np.linalg.solve(system, -slope[:, :, None])[:, :, 0]
    return step * (_LONGEST_STEP / np.maximum(np.abs(step).max(axis=1), _LONGEST_STEP))[:, None]


def _missing_curvature(step: Array, slope_change: Array, curvature: Array) -> Array:
    """A vector v such that adding v v' to the Gauss-Newton matrix explains the last step.

    Gauss-Newton underrates the curvature of a model that fits badly. Without this secant term the
    damping has to make up for it, and that stalls every other direction.
    """
    error = slope_change - np.einsum("sde,se->sd", curvature, step)
    along = _dot(error, step)
    trusted = along > 0.01 * np.sqrt(_dot(error, error) * _dot(step, step))
    return np.where(trusted[:, None], error / np.sqrt(along)[:, None], 0.0)


class Thinning:
    """Ends the descents that lag behind the others of their space: a few at first, then most."""

    def __init__(self, survivors: Array, schedule: dict[int, float]) -> None:
        self._survivors, self._schedule = survivors, schedule

    def __call__(self, iteration: int, points: Starts, live: Array) -> Array | bool:
        if iteration not in self._schedule:
            return True
        order = np.lexsort((points.cost, points.owner))
        cost, owner = points.cost[order], points.owner[order]
        first = np.searchsorted(owner, owner)
        # Starts that have merged count once, so that they leave room for other basins.
        distinct = np.ones(len(order), bool)
        distinct[1:] = (np.diff(cost) > 1e-4 * np.abs(cost[1:])) | (owner[1:] != owner[:-1])
        place = np.cumsum(distinct)
        allowed = np.maximum(self._survivors[owner] * self._schedule[iteration], 1)
        keep = np.empty(len(order), bool)
        keep[order] = distinct & (place - place[first] < allowed)
        return keep[live]
