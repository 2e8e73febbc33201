"""The slope of a series, and how well it is known whatever kind of noise the series has.

A front wanders like a random walk, flickers like white noise, and advances layer by layer. Each mix
of those is weighed by how well it explains the slowest waves of the series.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base.arrays import Floats
from cagefind._base.noise import cosines, students_t
from cagefind._rates.statistics import Estimate

LEAST_POINTS = 8
_MOST_WAVES, _MOST_POINTS, _HARMONICS = 96, 1024, 4
# A slope's degrees of freedom, for whoever adds its error to others.
_FREEDOM = 12
# By so much, in the logarithm of the likelihood, layers or a rest must fit better than a line.
_SURE_LAYERS, _SURE_REST = 9, 7
# A rest takes this share of the time at least, and has at most this share of the growth's speed.
_LEAST_REST, _RESTING_SPEED = 0.2, 0.15


def _thinned(*series: Floats) -> list[Floats]:
    """Block means, which keep the slow waves."""
    starts = np.unique(np.linspace(0, len(series[0]), _MOST_POINTS, endpoint=False).astype(int))
    sizes = np.diff(starts, append=len(series[0]))
    return [np.add.reduceat(each, starts) / sizes for each in series]


class _Noise:
    """Spectra of white noise plus a walk that forgets its past after some time, or never."""

    def __init__(self, length: int) -> None:
        self.waves = cosines(length, min(length - 1, _MOST_WAVES))
        squares = (
            np.sin(np.arange(1, len(self.waves) + 1) * np.pi / (2 * length)) * 2 * length / np.pi
        ) ** 2
        # As numbers of waves: below which the walk outweighs the white, and where it levels off.
        crossings, corners = np.geomspace(1, 4 * len(squares), 12), np.geomspace(7, 50, 4)
        walks = 1 + crossings[:, None] ** 2 / squares
        bounded = [1 + ratio * c**2 / (squares + c**2) for c in corners for ratio in (3, 30, 1000)]
        self.weights = 1 / np.vstack([np.ones(len(squares)), walks, *bounded])
        self.priors = np.log(
            [0.2, *[0.58 / len(walks)] * len(walks), *[0.22 / len(bounded)] * len(bounded)]
        )

    def fit(self, y: Floats, terms: Floats) -> tuple[Floats, Floats, Floats, int]:
        """For each spectrum: its log weight, the first term's factor, and that one's variance."""
        z, design = self.waves @ y, self.waves @ terms.T
        normal = np.einsum("sk,ki,kj->sij", self.weights, design, design)
        normal += 1e-12 * np.eye(len(terms)) * normal.trace(axis1=1, axis2=2)[:, None, None]
        inverse, freedom = np.linalg.inv(normal), len(z) - len(terms)
        factors = np.einsum("sij,sj->si", inverse, (self.weights * z) @ design)
        misfit = (
            (self.weights * (z - factors @ design.T) ** 2).sum(axis=1) + 1e-26 * (z @ z) + 1e-200
        )
        logs = (
            np.log(self.weights).sum(axis=1)
            - np.linalg.slogdet(normal)[1]
            - freedom * np.log(misfit)
        )
        return self.priors + logs / 2, factors[:, 0], inverse[:, 0, 0] * misfit / freedom, freedom

    def likelihood(self, y: Floats, terms: Floats) -> float:
        """The logarithm of the best that any spectrum and factors reach."""
        z, design = self.waves @ y, self.waves @ terms.T
        normal = np.einsum("sk,ki,kj->sij", self.weights, design, design)
        right = (self.weights * z) @ design
        factors = np.einsum("sij,sj->si", np.linalg.pinv(normal, hermitian=True), right)
        misfit = (
            (self.weights * (z - factors @ design.T) ** 2).sum(axis=1) + 1e-26 * (z @ z) + 1e-200
        )
        return float((np.log(self.weights).sum(axis=1) - len(z) * np.log(misfit)).max() / 2)


def _powers(values: NDArray[np.complex128], count: int) -> NDArray[np.complex128]:
    """A row for each power from 0. Products are far cheaper than sines."""
    rows = np.ones((count, len(values)), complex)
    for power in range(1, count):
        np.multiply(rows[power - 1], values, out=rows[power])
    return rows


def _amplitudes(x: Floats, y: Floats, counts: Floats) -> Floats:
    """The Fourier amplitudes of y, for evenly spaced counts of waves per unit of x."""
    # Each wave is the product of a coarse one and a fine one.
    side, step = int(len(counts) ** 0.5) + 1, np.ptp(counts[:2])
    coarse, fine = (_powers(np.exp(2j * np.pi * step * k * x), side) for k in (side, 1))
    sums = (coarse * (np.exp(2j * np.pi * counts[0] * x) * y)) @ fine.T
    amplitudes: Floats = np.abs(sums).ravel()[: len(counts)]
    return amplitudes


def _with_layers(x: Floats, y: Floats, noise: _Noise) -> Floats:
    """The terms of the fit: x, from 0 to 1, and the waves of any regular layers."""
    rest = y - np.polyval(np.polyfit(x, y, 1), x)
    counts = np.arange(2.2, len(noise.waves) / 6, 0.02)
    if len(counts) == 0:
        return x[None]

    def terms_of(count: float) -> Floats:
        n_harmonics = int(min(_HARMONICS, len(noise.waves) / 8, len(noise.waves) / (2.2 * count)))
        waves = _powers(np.exp(2j * np.pi * count * x), n_harmonics + 1)[1:]
        return np.concatenate([x[None], waves.imag, waves.real])

    def misfit(terms: Floats) -> float:
        terms = terms - terms.mean(axis=1, keepdims=True)
        right = terms @ y
        return -float(right @ np.linalg.lstsq(terms @ terms.T, right, None)[0])

    peak = counts[_amplitudes(x, rest, counts).argmax()]
    terms = min((terms_of(peak + step) for step in np.linspace(-0.16, 0.16, 17)), key=misfit)
    gain = noise.likelihood(y, terms) - noise.likelihood(y, x[None])
    return terms if gain > _SURE_LAYERS + len(terms) else x[None]


def slope_of(x: Floats, y: Floats) -> Estimate | None:
    """The least-squares slope, with an error that holds for correlated points; None for too few."""
    if len(x) < LEAST_POINTS:
        return None
    if np.ptp(y) == 0:
        return Estimate(0, 0, _FREEDOM)
    slope, span = float(np.polyfit(x - x[0], y - y[0], 1)[0]), x[-1] - x[0]
    x, y = _thinned((x - x[0]) / span, y - y[0])
    noise = _Noise(len(x))
    logs, factors, variances, freedom = noise.fit(y, _with_layers(x, y, noise))
    weights, scales = np.exp(logs - logs.max()), np.sqrt(variances)
    # The distance from the fitted slope within which the true one lies, by 95% of the weight.
    offsets = np.abs(factors - slope * span)
    likely = weights > 1e-4
    margins = np.geomspace(scales[likely].min() / 10, (offsets + 30 * scales)[likely].max(), 300)
    tails = sum(_tail((margins[:, None] + side * offsets) / scales, freedom) for side in (-1, 1))
    margin = margins[min(int((tails @ weights > 0.05 * weights.sum()).sum()), len(margins) - 1)]
    return Estimate(slope, float(margin / span / students_t(_FREEDOM)), _FREEDOM)


def _tail(t: Floats, freedom: int) -> Floats:
    """The chance that Student's t is above some values."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    below = np.cumsum(np.cos(angles) ** (freedom - 1))
    tails: Floats = 1 - np.interp(
        np.arctan(t / freedom**0.5), angles + np.pi / 4000, below / below[-1]
    )
    return tails


