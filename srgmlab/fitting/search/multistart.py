"""The global search: screen many seeded points, descend from the best, keep the lowest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from srgmlab._types import Array
from srgmlab.fitting.search.descent import Descent, Starts, Thinning
from srgmlab.fitting.search.objectives import Objective
from srgmlab.fitting.search.space import Space

# By the number of coordinates.
_SCREENED = (1, 18, 108, 192, 512, 1536, 3072)
_DESCENDED = (1, 3, 9, 14, 32, 64, 96)
# After so many iterations, the share of a model's starts that goes on.
_THINNING = {7: 0.5, 13: 0.25, 20: 0.125, 30: 0.06, 45: 0.0}
_ITERATIONS = 100
_MANY = 100


@dataclass(frozen=True)
class Optimum:
    space: Space
    x: Array
    cost: float
    values: dict[str, float]


def minimise(
    spaces: Sequence[Space],
    objective: Objective,
    seed: int = 0,
    effort: float = 1.0,
    guesses: Sequence[Array] = (),
) -> list[Optimum | None]:
    """The lowest point of each space, or None where no valid curve was found.

    `guesses` has further starts for each space, which need not pass the screening.
    """
    sizes = np.array([space.size for space in spaces])
    if (
        len(spaces) > _MANY and len(set(sizes)) > 1
    ):  # padding all to the widest then costs more than calls
        optima: dict[int, Optimum | None] = {}
        for part in (np.flatnonzero(sizes == size).tolist() for size in set(sizes)):
            own = [guesses[i] for i in part if guesses]
            optima |= zip(
                part, minimise([spaces[i] for i in part], objective.of(part), seed, effort, own)
            )
        return [optima[i] for i in range(len(spaces))]
    with np.errstate(all="ignore"):
        stages = objective.stages()
        descent = Descent(spaces, stages[0])
        points, survivors = _screen(descent, seed, effort)
        if guesses:
            points = Starts.join([points, descent.starts(guesses)])
        points = descent.run(points, _ITERATIONS, Thinning(survivors, _THINNING))
        for stage in stages[1:]:
            descent = Descent(spaces, stage)
            finalists = np.full(len(spaces), np.ceil(3 * effort) if stage is stages[1] else 1)
            points = _best(points, finalists, apart=1e-3)
            points = descent.run(points, _ITERATIONS, Thinning(finalists, {4: 1, 10: 0.5, 20: 0}))
        return _optima(descent, _best(points, np.ones(len(spaces))))


def refine(
    spaces: Sequence[Space],
    objective: Objective,
    starts: Sequence[Array],
    iterations: int = _ITERATIONS,
) -> list[Optimum | None]:
    """The lowest point that each space reaches from its own given starts."""
    with np.errstate(all="ignore"):
        descent = Descent(spaces, objective)
        points = descent.starts(starts)
        return _optima(descent, _best(descent.run(points, iterations), np.ones(len(spaces))))


def screened(space: Space, effort: float = 1.0) -> int:
    """How many points a search of this space begins with."""
    return math.ceil(
        effort * space.kernel.ruggedness * _SCREENED[min(space.size, len(_SCREENED) - 1)]
    )


def _screen(descent: Descent, seed: int, effort: float) -> tuple[Starts, Array]:
    """The best points of every cell, and their number by space. The best overall often share a plateau."""
    samples, cells, survivors = [], [], np.empty(len(descent.spaces))
    for run in descent.runs:
        space, n = descent.spaces[run.start], run.stop - run.start
        samples += [space.sample(screened(space, effort), seed)] * n
        cells += [space.cells(samples[-1])] * n
        descended = _DESCENDED[min(space.size, len(_DESCENDED) - 1)]
        survivors[run] = math.ceil(effort * space.kernel.ruggedness * descended)
    points, cell = descent.starts(samples), np.concatenate(cells)
    points.cost, _ = descent.costs(points)
    cell += points.owner * (cell.max() + 1)
    by_cost = np.argsort(points.cost)
    order = by_cost[np.argsort(cell[by_cost], kind="stable")]
    place = np.empty(len(cell), int)
    place[order] = np.where(np.isfinite(points.cost[order]), _places(cell[order]), 2**20)
    order = by_cost[np.argsort((points.owner * 2**21 + place)[by_cost], kind="stable")]
    return points.take(order[_places(points.owner) < survivors[points.owner]]), survivors


def _places(groups: Array) -> Array:
    """Each entry's position within its group; `groups` is sorted."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def _best(points: Starts, number: Array, apart: float = 0.0) -> Starts:
    """So many of the lowest points of each space, whose costs differ by the share `apart`."""
    points = points.take(np.lexsort((points.cost, points.owner)))
    if apart:
        distinct = (np.diff(points.cost) > apart * np.abs(points.cost[1:])) | (
            np.diff(points.owner) > 0
        )
        points = points.take(np.append(True, distinct))
    return points.take(_places(points.owner) < number[points.owner])


def _optima(descent: Descent, points: Starts) -> list[Optimum | None]:
    costs, scales = descent.costs(points)
    optima: list[Optimum | None] = []
    for run in descent.runs:
        together = descent.space_of(points.owner[run])
        x = points.x[run, : together.size]
        solution = together.solution(x[:, None], scales[run])
        values = zip(*(column.tolist() for column in solution.values()))
        optima += [
            Optimum(space, point, cost, dict(zip(solution, own)))
            if math.isfinite(cost) and scale > 0
            else None
            for space, point, cost, scale, own in zip(
                descent.spaces[run], x, costs[run].tolist(), scales[run], values
            )
        ]
    return optima


def costs_at(spaces: Sequence[Space], objective: Objective, points: Sequence[Array]) -> list[Array]:
    """For each space, the cost at each of its points."""
    descent = Descent(spaces, objective)
    costs, _ = descent.costs(descent.starts(points))
    return [costs[first:last] for first, last in pairwise(accumulate(map(len, points), initial=0))]
