"""What the sizes of a set of runs show: the liquid's own, nuclei that fell back, and growth."""

from __future__ import annotations

import math

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._rates.statistics import running_median

# No size that is chosen as the threshold is smaller.
_LEAST_THRESHOLD = 10


def _lasting(values: Floats) -> Floats:
    """The sizes without their brief dips, as when one broken link cuts a cluster in two."""
    return running_median(values, 2 * min(max(len(values) // 40, 2), 10) + 1)


def highest_fall(values: Floats, usual: float) -> float:
    """The largest size from which a run fell for good, three quarters of the way to `usual`."""
    lasting = _lasting(values)
    least_later = np.append(np.minimum.accumulate(lasting[::-1])[-2::-1], np.inf)
    # A leap of one frame, as when two clusters touch, is no nucleus either.
    peaks = np.minimum(values, 2 * running_median(values, 3) + _LEAST_THRESHOLD)
    return float(peaks[least_later - usual <= (peaks - usual) / 4].max(initial=0))


def usual_size(sizes: list[Floats]) -> float:
    """The usual size of the largest cluster in the liquid."""
    return float(np.median([np.median(values[: max(len(values) // 20, 1)]) for values in sizes]))


def choose_threshold(sizes: list[Floats]) -> float:
    """Twice the size of the largest clusters that dissolved, unless the runs stop short of that."""
    usual = usual_size(sizes)
    fallen = float(
        np.quantile([highest_fall(each, usual) for each in sizes], 0.95, method="higher")
    )
    ends = [end for values in sizes if (end := float(values[-3:].max())) > fallen]
    # One run may end above that by chance.
    has_events = len(ends) > max(len(sizes) // 20, 1) or max(ends, default=0) > 1.3 * fallen
    threshold = 2 * fallen
    if has_events:
        threshold = min(threshold, (fallen + 3 * float(np.median(ends))) / 4)
    return float(max(math.ceil(threshold), math.floor(fallen) + 1, _LEAST_THRESHOLD))


def _liquid(sizes: list[Floats]) -> tuple[float, Floats]:
    """The liquid's usual size, and the sizes between each run's first and last return to that."""
    floor = float(np.quantile([_lasting(values).min() for values in sizes], 0.25))
    usual = min(usual_size(sizes), 2 * floor + 3)
    returns = [np.flatnonzero(values <= usual + 0.5) for values in sizes]
    parts = [
        values[at[0] : at[-1] + 1] for values, at in zip(sizes, returns, strict=True) if len(at)
    ]
    return usual, np.concatenate([[usual], *parts])


def find_seeded(sizes: list[Floats]) -> list[bool]:
    """For each run, whether it starts with a nucleus that the liquid hardly ever has."""
    usual, liquid = _liquid(sizes)
    starts = np.array([values[0] for values in sizes])
    rare, never = (
        starts > max(np.quantile(liquid, share), 1.5 * usual + 5) for share in (0.98, 0.999)
    )
    # One run in fifty has a rare size by chance.
    is_seeded: list[bool] = (rare if rare.sum() > 2 + len(sizes) / 20 else never).tolist()
    return is_seeded


def growth_times(runs: list[tuple[Floats, Floats]], threshold: float) -> Floats:
    """For each run, the ps from its last leaving the liquid's sizes to the threshold; or else 0."""
    usual, liquid = _liquid([values for _, values in runs])
    level, lags = max(np.quantile(liquid, 0.995), usual), np.zeros(len(runs))
    for i, (times, values) in enumerate(runs):
        if (values >= threshold).any():
            end = int((values >= threshold).argmax())
            below = np.flatnonzero(np.minimum(values, running_median(values, 3))[:end] <= level)
            below = below[_lasting(values)[below] <= (level + threshold) / 2]  # and not a dip
            first = below[-1] + 1 if len(below) else 0
            if end - first > 1:  # or the frames do not resolve it
                lags[i] = times[end] - times[first]
    return lags
