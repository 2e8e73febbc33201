"""The speed of a slab's fronts or a particle's surface, and the three-phase temperature."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Flags, Floats, as_floats
from cagefind._base.errors import CagefindError
from cagefind._base.records import ASIDE
from cagefind._measures.drift import DRIFT
from cagefind._measures.solid import SHAPE_KEYS
from cagefind._rates.coexistence import zero_of_speed
from cagefind._rates.faces import face_advances
from cagefind._rates.runs import RunSeries, read_runs
from cagefind._rates.statistics import Estimate, Interval, mean_of, running_median
from cagefind._rates.trend import LEAST_POINTS, moving_part, slope_of

_KEYS = ["solid.thickness", "solid.radius", "solid.front_count", "solid.waters", "solid.largest"]
_KEYS += ["waters", ".".join(DRIFT), *(f"{ASIDE}.solid.{key}" for key in SHAPE_KEYS)]
_SHAPES = ("particle", "cylinder", "slab", "continuous solid")
# A face with under this share of the other's speed stands still.
_STILL = 0.25
# In K: the speed is taken to be linear in the temperature over no more.
_WIDEST_LINE = 20
# In ångström: thinner than a cage and its walls, a slab's two fronts are not apart.
_THINNEST = 10.0
# A solid has so many waters. A liquid has smaller clusters of cages by itself.
_LEAST_SOLID = 60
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
        Of one front that moves, or of a particle's radius, in Å/ns; negative for melting.
    interval : (float, float) or None
        Its 95% interval, as all intervals here are.
    waters_per_ns : float or None
        The change in the number of solid waters, at all fronts together.
    waters_interval : (float, float) or None
        Of that.
    window : (float, float) or None
        The times of the first and the last frame that were fitted, in ps.
    fronts : int or None
        How many faces of the slab meet the liquid and move: 0, 1 or 2. A particle has 1.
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
    shape : str or None
        Of the largest solid: "slab", "particle", "cylinder" or "continuous solid".
    face_speeds : (float, float) or None
        Of a slab's lower and upper face, outwards and in the crystal's own frame, in Å/ns.
    face_intervals : ((float, float), (float, float)) or None
        Of those.
    coexistence_temperature : float or None
        In K: the three-phase temperature as the zero of speed against temperature.
    coexistence_interval : (float, float) or None
        Of that.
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
    shape: str | None = None
    face_speeds: tuple[float, float] | None = None
    face_intervals: tuple[Interval, Interval] | None = None
    coexistence_temperature: float | None = None
    coexistence_interval: Interval | None = None


def growth_rate(
    results: Any,
    *,
    temperatures: Iterable[float] | None = None,
    b: float | None = None,
    e: float | None = None,
    dt: float | None = None,
    timestep: float | None = None,
    fronts: int | None = None,
) -> Growth:
    """How fast a slab or a particle grows or melts, from its thickness or radius against time.

    Parameters
    ----------
    results
        The `Results` or the folder of a run with the measure "solid" and a profile across the slab
        or a radial one; or a pair of times (ps) and thicknesses (Å) of a slab with two fronts; or a
        list of those.
    temperatures
        One for each run, in kelvin, to bracket the three-phase temperature. Without them, several
        runs are replicas.
    b, e
        The first and the last time to fit, in ps. Within those, the window is the longest stretch
        that has both a slab and liquid, less any rest before or after the growth.
    dt, timestep
        For a run without times: the ps between the trajectory's frames, or the fs of one step.
    fronts
        1 or 2: how many of the slab's faces move, in place of what the run shows.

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
    return fit_growth(read_slabs(results, dt, timestep), temperatures, b, e, fronts)


def read_slabs(results: Any, dt: float | None, timestep: float | None) -> list[RunSeries]:
    runs = read_runs(results, _KEYS, dt, timestep)
    for run in runs:
        if np.isnan(run.columns["solid.thickness"]).all() and not is_radial(run):
            raise CagefindError(
                f"{run.name} has no thickness of a solid; analyse it with --measure solid and "
                "--profile x, y or z, whichever is across the slab, or radial"
            )
    return runs


def is_radial(run: RunSeries) -> bool:
    return run.settings is not None and run.settings.get("profile") == "radial"


def extent_of(run: RunSeries) -> Floats:
    """A slab's thickness, or a particle's radius."""
    return run.columns["solid.radius" if is_radial(run) else "solid.thickness"]


