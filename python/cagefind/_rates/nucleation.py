"""The rate of nucleation, from replicas of which some may not have nucleated."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._measures.keys import resolve_key, zero_within
from cagefind._rates.first_passage import (
    Barrier,
    Passages,
    find_passages,
    fit_barrier,
    unseen_excess,
)
from cagefind._rates.runs import RunSeries, read_runs
from cagefind._rates.statistics import Interval, poisson_limits

_WET_GUESTS = [f"guests.classes.{name}" for name in ("guest", "adsorbed", "aqueous")]
# In Å³: what a water takes up in the liquid, and a dissolved methane.
_VOLUME_PER_WATER, _VOLUME_PER_GUEST = 30.0, 60.0
# With fewer events a rate is only an order of magnitude, and a critical size is not fitted.
_FEW_EVENTS, _EVENTS_TO_FIT = 10, 5
# No size that is chosen as the threshold is smaller.
_LEAST_THRESHOLD = 10


@dataclass(frozen=True)
class Nucleation:
    """The result of `nucleation_rate`. What the data cannot support is None; `notes` says why.

    Attributes
    ----------
    rate : float or None
        The events over the time and the volume of all runs, per nm³ and ns.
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
        Of the solution, in Å³, which pairs need. By default the box's, less any gas.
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
    if not isinstance(size, str):
        raise CagefindError(
            f"size must be a key such as 'clusters.largest', not {checks.spell(size)}"
        )
    notes: list[str] = []
    with suppress(CagefindError):  # plain pairs may call it anything
        size = resolve_key(size)
    of_volume = ["waters", "box.volume", *_WET_GUESTS] if volume is None else []
    runs = read_runs(given, [size, *of_volume], dt, timestep)
    sizes = [_sizes_of(run, size) for run in runs]
    if volume is None:
        volumes = _solution_volumes(runs, notes)
    else:
        volumes = np.full(len(runs), checks.number(volume, "volume", 1e-30, 1e30))
    limit = (
        _choose_threshold(sizes) if threshold is None else checks.number(threshold, "threshold", 0)
    )

    kept = [i for i, values in enumerate(sizes) if values[0] < limit and len(values) > 1]
    if not kept:
        raise CagefindError(f"every run has one frame, or starts at a size of {limit:g} or more")
    if len(kept) < len(runs):
        notes.append(
            f"{len(runs) - len(kept)} runs have one frame or start nucleated, and are left out"
        )
    passages = find_passages([(runs[i].times, sizes[i]) for i in kept], limit)
    result = _by_survival(passages, volumes[kept], size, limit)
    notes += _doubts(passages, [runs[i].times for i in kept], [sizes[i] for i in kept], limit)

    barrier = None
    if result.nucleated < _EVENTS_TO_FIT:
        notes.append(f"a critical size needs at least {_EVENTS_TO_FIT} events")
    elif _is_barrier(barrier := fit_barrier(passages), passages, _usual_size(sizes)):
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


def _sizes_of(run: RunSeries, size: str) -> Floats:
    values = run.columns[size]
    if run.settings is not None and np.isnan(values).all():
        within = zero_within(resolve_key(size))
        if within and within[0] in ("counts", *run.settings["measures"]):
            return np.zeros(len(values))
        raise CagefindError(
            f"{run.name} has no {size}; sizes are such as clusters.largest, order.mcg and "
            "solid.largest, from a run with that --measure"
        )
    return np.nan_to_num(values)


def _solution_volumes(runs: list[RunSeries], notes: list[str]) -> Floats:
    """The volume in each run's first frames, before any solid takes up room."""
    volumes, has_gas = [], False
    for run in runs:
        if run.settings is None:
            raise CagefindError("pairs of times and sizes need the volume of the solution, in Å³")
        first = {key: column[:10] for key, column in run.columns.items()}
        wet = np.nansum([first[key] for key in _WET_GUESTS], axis=0)
        liquid = (_VOLUME_PER_WATER * first["waters"] + _VOLUME_PER_GUEST * wet).mean()
        box = first["box.volume"].mean()
        fills_box = box <= 1.15 * liquid
        volumes.append(box if fills_box else liquid)
        has_gas |= not fills_box
    if has_gas:
        notes.append(
            "the solution does not fill a known box, so its volume is taken as "
            f"{_VOLUME_PER_WATER:g} Å³ per water, and with the measure guests "
            f"{_VOLUME_PER_GUEST:g} per guest in it; or give --volume"
        )
    return np.array(volumes)


def _highest_fall(values: Floats, usual: float) -> float:
    """The largest size after which a run came back three quarters of the way to the `usual`."""
    least_later = np.minimum.accumulate(values[::-1])[::-1]
    return float(values[least_later - usual <= (values - usual) / 4].max(initial=0))


def _usual_size(sizes: list[Floats]) -> float:
    """The usual size of the largest cluster in the liquid."""
    return float(np.median([np.median(values[: max(len(values) // 20, 1)]) for values in sizes]))


def _choose_threshold(sizes: list[Floats]) -> float:
    """Twice the size of the largest clusters that dissolved, unless the runs stop short of that."""
    usual = _usual_size(sizes)
    falls = [_highest_fall(values, usual) for values in sizes]
    fallen = float(np.quantile(falls, 0.95, method="higher"))
    ends = [end for values in sizes if (end := float(values[-1])) > fallen]
    # One run may end above that by chance.
    has_events = len(ends) > max(len(sizes) // 20, 1) or max(ends, default=0) > 1.3 * fallen
    threshold = 2 * fallen
    if has_events:
        threshold = min(threshold, (fallen + 3 * float(np.median(ends))) / 4)
    return float(max(math.ceil(threshold), math.floor(fallen) + 1, _LEAST_THRESHOLD))


def _by_survival(passages: Passages, volumes: Floats, size: str, threshold: float) -> Nucleation:
    times, events = passages.times[:, -1], int(passages.reached[:, -1].sum())
    total, exposure = float(times.sum()), float(times @ volumes) / 1e6  # in nm³ ns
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
    usual = _usual_size(sizes)
    if back := sum(_highest_fall(values, usual) >= limit for values in sizes):
        notes.append(f"{back} runs fell back after they reached {limit:g}; raise the threshold")
    if waits.mean() < 5 * np.median([np.median(np.diff(each)) for each in times]):
        notes.append("the events come within the first few frames, which cannot resolve a rate")
    if len(waits) >= _EVENTS_TO_FIT and _has_lag(passages, -1):
        notes.append(
            f"no event comes before {waits.min():g} ps, which is unlikely at a steady rate: a lag "
            "or the growth to the threshold takes much of the time, so the rate is too low"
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
    return replace(
        result,
        critical_size=float(critical[0]),
        critical_interval=spread(critical, of_size),
        zeldovich=float(zeldovich[0]),
        zeldovich_interval=spread(zeldovich, 0.2 * zeldovich[0]),
        first_passage_rate=float(rates[0]),
        first_passage_interval=spread(rates, 0.05 * rates[0]),
    )
