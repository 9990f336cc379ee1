"""How far counts scatter about a smooth trend, with no growth model assumed.

Every test, interval and forecast takes its allowance for bursts from here.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from srgmlab._types import Array
from srgmlab.data.failure_data import FailureData
from srgmlab.errors import SrgmlabError
from srgmlab.inference.grouping import grouped
from srgmlab.inference.start import active_part

# A block that expects fewer failures says little about their scatter, and joins the next. A small
# series makes do with the lower limit, or its few blocks would leave the estimate in vast doubt.
_BLOCKS, _FEWEST, _FEWEST_IF_SMALL = 30, 4.0, 1.5
_PRIOR_BLOCKS = 5


class Dispersion(NamedTuple):
    """The variance of the counts over their mean, and the degrees of freedom of that estimate."""

    value: float = 1.0
    freedom: float = math.inf

    @classmethod
    def estimated(cls, value: float, freedom: float) -> "Dispersion":
        """Counts that vary hardly more than Poisson's, or less, are taken for Poisson's."""
        return cls(value, freedom) if value >= 1.05 else cls()

    def critical(self, level: float) -> float:
        """In Poisson's standard errors, the half width that holds `level`, by Student's t."""
        return float(special.stdtrit(self.freedom, (1 + level) / 2)) * math.sqrt(self.value)

    def p_value(self, statistic: float) -> float:
        """Two-sided, of a statistic in Poisson's standard errors."""
        return float(2 * special.stdtr(self.freedom, -abs(statistic) / math.sqrt(self.value)))

    def draw(self, expected: Array, series: int, generator: np.random.Generator) -> Array:
        """Rows of counts that scatter this much."""
        shape, extra = (series, len(expected)), self.value - 1
        return generator.poisson(
            generator.gamma(expected / extra, extra, shape) if extra > 0 else expected, shape
        )

    @property
    def words(self) -> str:
        if self.value < 1.05:
            return "for Poisson noise"
        return f"allowing for bursts: the counts vary {self.value:.2g} times as much as Poisson's"


def dispersion_of(data: FailureData, given: float | None = None) -> Dispersion:
    if given is not None:
        if not (isinstance(given, int | float | np.number) and 0 < given < math.inf):
            raise SrgmlabError(f"dispersion must be above 0 (1 for Poisson noise); got {given!r}.")
        return Dispersion(float(given))
    series = grouped(active_part(data).data, _BLOCKS)
    widths = np.diff(series.times, prepend=0.0)
    middles = (series.times - widths / 2) / series.end
    # The logarithm lets the rate start steeply, as it does in many growth curves.
    design = np.column_stack([np.vander(2 * middles - 1, 3), np.log(middles)])
    design = design[:, : 3 if len(series) < 12 else 4]
    expected, parameters = trend(series.counts, widths, design), design.shape[1]
    fine = scatter_about(series.counts, expected, parameters)
    # Bursts that span periods show only in longer blocks. Those are fewer, so they must show it clearly.
    starts = np.arange(0, len(series), 3)
    seen, means = np.add.reduceat(series.counts, starts), np.add.reduceat(expected, starts)
    coarse = scatter_about(seen, means, parameters - 1)
    return (
        coarse if len(starts) > 6 and fine.value > 1.5 and coarse.value > 1.3 * fine.value else fine
    )


def scatter_about(counts: Array, expected: Array, parameters: int) -> Dispersion:
    """Pearson's estimate."""
    cuts, last, running = [0], 0.0, np.cumsum(expected)
    fewest = np.clip(running[-1] / 25, _FEWEST_IF_SMALL, _FEWEST)
    for i, total in enumerate(running[:-1]):
        if total - last >= fewest and running[-1] - total >= fewest / 2:
            cuts.append(i + 1)
            last = total
    freedom: float = len(cuts) - parameters
    if freedom < 2:
        return Dispersion()
    seen, means = np.add.reduceat(counts, cuts), np.add.reduceat(expected, cuts)
    # So few failures cannot show bursts by themselves, and Poisson noise counts for some blocks too.
    prior = max(_PRIOR_BLOCKS * (1 - running[-1] / 100), 0)
    freedom += prior
    estimate = float((((seen - means) ** 2 / means).sum() + prior) / freedom)
    # A few large bursts make the estimate less sure than normal noise would.
    return Dispersion.estimated(
        estimate, max(freedom / (1 + max(estimate - 1, 0) * np.mean(1 / means)), 2)
    )


def trend(counts: Array, exposure: Array, design: Array) -> Array:
    """The expected counts of a Poisson regression: the rate's logarithm is linear in `design`."""
    expected = (counts + counts.mean()) / 2 + 1e-9
    for _ in range(15):
        working = np.log(expected / exposure) + np.clip(counts / expected - 1, -1, 3)
        weighted = design.T * expected
        slopes = np.linalg.solve(
            weighted @ design + 1e-6 * np.eye(design.shape[1]), weighted @ working
        )
        expected = exposure * np.exp(np.clip(design @ slopes, -200, 200))
    return expected