def moving_part(x: Floats, y: Floats) -> tuple[float, float] | None:
    """The x between which a series moves, if it surely rests before or after that."""
    if len(x) < 3 * LEAST_POINTS:
        return None
    start, span = x[0], x[-1] - x[0]
    x, y = _thinned((x - start) / span, y - y.mean())

    sums = np.pad(np.cumsum([x, x * x, y, x * y], axis=1), ((0, 0), (1, 0)))

    def misfit(first: Any, last: Any) -> Any:
        """Of the best line in x, clipped to these ends."""
        low, high = np.searchsorted(x, first), np.searchsorted(x, last)
        sum_x, sum_xx, _, sum_xy = sums[:, high] - sums[:, low]
        total = first * low + sum_x + last * (len(x) - high)
        spread = first**2 * low + sum_xx + last**2 * (len(x) - high) - total**2 / len(x)
        along = first * sums[2, low] + sum_xy + last * (sums[2, -1] - sums[2, high])
        along -= total * y.mean()
        return y @ y - along**2 / np.maximum(spread, 1e-9)

    first, last = 0.0, 1.0
    for reach in (1, 1 / 24, 1 / 240):  # a coarse search, and finer ones about its best
        steps = np.linspace(-reach, reach, 49 if reach == 1 else 21)
        ends = (np.unique(np.clip(end + steps, 0, 1)) for end in (first, last))
        starts, stops = np.meshgrid(*ends, indexing="ij")
        starts, stops = (each[stops - starts > 0.02] for each in (starts, stops))
        best = misfit(starts, stops).argmin()
        first, last = starts[best], stops[best]
    rests = [part for part in (x < first, x > last) if part.mean() >= _LEAST_REST]
    moves = (x >= first) & (x <= last)
    if not rests or moves.sum() < 3 or misfit(first, last) > 0.25 * misfit(0, 1):
        return None
    speed, *others = (abs(np.polyfit(x[part], y[part], 1)[0]) for part in (moves, *rests))
    noise = _Noise(len(x))
    gain = noise.likelihood(y, np.clip(x, first, last)[None]) - noise.likelihood(y, x[None])
    if max(others) > _RESTING_SPEED * speed or gain < _SURE_REST:
        return None
    return start + first * span, start + last * span
