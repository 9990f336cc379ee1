"""The quantities that criteria are made from."""

import math
from functools import cached_property

import numpy as np

from srgmlab._types import Array
from srgmlab.fitting.estimate import Estimate


class Sample:
    """Observed totals y, fitted totals m, errors e = m - y, n points and k parameters."""

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.y, self.m = estimate.data.cumulative, estimate._fitted
        self.e = self.m - self.y
        self.n, self.k = len(self.y), estimate.k
        self.sse, self.sae = self.e @ self.e, np.abs(self.e).sum()
        self.bias = self.e.sum() / self.n

    @cached_property
    def tss(self) -> float:
        return np.sum((self.y - self.y.mean()) ** 2)

    @cached_property
    def prv(self) -> float:
        return np.sqrt(per(np.sum((self.e - self.bias) ** 2), self.n - 1))

    @property
    def penalty(self) -> float:
        return per(self.k * (self.n - 1), self.n - self.k)

    @property
    def relative_to_model(self) -> Array:
        return np.where(self.e == 0, 0.0, self.e / self.m)

    def relative_to(self, base: Array) -> Array:
        """Errors over `base`, from the first failure on: before it y is 0 for every model."""
        seen = self.y > 0
        return self.e[seen] / base[seen]


def per(amount: float, divisor: float) -> float:
    """A ratio that is undefined, not negative or infinite, when nothing is left to divide by."""
    return amount / divisor if divisor > 0 else math.nan