def fit_growth(
    runs: list[RunSeries],
    temperatures: Iterable[float] | None = None,
    b: float | None = None,
    e: float | None = None,
    fronts: int | None = None,
) -> Growth:
    fronts = None if fronts is None else checks.whole_number(fronts, "fronts", 1, 2)
    if fronts == 2 and any(map(is_radial, runs)):
        raise CagefindError("a particle has one surface, so --fronts is for slabs")
    first = -math.inf if b is None else checks.number(b, "b", -math.inf)
    last = math.inf if e is None else checks.number(e, "e", -math.inf)
    kelvins: list[float | None] = [None] * len(runs)
    if temperatures is not None:
        listed = [*checks.iterable(temperatures, "temperatures", "a list of numbers")]
        kelvins = [*as_floats(listed, "temperatures").ravel().tolist()]
        if len(kelvins) != len(runs):
            raise CagefindError(f"there are {len(kelvins)} temperatures for {len(runs)} runs")
    fits = [_RunFit(run, first, last, fronts) for run in runs]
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
    def __init__(self, run: RunSeries, first: float, last: float, fronts: int | None) -> None:
        #: Per nanosecond.
        self.speed: Estimate | None = None
        self.waters: Estimate | None = None
        self._run, self._notes = run, list[str]()
        is_asked = (run.times >= first) & (run.times <= last)
        if not is_asked.any():
            raise CagefindError(f"{run.name} has no frame within -b and -e")
        self.growth = replace(self._fit(is_asked, fronts), notes=self._notes)

    def _aside(self, key: str, usual: float) -> Floats:
        """`usual` stands for what plain arrays and older folders do not tell."""
        values = self._run.columns.get(
            f"{ASIDE}.solid.{key}", np.full(len(self._run.times), np.nan)
        )
        return np.where(np.isnan(values), usual, values)

    def _shape(self, rows: Any) -> str | None:
        windings = self._aside("windings", -1)[rows].astype(int)
        return (
            _SHAPES[np.bincount(windings).argmax()]
            if len(windings) and windings.min() >= 0
            else None
        )

    def _usable(self, is_asked: Flags, counts: Floats) -> Any:
        """The frames to fit. It notes why others are not."""
        run, notes, extent = self._run, self._notes, extent_of(self._run)
        has_solid = is_asked & (run.columns.get("solid.largest", np.inf) >= _LEAST_SOLID)
        has_both = is_asked & (counts > 0) & (extent >= _THINNEST / (1 + is_radial(run)))
        if "waters" in run.columns:
            has_both &= run.columns["solid.waters"] <= _MOST_SOLID * run.columns["waters"]
        is_unfit = has_solid & (self._aside("windings" if is_radial(run) else "gaps", 0) > 0)
        if is_unfit.sum() > 2 * has_solid.sum() / 3 or (
            is_unfit.any() and not (has_both & ~is_unfit).any()
        ):
            shape = self._shape(is_unfit)
            wanted = "a particle" if is_radial(run) else "a slab across the axis of the profile"
            advice = (
                "; use --profile radial"
                if shape == "particle"
                else "; use --profile x, y or z, whichever is across it"
                if shape == "slab"
                else ""
            )
            notes.append(f"the solid is a {shape}, and not {wanted}{advice}")
        elif is_unfit.sum() > 2:
            notes.append(
                f"in {is_unfit.sum()} frames the solid is a {self._shape(is_unfit)}, and those are "
                "left out"
            )
        rows = _longest_stretch(has_both & ~is_unfit & (is_unfit.sum() <= 2 * has_solid.sum() / 3))
        if 0 < len(rows) < (is_asked & ~is_unfit).sum():
            notes.append(
                f"{(is_asked & ~is_unfit).sum() - len(rows)} frames without both phases are left "
                "out"
            )
        # Where slabs merge or part, the largest one's thickness jumps.
        slabs = self._aside("slabs", 1)[rows]
        parts = np.split(rows, np.flatnonzero(np.diff(running_median(slabs, 5))) + 1)
        if len(parts) > 1:
            rows = max(parts, key=len)
            notes.append(
                f"the solid is {slabs.max():g} slabs at times, and they merge or part at "
                f"{run.times[parts[1][0]]:g} ps; the longest stretch with one number of slabs is "
                "fitted"
            )
        elif len(rows) and np.median(slabs) > 1:
            notes.append(
                f"the solid is {np.median(slabs):g} slabs, and the speed is that of the largest"
            )
        if len(rows) and (part := moving_part(run.times[rows], extent[rows])):
            rows = rows[(run.times[rows] >= part[0] - 1e-9) & (run.times[rows] <= part[1] + 1e-9)]
            notes.append(
                f"the solid changes from {part[0]:.4g} to {part[1]:.4g} ps, and rests otherwise; "
                "only that part is fitted"
            )
        return rows

    def _fit(self, is_asked: Flags, given_fronts: int | None) -> Growth:
        run, notes = self._run, self._notes
        ns, extent = run.times / 1000, extent_of(run)
        counts = (
            np.ones(len(ns))
            if is_radial(run)
            else run.columns.get("solid.front_count", np.full(len(ns), 2))
        )
        rows = self._usable(is_asked, counts)
        if len(rows) == 0:
            what = "a particle" if is_radial(run) else "a slab"
            notes.append(
                f"there is no front: no frame has both {what} of solid and liquid along the axis "
                "of the profile"
            )
            return Growth(
                fronts=0,
                shape=self._shape(is_asked & (run.columns.get("solid.largest", 0) >= _LEAST_SOLID)),
            )

        fronts = given_fronts or math.ceil(np.median(counts[rows]))
        known = Growth(
            window=(float(run.times[rows[0]]), float(run.times[rows[-1]])), shape=self._shape(rows)
        )
        slope = slope_of(ns[rows], extent[rows])
        if slope is None:
            notes.append(
                f"only {len(rows)} frames in a row have a front, and a speed needs {LEAST_POINTS}"
            )
            return replace(known, fronts=fronts)
        self.speed = slope.times(1 / fronts)
        if (advances := face_advances(run, rows)) is not None:
            lower, upper = (slope_of(ns[rows], each) or slope for each in advances)
            known = replace(
                known,
                face_speeds=(lower.value, upper.value),
                face_intervals=(lower.interval, upper.interval),
            )
            slow, fast = sorted((lower, upper), key=lambda face: abs(face.value))
            is_still = max(map(abs, slow.interval)) < abs(fast.value) / 2 and fast.sign
            if (
                not given_fronts
                and fronts == 2
                and is_still
                and abs(slow.value) < _STILL * abs(fast.value)
            ):
                fronts, self.speed = 1, fast
                notes.append(
                    f"the {'lower' if slow is lower else 'upper'} face stands still, as against a "
                    "wall or ice, so the speed is the other's; --fronts 2 gives the mean of both"
                )
        if "solid.waters" in run.columns:
            self.waters = slope_of(ns[rows], run.columns["solid.waters"][rows])
        if self.speed.sign == 0:
            notes.append("the interval includes zero, so the solid may neither grow nor melt")
        if np.median(self._aside("asphericity", 0)[rows]) > 0.25:
            notes.append(
                "the particle is far from round, so its radius is only that of an equal ball"
            )
        halves = _unlike_halves(ns[rows], extent[rows] / fronts)
        if halves:
            notes.append(
                f"the {'radius' if is_radial(run) else 'thickness'} is not linear in time: the "
                "speed "
                f"is {halves[0]:.3g} Å/ns in the first half of the window and {halves[1]:.3g} in "
                "the "
                "second; choose a part with -b and -e"
            )
        linear = None if halves is None else not halves
        return _rates(replace(known, fronts=fronts, linear=linear), self.speed, self.waters)


