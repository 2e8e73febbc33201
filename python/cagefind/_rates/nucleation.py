"""The rate of nucleation, from replicas of which some may not have nucleated."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._base.poisson import poisson_limits
from cagefind._base.records import ASIDE
from cagefind._rates.first_passage import (
    Barrier,
    Passages,
    find_passages,
    fit_barrier,
    unseen_excess,
)
from cagefind._rates.runs import RunSeries, read_runs, size_key, sizes_of
from cagefind._rates.sizes import (
    choose_threshold,
    find_seeded,
    growth_times,
    highest_fall,
    usual_size,
)
from cagefind._rates.statistics import Interval

#: The keys from which the volume of a solution follows.
VOLUME_KEYS = ["waters", "box.volume", f"{ASIDE}.guests"]
# In Å³: what a water takes up in the liquid, and a dissolved methane.
_VOLUME_PER_WATER, _VOLUME_PER_GUEST = 30.0, 60.0
# With fewer events a rate is only an order of magnitude, and a critical size is not fitted.
_FEW_EVENTS, _EVENTS_TO_FIT = 10, 5
# Growth to the threshold is allowed for if it takes this share of the time.
_LONG_GROWTH = 0.05


@dataclass(frozen=True)
class Nucleation:
    """The result of `nucleation_rate`. What the data cannot support is None; `notes` says why.

    Attributes
    ----------
    rate : float or None
        The events over the volume of all runs and their time less any growth, per nm³ and ns.
    interval : (float, float)
        Its 95% interval, as all intervals here are. With no event, from 0 to the upper limit.
    nucleated, runs : int
        How many runs reached the threshold, and how many were counted.
    size : str
        The key of the size.
    threshold : float
        The size that counts as nucleated.
    volume : float
        The mean volume of the solution, in Å³.
    induction_time : float or None
        The mean time to an event in one run, in ps.
    induction_interval : (float, float or None)
        Without an event it has no upper end.
    critical_size : float or None
        By mean first-passage time, in the unit of `size`.
    zeldovich : float or None
        The Zeldovich factor, from the same fit.
    first_passage_rate : float or None
        The rate from that fit, per nm³ and ns. It leaves out the time of growth to the threshold.
    critical_interval, zeldovich_interval, first_passage_interval : (float, float) or None
        Of those three.
    notes : list of str
        What to know before using these numbers.
    growth_time : float or None
        The mean time, in ps, that a nucleus took to grow to the threshold.
    """

    rate: float | None
    interval: Interval
    nucleated: int
    runs: int
    size: str
    threshold: float
    volume: float
    induction_time: float | None
    induction_interval: tuple[float, float | None]
    critical_size: float | None = None
    critical_interval: Interval | None = None
    zeldovich: float | None = None
    zeldovich_interval: Interval | None = None
    first_passage_rate: float | None = None
    first_passage_interval: Interval | None = None
    notes: list[str] = field(default_factory=list)
    growth_time: float | None = None


class NucleationFit(NamedTuple):
    """A fit, with what its figures need."""

    result: Nucleation
    passages: Passages
    barrier: Barrier | None


def nucleation_rate(
    runs: Any,
    size: str = "clusters.largest",
    threshold: float | None = None,
    volume: float | None = None,
    *,
    dt: float | None = None,
    timestep: float | None = None,
) -> Nucleation:
    """The rate of nucleation, its induction time and the critical size, from replicas.

    Parameters
    ----------
    runs
        A list of `Results`, of folders, or of pairs of times (ps) and sizes. Pass every replica,
        also those that did not nucleate.
    size
        A number of each frame's record, such as "clusters.largest", "order.mcg" or "solid.largest".
    threshold
        The size that counts as nucleated. By default one beyond those from which runs fell back.
    volume
        Of the solution, in Å³, which pairs need. By default the box's, if the solution fills it.
    dt, timestep
        For runs without times: the ps between the trajectory's frames, or the fs of one step.

    Returns
    -------
    Nucleation

    Examples
    --------
    >>> import cagefind
    >>> runs = [([0, 500, 1000], sizes) for sizes in ([0, 60, 90], [0, 2, 70], [0, 3, 1])]
    >>> fit = cagefind.nucleation_rate(runs, threshold=50, volume=100_000)
    >>> fit.nucleated, fit.induction_time, fit.rate
    (2, 1250.0, 0.008)
    """
    return fit_nucleation(runs, size, threshold, volume, dt, timestep).result


def fit_nucleation(
    given: Any,
    size: str,
    threshold: float | None,
    volume: float | None,
    dt: float | None,
    timestep: float | None,
) -> NucleationFit:
    size, notes = size_key(size), list[str]()
    runs = read_runs(given, [size, *(VOLUME_KEYS if volume is None else [])], dt, timestep)
    sizes = [sizes_of(run, size) for run in runs]
    if volume is None:
        volumes = _solution_volumes(runs, notes)
    else:
        volumes = np.full(len(runs), checks.number(volume, "volume", 1e-30, 1e30))
    is_seeded = find_seeded(sizes)
    unseeded = [each for each, flag in zip(sizes, is_seeded, strict=True) if not flag] or sizes
    limit = (
        choose_threshold(unseeded)
        if threshold is None
        else checks.number(threshold, "threshold", 0)
    )

    kept = [i for i, values in enumerate(sizes) if values[0] < limit and len(values) > 1]
    if not kept:
        raise CagefindError(f"every run has one frame, or starts at a size of {limit:g} or more")
    if len(kept) < len(runs):
        notes.append(
            f"{len(runs) - len(kept)} runs have one frame or start nucleated, and are left out"
        )
    seeded = [i for i in kept if is_seeded[i]]
    if 0 < len(seeded) < len(kept):
        kept = [i for i in kept if not is_seeded[i]]
        notes.append(
            f"{len(seeded)} runs start with a nucleus that the liquid does not make by itself, and "
            "are left out, since they would raise the rate; `cagefind seeding` takes such runs"
        )
    elif seeded or (usual_size(sizes) > limit / 3 and np.median([each[0] for each in sizes]) > 10):
        notes.append(
            "the runs start with a large nucleus, so this may be no rate of nucleation; for runs "
            "that start from seeds, use `cagefind seeding`"
        )
    passages = find_passages([(runs[i].times, sizes[i]) for i in kept], limit)
    growth = growth_times([(runs[i].times, sizes[i]) for i in kept], limit)
    result = _by_survival(passages, growth, volumes[kept], size, limit, notes)
    notes += _doubts(passages, [runs[i].times for i in kept], [sizes[i] for i in kept], limit)

    barrier = None
    if result.nucleated < _EVENTS_TO_FIT:
        notes.append(f"a critical size needs at least {_EVENTS_TO_FIT} events")
    elif _is_barrier(barrier := fit_barrier(passages), passages, usual_size(sizes)):
        unseen = unseen_excess([sizes[i] for i in kept], barrier.critical[0])
        result = _with_barrier(result, barrier, passages, unseen)
        if unseen > 0.15 * barrier.critical[0]:
            notes.append(
                f"the frames are far apart, and miss peaks of about {unseen:.2g} in the size; the "
                "critical size allows for that, but save them more often"
            )
    else:
        barrier = None
        notes.append(
            "the mean first-passage time shows no barrier below the threshold, so there is no "
            "critical size: the threshold is too low, or a lag or growth is the slower step"
        )
    return NucleationFit(replace(result, notes=notes), passages, barrier)


def filled_volume(run: RunSeries) -> tuple[float, float, float]:
    """In a run's first frames: its waters, its guests, and its box if the solution fills that."""
    waters, box, guests = (float(run.columns[key][:10].mean()) for key in VOLUME_KEYS)
    # No solution holds more guests than a hydrate does.
    dissolved = 0 if math.isnan(guests) else min(guests, waters / 5.75)
    is_filled = box <= 1.15 * (_VOLUME_PER_WATER * waters + _VOLUME_PER_GUEST * dissolved)
    return waters, guests, box if is_filled else math.nan


