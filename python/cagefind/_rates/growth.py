"""The speed of a slab's fronts, and the three-phase temperature."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Flags, Floats, as_floats
from cagefind._base.errors import CagefindError
from cagefind._rates.runs import RunSeries, read_runs
from cagefind._rates.statistics import Estimate, Interval, mean_of, slope_of

_KEYS = ["solid.thickness", "solid.front_count", "solid.waters", "waters"]
# In ångström: thinner than a cage and its walls, a slab's two fronts are not apart.
_THINNEST = 10.0
# With more of its waters solid, a box has too little liquid left for its fronts to move freely.
_MOST_SOLID = 0.9
# Growth is not linear if the speeds of its two halves surely differ by this share of the larger.
_BEND = 0.25


@dataclass(frozen=True)
class Growth:
    """The result of `growth_rate`. What the data cannot support is None, and `notes` says why.

    Attributes
    ----------
    speed : float or None
        Of one front, in Å/ns; negative for melting.
    interval : (float, float) or None
        Its 95% interval, as all intervals here are.
    waters_per_ns : float or None
        The change in the number of solid waters, at all fronts together.
    waters_interval : (float, float) or None
        Of that.
    window : (float, float) or None
        The times of the first and the last frame that were fitted, in ps.
    fronts : int or None
        How many faces of the slab meet the liquid: 0, 1 or 2.
    linear : bool or None
        Whether the two halves of the window have the same speed, so far as the data show.
    temperature : float or None
        In K, as it was given.
    three_phase_temperature : (float, float) or None
        In K: the highest at which the solid surely grows, and the lowest at which it melts.
    notes : list of str
        What to know before using these numbers.
    runs : list of Growth
        The fit of each run, if there are several.
    """

    speed: float | None = None
    interval: Interval | None = None
    waters_per_ns: float | None = None
    waters_interval: Interval | None = None
    window: Interval | None = None
    fronts: int | None = None
    linear: bool | None = None
    temperature: float | None = None
    three_phase_temperature: tuple[float | None, float | None] | None = None
    notes: list[str] = field(default_factory=list)
    runs: list[Growth] = field(default_factory=list, repr=False)


def growth_rate(
    results: Any,
    *,
    temperatures: Iterable[float] | None = None,
    b: float | None = None,
    e: float | None = None,
    dt: float | None = None,
    timestep: float | None = None,
) -> Growth:
    """How fast a slab of solid grows or melts, from its thickness against time.

    Parameters
    ----------
    results
        The `Results` or the folder of a run with the measure "solid" and a profile across the slab;
        or a pair of times (ps) and thicknesses (Å) of a slab with two fronts; or a list of those.
    temperatures
        One for each run, in kelvin, to bracket the three-phase temperature. Without them, several
        runs are replicas.
    b, e
        The first and the last time to fit, in ps. Within those, the window is the longest stretch
        that has both a slab and liquid.
    dt, timestep
        For a run without times: the ps between the trajectory's frames, or the fs of one step.

    Returns
    -------
    Growth

    Examples
    --------
    >>> import cagefind
    >>> times = range(0, 2000, 20)
    >>> growth = cagefind.growth_rate((times, [30 + 0.01 * time for time in times]))
    >>> round(growth.speed, 3), growth.window
    (5.0, (0.0, 1980.0))
    """
    return fit_growth(read_slabs(results, dt, timestep), temperatures, b, e)


def read_slabs(results: Any, dt: float | None, timestep: float | None) -> list[RunSeries]:
    runs = read_runs(results, _KEYS, dt, timestep)
    for run in runs:
        if np.isnan(run.columns["solid.thickness"]).all():
            raise CagefindError(
                f"{run.name} has no thickness of a solid; analyse it with --measure solid and "
                "--profile x, y or z, whichever is across the slab"
            )
    return runs


def fit_growth(
    runs: list[RunSeries], temperatures: Iterable[float] | None, b: float | None, e: float | None
) -> Growth:
    first = -math.inf if b is None else checks.number(b, "b", -math.inf)
    last = math.inf if e is None else checks.number(e, "e", -math.inf)
    kelvins: list[float | None] = [None] * len(runs)
    if temperatures is not None:
        listed = [*checks.iterable(temperatures, "temperatures", "a list of numbers")]
        kelvins = [*as_floats(listed, "temperatures").ravel().tolist()]
        if len(kelvins) != len(runs):
            raise CagefindError(f"there are {len(kelvins)} temperatures for {len(runs)} runs")
    fits = [_RunFit(run, first, last) for run in runs]
    each = [replace(f.growth, temperature=k) for f, k in zip(fits, kelvins, strict=True)]
    if len(runs) == 1:
        return each[0]
    notes = [f"{r.name}: {note}" for r, g in zip(runs, each, strict=True) for note in g.notes]
    if len(set(kelvins)) == 1:
        whole = replace(_of_replicas(fits), temperature=kelvins[0])
    else:
        whole = _bracket(fits, [float(kelvin or 0) for kelvin in kelvins])
    return replace(whole, notes=[*whole.notes, *notes], runs=each)


class _RunFit:
    def __init__(self, run: RunSeries, first: float, last: float) -> None:
        #: Per nanosecond.
        self.speed: Estimate | None = None
        self.waters: Estimate | None = None
        self.growth = self._fit(run, (run.times >= first) & (run.times <= last))

    def _fit(self, run: RunSeries, is_asked: Flags) -> Growth:
        columns, ns, thickness = run.columns, run.times / 1000, run.columns["solid.thickness"]
        if not is_asked.any():
            raise CagefindError(f"{run.name} has no frame within -b and -e")
        counts = columns.get("solid.front_count", np.full(len(ns), 2))
        has_both = is_asked & (counts > 0) & (thickness >= _THINNEST)
        if "waters" in columns:
            has_both &= columns["solid.waters"] <= _MOST_SOLID * columns["waters"]
        rows = _longest_stretch(has_both)
        if len(rows) == 0:
            why = "no frame has both a slab of solid and liquid along the axis of the profile"
            return Growth(fronts=0, notes=[f"there is no front: {why}"])

        fronts, notes = math.ceil(np.median(counts[rows])), []
        window = float(run.times[rows[0]]), float(run.times[rows[-1]])
        slope = slope_of(ns[rows], thickness[rows])
        if slope is None:
            why = f"only {len(rows)} frames in a row have a front, and a speed needs 8"
            return Growth(window=window, fronts=fronts, notes=[why])
        self.speed = slope.times(1 / fronts)
        if "solid.waters" in columns:
            self.waters = slope_of(ns[rows], columns["solid.waters"][rows])
        if len(rows) < is_asked.sum():
            notes.append(f"{is_asked.sum() - len(rows)} frames without both phases are left out")
        if self.speed.sign == 0:
            notes.append("the interval includes zero, so the slab may neither grow nor melt")
        halves = _unlike_halves(ns[rows], thickness[rows] / fronts)
        if halves:
            notes.append(
                f"the thickness is not linear in time: the speed is {halves[0]:.3g} Å/ns in the "
                f"first half of the window and {halves[1]:.3g} in the second; choose a part with "
                "-b and -e"
            )
        linear = None if halves is None else not halves
        rates = _rates(self.speed, self.waters)
        return replace(rates, window=window, fronts=fronts, linear=linear, notes=notes)


def _rates(speed: Estimate, waters: Estimate | None) -> Growth:
    if waters is None:
        return Growth(speed.value, speed.interval)
    return Growth(speed.value, speed.interval, waters.value, waters.interval)


def _longest_stretch(is_usable: Flags) -> np.ndarray:
    """The usable frames of it. It goes on over a gap of two frames."""
    rows = np.flatnonzero(is_usable)
    return max(np.split(rows, np.flatnonzero(np.diff(rows) > 3) + 1), key=len)


def _unlike_halves(x: Floats, y: Floats) -> tuple[float, ...] | None:
    """The slopes of the two halves if they differ, else nothing; None if they are too short."""
    middle = len(x) // 2
    if middle < 8:
        return None
    early, late = (
        np.polyfit(x[k] - x[0], y[k], 1)[0] for k in (slice(middle), slice(middle, None))
    )
    # A bend would inflate the error from blocks. So take all the scatter over a few frames, about a
    # parabola, for a random walk's: that too is an upper limit.
    lag = max(3, len(x) // 30)
    rest = y - np.polyval(np.polyfit(x - x[0], y, 2), x - x[0])
    diffusion = np.mean((rest[lag:] - rest[:-lag]) ** 2 / (x[lag:] - x[:-lag]))
    change = Estimate(late - early, math.sqrt(4.8 * diffusion / (x[-1] - x[0])), len(x) / lag)
    is_large = abs(change.value) > _BEND * max(abs(early), abs(late), 1e-6)
    return (early, late) if is_large and change.sign else ()


def _of_replicas(fits: list[_RunFit]) -> Growth:
    speeds = [fit.speed for fit in fits if fit.speed]
    if not speeds:
        return Growth(notes=["no run has a speed"])
    if {1, -1} <= {speed.sign for speed in speeds}:
        why = "some runs grow and others melt, so they are no replicas; give their temperatures"
        return Growth(notes=[why])
    waters = [fit.waters for fit in fits if fit.waters]
    growth = _rates(mean_of(speeds), mean_of(waters) if waters else None)
    return replace(growth, notes=[f"the mean of {len(speeds)} replicas"])


def _bracket(fits: list[_RunFit], kelvins: list[float]) -> Growth:
    signs = {}
    for kelvin in set(kelvins):
        speeds = [f.speed for f, k in zip(fits, kelvins, strict=True) if k == kelvin and f.speed]
        signs[kelvin] = mean_of(speeds).sign if speeds else 0
    low = max((kelvin for kelvin, sign in signs.items() if sign > 0), default=None)
    high = min((kelvin for kelvin, sign in signs.items() if sign < 0), default=None)
    if low is not None and high is not None and high < low:
        why = f"the solid melts at {high:g} K but grows at {low:g} K, so nothing is bracketed"
        return Growth(notes=[why])
    notes = ["the runs are at several temperatures, so each has a speed of its own"]
    for end, verb, side in ((low, "grows", "lower"), (high, "melts", "upper")):
        if end is None:
            notes.append(
                f"no run surely {verb}, so the three-phase temperature has no {side} limit"
            )
    return Growth(three_phase_temperature=(low, high), notes=notes)
