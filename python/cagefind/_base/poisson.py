"""The 95% interval of a rate of rare events."""

from __future__ import annotations

import math

import numpy as np


def poisson_limits(events: int) -> tuple[float, float]:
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