def _solution_volumes(runs: list[RunSeries], notes: list[str]) -> Floats:
    """The volume in each run's first frames, before any solid takes up room."""
    if any(run.settings is None for run in runs):
        raise CagefindError("pairs of times and sizes need the volume of the solution, in Å³")
    waters, _, boxes = np.array([*map(filled_volume, runs)]).T
    if np.isnan(boxes).any():
        notes.append(
            "the solution does not fill a known box, so its volume is taken as "
            f"{_VOLUME_PER_WATER:g} Å³ per water; or give --volume"
        )
    volumes: Floats = np.where(np.isnan(boxes), _VOLUME_PER_WATER * waters, boxes)
    return volumes


def _by_survival(
    passages: Passages,
    growth: Floats,
    volumes: Floats,
    size: str,
    threshold: float,
    notes: list[str],
) -> Nucleation:
    """`growth` is the time that each nucleus took to reach the threshold."""
    times, reached = passages.times[:, -1], passages.reached[:, -1]
    events, total, waits = int(reached.sum()), float(times.sum()), times
    lag = float(growth[reached].mean()) if events else None
    if lag is not None:
        # A nucleus that forms so late in a run has no time to be seen.
        shorter = np.maximum(times - np.where(reached, growth, lag), 0.02 * times)
        if (share := 1 - shorter.sum() / total) > _LONG_GROWTH:
            waits = shorter
            notes.append(
                f"the growth to the threshold is a lag of about {lag:.3g} ps, or {share:.0%} of "
                "the time; the rate allows for that, and the induction time includes it"
            )
    exposure = float(waits @ volumes) / 1e6  # in nm³ ns
    low, high = poisson_limits(events)
    return Nucleation(
        rate=events / exposure if events else None,
        interval=(low / exposure, high / exposure),
        nucleated=events,
        runs=len(times),
        size=size,
        threshold=threshold,
        volume=float(volumes.mean()),
        induction_time=total / events if events else None,
        induction_interval=(total / high, total / low if events else None),
        growth_time=lag,
    )


