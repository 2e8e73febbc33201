"""The mean first-passage time to each size, and its fit (Wedekind, Strey and Reguera, 2007).

    τ(n) = τ_J/2 · (1 + erf(c·(n − n*))) + g·ramp(n − n*)

The ramp, which rises with slope 1 from the top of the step on, is the time of slow growth.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Flags, Floats

_MOST_LEVELS, _RESAMPLES = 80, 400
# In units of 1/c beyond n*. A ramp from n* itself takes over part of the step: on exact curves it
# then puts n* up to a quarter too low.
_RAMP_FROM = 0.55
# NumPy has no erf. Between these points a straight line is within 1e-5 of it.
_ERF_X = np.linspace(-4, 4, 1001)
_ERF = np.array([*map(math.erf, _ERF_X)])


class Passages(NamedTuple):
    """A row for each run, and a column for each size."""

    sizes: Floats
    #: In ps: until the run first had that size, or else until its end.
    times: Floats
    reached: Flags

    def means(self, weights: Floats) -> Floats:
        """τ(n), for each row of weights of the runs. It counts the time of the unfinished ones."""
        events = weights @ self.reached
        means: Floats = weights @ self.times / np.where(events > 0, events, np.nan)
        return means


def find_passages(runs: list[tuple[Floats, Floats]], threshold: float) -> Passages:
    """The first passages, from the times and sizes of each run."""
    sizes = np.linspace(0, threshold, _MOST_LEVELS + 1)[1:]
    if all((values == values.round()).all() for _, values in runs):
        sizes = np.unique(np.ceil(sizes))
    places = [np.searchsorted(np.maximum.accumulate(values), sizes) for _, values in runs]
    return Passages(
        sizes,
        np.array([t.take(p, mode="clip") - t[0] for (t, _), p in zip(runs, places, strict=True)]),
        np.array([p < len(t) for (t, _), p in zip(runs, places, strict=True)]),
    )


def unseen_excess(sizes: list[Floats], near: float) -> float:
    """How far a size of about `near` goes, between two frames, beyond what the frames show.

    For a diffusing size that is 0.5826 times its step from frame to frame (Siegmund's correction).
    Noise in the size adds the same to the changes over one frame and two, and so drops out.
    """
    starts = [np.flatnonzero(np.abs(values[:-2] - near) <= near / 2) for values in sizes]
    pairs = list(zip(sizes, starts, strict=True))
    one, two = (np.concatenate([v[at + lag] - v[at] for v, at in pairs]) for lag in (1, 2))
    return 0.5826 * math.sqrt(max(two.var() - one.var(), 0)) if len(one) else 0.0


class Barrier(NamedTuple):
    """The parameters of τ(n), each for the runs as they are and then for resamples of them."""

    critical: Floats
    sharpness: Floats
    #: τ_J in ps, and g in ps for each unit of size.
    waiting: Floats
    growth: Floats

    def curve(self, sizes: Floats) -> Floats:
        step, ramp = _shapes(sizes, self.critical[:1], self.sharpness[:1])
        curve: Floats = self.waiting[0] * step[0] + self.growth[0] * ramp[0]
        return curve


def fit_barrier(passages: Passages) -> Barrier:
    """Least squares over a grid of n* and c; for each of those, τ_J and g follow linearly."""
    n_runs, sizes = len(passages.times), passages.sizes
    resamples = np.random.default_rng(0).multinomial(n_runs, [1 / n_runs] * n_runs, _RESAMPLES)
    means = passages.means(np.vstack([np.ones(n_runs), resamples]))
    means = means[np.isfinite(means).all(axis=1)]
    grid = np.linspace(sizes[0], sizes[-1], 160), 1 / np.geomspace(0.01, 0.6, 36) / sizes[-1]
    critical, sharpness = (axis.ravel() for axis in np.meshgrid(*grid))
    step, ramp = _shapes(sizes, critical, sharpness)
    ss, sr, rr = ((a * b).sum(axis=1) for a, b in ((step, step), (step, ramp), (ramp, ramp)))
    on_step, on_ramp = means @ step.T, means @ ramp.T
    growth = (ss * on_ramp - sr * on_step) / np.maximum(ss * rr - sr**2, 1e-12 * ss * rr + 1e-300)
    growth = np.clip(growth, 0, on_ramp / np.maximum(rr, 1e-300))
    waiting = (on_step - sr * growth) / ss
    best = (waiting * on_step + growth * on_ramp).argmax(axis=1)
    rows = np.arange(len(means))
    return Barrier(critical[best], sharpness[best], waiting[rows, best], growth[rows, best])


def _shapes(sizes: Floats, critical: Floats, sharpness: Floats) -> tuple[Floats, Floats]:
    """The step and the ramp, with a row for each n* and c."""
    beyond = sizes - critical[:, None]
    step = (1 + np.interp(sharpness[:, None] * beyond, _ERF_X, _ERF)) / 2
    return step, np.maximum(beyond - _RAMP_FROM / sharpness[:, None], 0)
