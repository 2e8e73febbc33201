"""The 95% intervals of the fits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.noise import students_t

Interval = tuple[float, float]


class Estimate(NamedTuple):
    value: float
    #: Its standard error, and the degrees of freedom of that.
    error: float
    freedom: float

    @property
    def interval(self) -> Interval:
        t = float(students_t(self.freedom))
        return self.value - t * self.error, self.value + t * self.error

    @property
    def sign(self) -> int:
        """0 if the interval has zero in it."""
        low, high = self.interval
        return int(low > 0) - int(high < 0)

    def times(self, factor: float) -> Estimate:
        return Estimate(self.value * factor, self.error * factor, self.freedom)


def mean_of(estimates: list[Estimate]) -> Estimate:
    """The mean of replicas, with an error from their scatter, unless their own claim more."""
    n = len(estimates)
    values, errors, freedoms = np.array(estimates).T
    own = Estimate(float(values.mean()), math.hypot(*errors) / n, float(freedoms.sum()))
    if n == 1:
        return own
    scatter = Estimate(own.value, float(values.std(ddof=1)) / math.sqrt(n), n - 1)
    return max(own, scatter, key=lambda estimate: estimate.error)


def running_median(values: Floats, width: int) -> Floats:
    """Of an odd number of values about each. The ends are mirrored."""
    if len(values) < width:
        return values
    padded = np.pad(values, width // 2, "reflect")
    medians: Floats = np.median(np.lib.stride_tricks.sliding_window_view(padded, width), axis=1)
    return medians
