"""The critical size and the rate of nucleation, from replicas that start with seeds."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._rates.committor import Committor, attachment_rates
from cagefind._rates.nucleation import VOLUME_KEYS, filled_volume
from cagefind._rates.runs import RunSeries, read_runs, size_key, sizes_of
from cagefind._rates.statistics import Interval

_BOLTZMANN = 8.314462618e-3  # kJ/mol and K
_MJ_PER_M2 = 1.66053907  # in a kJ/mol and nm²
# Per nm³: the waters of the liquid and of sI, and the cages of sI.
_LIQUID_WATERS, _SOLID_WATERS, _CAGES = 33.4, 26.4, 4.6
_RESAMPLES, _LEAST_RUNS = 400, 2


@dataclass(frozen=True)
class Seeding:
    """The result of `seeding`. What the data cannot support is None, and `notes` says why.

    Attributes
    ----------
    size : str
        The key of the size, in whose unit all sizes here are.
    runs, grown, dissolved : int
        How many runs there are, and how many first reached `high`, or `low`.
    committor : dict of float to float
        For each size, the share of its frames after which a run next reached `high`.
    critical_size : float or None
        Where that share is one half.
    interval : (float, float) or None
        Its 95% interval from resampling the runs, as all intervals here are.
    attachment_rate : float or None
        Per ns, at the critical size.
    barrier : float or None
        In kT.
    zeldovich : float or None
        The Zeldovich factor.
    rate : float or None
        Per nm³ and ns.
    interfacial_energy : float or None
        In mJ/m².
    attachment_interval, barrier_interval, rate_interval, interfacial_interval : (float, float)
        Of those four, or None. They leave out any error of the driving force.
    notes : list of str
        What to know before using these numbers.
    """

    size: str
    runs: int
    grown: int
    dissolved: int
    committor: dict[float, float] = field(repr=False)
    critical_size: float | None = None
    interval: Interval | None = None
    attachment_rate: float | None = None
    attachment_interval: Interval | None = None
    barrier: float | None = None
    barrier_interval: Interval | None = None
    zeldovich: float | None = None
    rate: float | None = None
    rate_interval: Interval | None = None
    interfacial_energy: float | None = None
    interfacial_interval: Interval | None = None
    notes: list[str] = field(default_factory=list)


def seeding(
    runs: Any,
    size: str = "clusters.largest",
    low: float = 5,
    high: float = 110,
    temperature: float | None = None,
    driving_force: float | None = None,
    *,
    liquid_density: float | None = None,
    solid_density: float | None = None,
    dt: float | None = None,
    timestep: float | None = None,
) -> Seeding:
    """The critical size, and by classical nucleation theory the rate, from seeded replicas.

    Parameters
    ----------
    runs, size, dt, timestep
        As for `nucleation_rate`. Some seeds must grow, and some dissolve.
    low, high
        A seed has dissolved at the first size, and has grown at the second.
    temperature
        In K.
    driving_force
        The size of Δμ between the solution and the hydrate, in kJ/mol. It is per water if `size`
        counts waters, and else per guest.
    liquid_density, solid_density
        Of those same molecules, per nm³. By default the run's own solution's, and that of sI.

    Returns
    -------
    Seeding

    Examples
    --------
    >>> import cagefind
    >>> import numpy as np
    >>> table = np.loadtxt("examples/replicas/seeds.csv", delimiter=",", skiprows=1)
    >>> runs = [table[table[:, 0] == number, 1:].T for number in np.unique(table[:, 0])]
    >>> fit = cagefind.seeding(runs, low=8, high=35)
    >>> fit.interval[0] < fit.critical_size < fit.interval[1]
    True
    """
    size = size_key(size)
    low, high = checks.number(low, "low"), checks.number(high, "high")
    if not 0 <= low < high:
        raise CagefindError(f"low must be from 0 up to high, not {low:g} with high at {high:g}")
    if (temperature is None) != (driving_force is None):
        raise CagefindError("a barrier needs both the temperature and the driving force")
    series = read_runs(runs, [size, *VOLUME_KEYS], dt, timestep)
    sizes = [sizes_of(run, size) for run in series]
    committor = Committor(sizes, low, high)
    grown, dissolved = (committor.fates.count(fate) for fate in (1, -1))
    fit = Seeding(size, len(sizes), grown, dissolved, committor.shares())
    theory = None
    if temperature is not None and driving_force is not None:
        kelvin = checks.number(temperature, "temperature", 1e-3, 1e6)
        force = checks.number(
            abs(checks.number(driving_force, "driving_force")), "driving_force", 1e-9, 1e6
        )
        theory = kelvin, force, *_densities(series, size, liquid_density, solid_density, fit.notes)
    if (undecided := len(sizes) - grown - dissolved) > len(sizes) / 5:
        fit.notes.append(
            f"{undecided} of {len(sizes)} runs reach neither {low:g} nor {high:g}, and are left "
            "out; run them longer, or bring those sizes nearer"
        )
    if min(committor.n_runs_with) < _LEAST_RUNS:
        side = "smaller" if grown > dissolved else "larger"
        fit.notes.append(
            f"a critical size needs at least {_LEAST_RUNS} seeds between low and high that grow, "
            f"and as many that dissolve; add runs with {side} seeds"
        )
        return fit

    resamples = np.random.default_rng(0).multinomial(
        len(sizes), [1 / len(sizes)] * len(sizes), _RESAMPLES
    )
    weights = np.vstack([np.ones(len(sizes)), resamples])
    critical = committor.critical_sizes(weights)
    if not low < critical[0] < high:
        fit.notes.append("the committor does not rise through one half; are low and high right?")
        return fit
    # Resamples of few runs scatter less than new runs would.
    widening = 1 + 1.5 / min(committor.n_runs_with)

    def spread(values: Floats) -> tuple[float, Interval]:
        """It is taken in the logarithm."""
        logs = np.log(np.maximum(values, 1e-300))
        ends = np.nanpercentile(logs, [2.5, 97.5]) - logs[0]
        reach = widening * np.maximum([-ends[0], ends[1]], np.ptp(ends) / 2)
        return float(values[0]), (
            float(np.exp(logs[0] - reach[0])),
            float(np.exp(min(logs[0] + reach[1], 700))),
        )

    value, (least, most) = spread(critical)
    fit = replace(fit, critical_size=value, interval=(max(least, low), min(most, high)))
    if not low * 1.5 + 1 < value < high / 1.5:
        fit.notes.append(
            "the critical size is near low or high, which then pull it towards their middle; move "
            "them apart"
        )
    attachment = attachment_rates([run.times for run in series], sizes, value, weights)
    if not attachment[0] > 0:
        fit.notes.append(
            "the frames show no diffusion of the size near the critical one, so there is no "
            "attachment rate"
        )
    else:
        value, interval = spread(np.where(attachment > 0, attachment, np.nan))
        fit = replace(fit, attachment_rate=value, attachment_interval=interval)
    if theory is None:
        return fit

    kelvin, force, liquid, solid = theory
    force_in_kt = force / (_BOLTZMANN * kelvin)
    barriers, zeldovich = (
        critical * force_in_kt / 2,
        np.sqrt(force_in_kt / (6 * math.pi * critical)),
    )
    barrier, barrier_interval = spread(barriers)
    energy, energy_interval = spread(
        _MJ_PER_M2 * force * np.cbrt(3 * critical * solid**2 / (32 * math.pi))
    )
    fit = replace(
        fit,
        barrier=barrier,
        barrier_interval=barrier_interval,
        zeldovich=float(zeldovich[0]),
        interfacial_energy=energy,
        interfacial_interval=energy_interval,
    )
    if fit.attachment_rate is None:
        return fit
    rate, rate_interval = spread(
        liquid * zeldovich * np.where(attachment > 0, attachment, np.nan) * np.exp(-barriers)
    )
    return replace(fit, rate=rate, rate_interval=rate_interval)


def _densities(
    runs: list[RunSeries], size: str, liquid: float | None, solid: float | None, notes: list[str]
) -> tuple[float, float]:
    """Of the liquid and the solid, per nm³ and in the unit of the size."""
    counts_waters = size.startswith("solid.") or size.endswith("waters")
    solid = (
        (_SOLID_WATERS if counts_waters else _CAGES)
        if solid is None
        else checks.number(solid, "solid_density", 0, 1e6)
    )
    if liquid is not None:
        return checks.number(liquid, "liquid_density", 0, 1e6), solid
    if counts_waters:
        return _LIQUID_WATERS, solid
    own = [filled_volume(run) for run in runs if run.settings is not None]
    density = float(np.mean([1000 * guests / box for _, guests, box in own])) if own else math.nan
    if density > 0:
        return density, solid
    notes.append(
        f"the runs do not show how many guests are dissolved, so the rate takes {_CAGES} per nm³, "
        "as "
        "in a hydrate, and is an upper limit; give the real number with --liquid-density"
    )
    return _CAGES, solid