def _rates(growth: Growth, speed: Estimate, waters: Estimate | None) -> Growth:
    growth = replace(growth, speed=speed.value, interval=speed.interval)
    if waters is None:
        return growth
    return replace(growth, waters_per_ns=waters.value, waters_interval=waters.interval)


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
    growth = Growth(notes=[f"the mean of {len(speeds)} replicas"])
    return _rates(growth, mean_of(speeds), mean_of(waters) if waters else None)


def _bracket(fits: list[_RunFit], kelvins: list[float]) -> Growth:
    means = {}
    for kelvin in set(kelvins):
        if speeds := [
            f.speed for f, k in zip(fits, kelvins, strict=True) if k == kelvin and f.speed
        ]:
            means[kelvin] = mean_of(speeds)
    signs = {kelvin: speed.sign for kelvin, speed in means.items()}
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
    growth = Growth(three_phase_temperature=(low, high), notes=notes)
    if low is None or high is None:
        return growth
    if len(means) == 2 and high - low > _WIDEST_LINE:
        notes.append(
            f"two temperatures over {_WIDEST_LINE} K apart cannot show where the speed is zero, "
            "since it is not linear; add one between them"
        )
        return growth
    kelvin, interval = zero_of_speed(means, low, high)
    return replace(growth, coexistence_temperature=kelvin, coexistence_interval=interval)
