"""The temperature at which a front stands still."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._rates.statistics import Estimate, Interval

_DRAWS, _MOST_POINTS = 4000, 5


def zero_of_speed(speeds: dict[float, Estimate], low: float, high: float) -> tuple[float, Interval]:
    """In K, with its interval. The solid surely grows at `low`, and surely melts at `high`.

    It is the zero of a line through the speeds from `low` to `high`. Melting quickens with the
    temperature and growth levels off, so the interval also holds the zero of a parabola.
    """
    kelvins = np.array(sorted(speeds))
    values, errors, freedoms = np.array([speeds[kelvin] for kelvin in kelvins]).T
    errors = np.maximum(errors, 1e-9 * np.abs(values).max())
    noise = np.random.default_rng(0).standard_t(freedoms, (_DRAWS, len(kelvins)))
    noise[0] = 0
    inside = np.flatnonzero((kelvins >= low) & (kelvins <= high))
    nearest = np.argsort(np.abs(kelvins - (low + high) / 2), kind="stable")
    grid = np.linspace(low, high, 401)

    def zeros(rows: np.ndarray, degree: int) -> Floats:
        design = np.vander((kelvins[rows] - low) / (high - low), degree + 1) / errors[rows, None]
        solver, scaled = np.linalg.pinv(design), values[rows] / errors[rows]
        misfit = ((scaled - design @ solver @ scaled) ** 2).sum() / max(len(rows) - degree - 1, 1)
        factors = solver @ (scaled + noise[:, rows] * max(misfit, 1) ** 0.5).T
        curves = np.vander(np.linspace(0, 1, len(grid)), degree + 1) @ factors
        found: Floats = low + (high - low) * (curves > 0).mean(axis=0)
        return found

    fits = [zeros(inside, 1)]
    if len(kelvins) > 2:
        fits.append(zeros(nearest[: max(len(inside), _MOST_POINTS)], 2))
    ends = np.percentile(fits, [2.5, 97.5], axis=1)
    return float(fits[0][0]), (float(ends[0].min()), float(ends[1].max()))
