"""The chance that a nucleus of each size goes on to grow, and how fast its size diffuses."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats

_MOST_LEVELS, _MOST_LAGS = 200, 20


class Committor:
    """A frame counts for its size if its run next reaches `high` or `low`."""

    def __init__(self, sizes: list[Floats], low: float, high: float) -> None:
        are_whole = all((values == values.round()).all() for values in sizes)
        step = max((high - low) / _MOST_LEVELS, 1e-9)
        step = np.ceil(step) if are_whole else step
        start = np.floor(low) if are_whole else low
        self._levels = start + step * np.arange((high - start) // step + 2)
        #: For each run and level, its frames that go on to dissolve, and to grow.
        self._counts = np.zeros((2, len(sizes), len(self._levels)))
        #: For each run: 1 if it first reaches `high`, -1 if `low`, and else 0.
        self.fates: list[int] = []
        for run, values in enumerate(sizes):
            ends = np.flatnonzero((values <= low) | (values >= high))
            self.fates.append(0 if len(ends) == 0 else 1 if values[ends[0]] >= high else -1)
            frames = np.setdiff1d(np.arange(ends.max(initial=0)), ends)
            grows = values[ends[ends.searchsorted(frames)]] >= high
            np.add.at(
                self._counts[:, run],
                (grows.astype(int), ((values[frames] - start) / step).round().astype(int)),
                1,
            )
        #: How many runs have frames of each of those two kinds.
        self.n_runs_with: list[int] = self._counts.any(axis=2).sum(axis=1).tolist()

    def shares(self) -> dict[float, float]:
        down, up = self._counts.sum(axis=1)
        seen = down + up > 0
        return dict(
            zip(self._levels[seen].tolist(), (up[seen] / (down + up)[seen]).tolist(), strict=True)
        )

    def critical_sizes(self, weights: Floats) -> Floats:
        """Where the committor is one half, for each row of weights of the runs.

        It is fitted as a logistic curve in the cube root of the size, in which a classical barrier
        is nearly symmetric. Far from the middle that form is poor, so sizes there count for less.
        """
        down, up = weights @ self._counts
        roots = np.cbrt(self._levels)
        x = (roots - roots.mean()) / np.ptp(roots)
        design = np.array([np.ones(len(x)), x])
        factors, near = np.zeros((len(weights), 2)), np.ones(len(x))
        frames = (down + up) / np.maximum((down + up).sum(axis=1, keepdims=True), 1)
        shares = up / np.maximum(down + up, 1)
        for step in range(40):
            chances = 1 / (1 + np.exp(-np.clip(factors @ design, -30, 30)))
            if step == 20:
                near = np.maximum(4 * chances[0] * (1 - chances[0]), 0.05) ** 0.5
            # A slight pull towards a flat curve keeps the fit finite where the fates do not mix.
            pull = 1e-5 * np.eye(2)
            gradient = (frames * near * (shares - chances)) @ design.T - factors @ pull
            curvature = np.einsum(
                "rk,ik,jk->rij", frames * near * chances * (1 - chances), design, design
            )
            factors += np.clip(
                np.linalg.solve(curvature + pull, gradient[..., None])[..., 0], -5, 5
            )
        middles = np.where(
            factors[:, 1] > 0, -factors[:, 0] / np.maximum(factors[:, 1], 1e-9), np.nan
        )
        found: Floats = roots.mean() + middles * np.ptp(roots)
        return np.asarray(found.clip(max(roots[0], 0.1), roots[-1]) ** 3)


def attachment_rates(
    times: list[Floats], sizes: list[Floats], critical: float, weights: Floats
) -> Floats:
    """Per ns, for each row of weights: half the early slope of the size's mean squared change.

    The fit has an intercept, which takes up the flicker of the size.
    """
    lags = np.arange(1, _MOST_LAGS + 1)
    sums = np.zeros((3, len(sizes), len(lags)))  # of 1, the time, and the squared change
    for run, (ps, values) in enumerate(zip(times, sizes, strict=True)):
        starts = np.flatnonzero(np.abs(values - critical) <= max(0.2 * critical, 1))
        for i, lag in enumerate(lags):
            at = starts[starts + lag < len(values)]
            sums[:, run, i] = (
                len(at),
                (ps[at + lag] - ps[at]).sum(),
                ((values[at + lag] - values[at]) ** 2).sum(),
            )
    counts, spans, squares = weights @ sums
    with np.errstate(invalid="ignore", divide="ignore"):
        ns, changes = spans / counts / 1000, squares / counts
        # Further on, the slope of the barrier speeds the change up.
        n_early = max(
            int(np.argmax(np.append(~(changes[0] - changes[0, 0] <= (critical / 5) ** 2), True))), 2
        )
        ns, changes = ns[:, :n_early], changes[:, :n_early]
        ns = ns - ns.mean(axis=1, keepdims=True)
        slopes: Floats = (ns * changes).sum(axis=1) / (ns**2).sum(axis=1) / 2
    return slopes