def _doubts(
    passages: Passages, times: list[Floats], sizes: list[Floats], limit: float
) -> list[str]:
    """About the assumptions of the rate by survival."""
    reached = passages.reached[:, -1]
    waits, notes = passages.times[reached, -1], []
    if len(waits) == 0:
        return [f"no run reached a size of {limit:g}, so the rate has only an upper bound"]
    if len(waits) < _FEW_EVENTS:
        notes.append(f"too few events ({len(waits)}) for more than the rate's order of magnitude")
    usual = usual_size(sizes)
    if back := sum(highest_fall(values, usual) >= limit for values in sizes):
        notes.append(f"{back} runs fell back after they reached {limit:g}; raise the threshold")
    if waits.mean() < 5 * np.median([np.median(np.diff(each)) for each in times]):
        notes.append("the events come within the first few frames, which cannot resolve a rate")
    if len(waits) >= _EVENTS_TO_FIT and _has_lag(passages, -1):
        notes.append(
            f"no event comes before {waits.min():g} ps, which is unlikely at a steady rate: a lag "
            "or the growth to the threshold takes much of the time, so the rate may be too low"
        )
    return notes


def _has_lag(passages: Passages, column: int) -> bool:
    """Whether much of the time passes before the first event, and more than chance explains."""
    times, reached = passages.times[:, column], passages.reached[:, column]
    before = np.minimum(times, times[reached].min()).sum()
    after = times.sum() - before
    # At the later rate, so many events would have been expected by then.
    expected = before * (reached.sum() - 1) / max(after, 1e-300)
    return bool(before > after / 4 and expected > -math.log(0.01))


def _is_barrier(barrier: Barrier, passages: Passages, usual: float) -> bool:
    """Whether a fitted step is the wait for a rare event, within the sizes that were seen."""
    critical, sharpness, waiting, growth = (each[0] for each in barrier)
    half_width, sizes = 0.8 / sharpness, passages.sizes
    if not (
        max(half_width, usual, sizes[min(2, len(sizes) - 1)]) <= critical <= sizes[-1] - half_width
    ):
        return False
    # Across the step, waiting must count for more than growth.
    return waiting > 2 * growth / sharpness and not _has_lag(
        passages, int(sizes.searchsorted(critical))
    )


def _with_barrier(
    result: Nucleation, barrier: Barrier, passages: Passages, unseen: float
) -> Nucleation:
    def spread(values: Floats, margin: float) -> Interval:
        """Over the resamples, and wider by `margin`."""
        low, high = np.percentile(values[1:], [2.5, 97.5])
        return float(max(min(low, values[0]) - margin, 0)), float(max(high, values[0]) + margin)

    zeldovich = barrier.sharpness / math.sqrt(math.pi)
    rates = 1e6 / (np.maximum(barrier.waiting, 1e-9) * result.volume)
    # A real barrier is skewed and the fit's is not, which on exact curves puts n* about a tenth too
    # high. That offsets some of what the frames miss, and is the reason for the margins.
    critical = barrier.critical + max(unseen - 0.1 * barrier.critical[0], 0)
    of_size = max(0.15 / barrier.sharpness[0], np.diff(passages.sizes).max(initial=0)) + unseen / 2
    # Resamples of a few events understate their scatter, and their number sets a floor to it.
    low, high = spread(rates, 0.05 * rates[0])
    least, most = (
        rates[0] * limit / result.nucleated for limit in poisson_limits(result.nucleated)
    )
    return replace(
        result,
        critical_size=float(critical[0]),
        critical_interval=spread(critical, of_size),
        zeldovich=float(zeldovich[0]),
        zeldovich_interval=spread(zeldovich, 0.2 * zeldovich[0]),
        first_passage_rate=float(rates[0]),
        first_passage_interval=(min(low, float(least)), max(high, float(most))),
    )
