"""How well the mean of a correlated series is known."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.light_types import NamedTuple

#: A series is given as the means of up to so many blocks of frames.
BLOCKS = 128
# The 97.5% points of Student's t, by degrees of freedom.
_T = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571, 7: 2.365, 10: 2.228, 20: 2.086, 1e9: 1.96}
# The waves that hold this share of a series' variance are slow enough to stand for its mean's.
_SLOW_SHARE, _LEAST_WAVES = 0.3, 4


def students_t(freedom: Any) -> Any:
    """Between the table's entries, t is close to linear in one over the degrees of freedom."""
    return np.interp(-1 / np.asarray(freedom), [-1 / n for n in _T], list(_T.values()))


@lru_cache(maxsize=8)
def cosines(length: int, count: int) -> Floats:
    """The slowest waves of the orthonormal cosine transform, as rows, less the constant one.

    Their amplitudes are independent for white noise, for a random walk, and nearly so in between.
    """
    phases = np.outer(np.arange(1, count + 1), np.arange(length) + 0.5) * (np.pi / length)
    waves: Floats = np.cos(phases) * (2 / length) ** 0.5
    return waves


class MeanErrors(NamedTuple):
    #: Half the width of the 95% interval, and the standard error; NaN where there is a reason.
    margins: Floats
    errors: Floats
    reasons: list[str]


def errors_of_means(series: Floats) -> MeanErrors:
    """The error of each row's mean, from its slowest waves (Müller, 2004)."""
    n_rows, length = series.shape
    if length < 4 * _LEAST_WAVES:
        none = np.full(n_rows, np.nan)
        return MeanErrors(none, none, [f"under {4 * _LEAST_WAVES} frames"] * n_rows)
    power = ((series - series[:, :1]) @ cosines(length, length - 1).T) ** 2
    sums, rows = power.cumsum(axis=1), np.arange(n_rows)
    # The wave that passes the share counts too, or the choice would favour small ones.
    n_waves = np.minimum((sums <= _SLOW_SHARE * sums[:, -1:]).sum(axis=1) + 1, length // 2)
    level = sums[rows, n_waves - 1] / n_waves
    others = (sums[rows, n_waves] - power[:, 0]) / n_waves
    drifts = power[:, 0] > (1.5 * students_t(n_waves)) ** 2 * others
    is_known = ~drifts & (n_waves >= _LEAST_WAVES)
    # The waves are not quite as slow as the mean, and so show a little too little.
    errors = np.where(is_known, np.sqrt(level / length), np.nan)
    why = np.where(drifts, "it drifts", "it drifts, or the run is too short for its correlations")
    return MeanErrors(
        errors * students_t(n_waves - 1 + ~is_known) * (1 + 1 / n_waves),
        errors,
        np.where(is_known, "", why).tolist(),
    )
