"""The 95% intervals of the fits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Floats

Interval = tuple[float, float]

# The 97.5% points of Student's t, by degrees of freedom.
_T = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571, 7: 2.365, 10: 2.228, 20: 2.086, 1e9: 1.96}
_MOST_BLOCKS, _LEAST_BLOCKS = 8, 4


class Estimate(NamedTuple):
    value: float
    #: Its standard error, and the degrees of freedom of that.
    error: float
    freedom: float

    @property
    def interval(self) -> Interval:
        """Between the table's entries, t is close to linear in one over the degrees of freedom."""
        t = float(np.interp(-1 / self.freedom, [-1 / n for n in _T], list(_T.values())))
        return self.value - t * self.error, self.value + t * self.error

    @property
    def sign(self) -> int:
        """0 if the interval has zero in it."""
        low, high = self.interval
        return int(low > 0) - int(high < 0)

    def times(self, factor: float) -> Estimate:
        return Estimate(self.value * factor, self.error * factor, self.freedom)


def slope_of(x: Floats, y: Floats) -> Estimate | None:
    """The least-squares slope, with an error that holds for correlated points; None for too few.

    A front wanders like a random walk about its drift, so the scatter about the line says little.
    The error comes from how the slope varies from block to block. It is right for a random walk,
    and too large for noise that does not add up.
    """
    n_blocks = min(_MOST_BLOCKS, len(x) // 2)
    if n_blocks < _LEAST_BLOCKS:
        return None
    x_means, y_means = ([part.mean() for part in np.array_split(v, n_blocks)] for v in (x, y))
    slopes, n = np.diff(y_means) / np.diff(x_means), n_blocks - 1
    # For a walk of variance s² a block, these slopes have 2/3 s², and neighbours share a quarter of
    # that, which hides some from their scatter. The fitted slope has 6/5 s² over the blocks.
    variance = slopes.var(ddof=1) / (1 - 0.5 / n) * 1.5 * 1.2 / n_blocks
    return Estimate(float(np.polyfit(x - x[0], y - y[0], 1)[0]), math.sqrt(variance), n - 1)


def mean_of(estimates: list[Estimate]) -> Estimate:
    """The mean of replicas, with an error from their scatter, unless their own claim more."""
    n = len(estimates)
    values, errors, freedoms = np.array(estimates).T
    own = Estimate(float(values.mean()), math.hypot(*errors) / n, float(freedoms.sum()))
    if n == 1:
        return own
    scatter = Estimate(own.value, float(values.std(ddof=1)) / math.sqrt(n), n - 1)
    return max(own, scatter, key=lambda estimate: estimate.error)


def poisson_limits(events: int) -> Interval:
    """Garwood's exact interval for the expected number. With none, the one-sided upper limit."""
    if events == 0:
        return 0.0, -math.log(0.05)
    return _mean_with(events - 1, 0.975), _mean_with(events, 0.025)


def _mean_with(count: int, chance: float) -> float:
    """The mean at which `count` events or fewer have that chance."""
    counts = np.arange(count + 1)
    log_factorials = np.cumsum(np.log(np.maximum(counts, 1)))
    low, high = 0.0, 2.0 * count + 10
    for _ in range(50):
        mean = (low + high) / 2
        is_below = np.exp(counts * math.log(mean) - mean - log_factorials).sum() > chance
        low, high = (mean, high) if is_below else (low, mean)
    return mean
