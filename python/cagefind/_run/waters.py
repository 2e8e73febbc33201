"""The measures' values for each water, and the threshold that tells a solid's from a liquid's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._measures.solid_rule import degree_of
from cagefind._run.analyser import Analyser, Job
from cagefind._run.settings import Settings, check_settings, keywords, without_cages
from cagefind._run.signatures import taking
from cagefind._search.cages import Cages, selection_of, values_of
from cagefind._search.columns import Column
from cagefind._search.prepared import as_frame


@taking(keywords(without=("smooth",)))
def measure_waters(
    frame: Frame,
    measures: str | Iterable[str] = ("order", "steinhardt", "network", "ice"),
    *,
    threads: int | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The order parameters of each water of a frame.

    Parameters
    ----------
    frame : Frame
    measures : str or list of str
        Any of "order", "steinhardt", "network", "ice" and "solid".
    threads : int, optional
        By default every CPU that the process may use.
    **options
        The keywords of `analyze`, such as `cutoff` (Å), `degrees` and `solid`.

    Returns
    -------
    dict of str to (n,) array
        An entry for each of `frame.oxygens`, with NaN where a water has too few neighbours.

        - "order": `f3`, `f4` (if there are hydrogens) and the class `chill`.
        - "steinhardt": `q6`, `qbar6` and so on, for each degree.
        - "network": `tetrahedral`, the water's `bonds`, the `rings` through it, and whether it
          counts in `dhop`.
        - "ice": the classes `ice` ("hexagonal", "cubic", "mixed" or "other") and `ice_chill`.
        - "solid": whether it is `solid`.
        - With the option `within`, whether it is `within`.

    Examples
    --------
    >>> import cagefind
    >>> frame = cagefind.read("examples/methane.gro")
    >>> values = cagefind.measure_waters(frame, "steinhardt,network", degrees=6)
    >>> sorted(values)
    ['bonds', 'dhop', 'q6', 'qbar6', 'rings', 'tetrahedral']
    >>> values["tetrahedral"][:3].round(2).tolist()
    [0.96, 0.96, 0.88]
    """
    settings = check_settings(measures, options)
    for measure in settings.measures:
        if not (measure.has_water_columns or settings.wants_all):
            raise CagefindError(f"the measure {measure.name} has no values for each water")
    return water_values(as_frame(frame), settings, checks.thread_count(threads), with_names=True)


def water_values(
    frame: Frame, settings: Settings, threads: int, with_names: bool = False
) -> Arrays:
    """The columns of the measures that have any for waters, by their names."""
    measures = tuple(measure for measure in settings.measures if measure.has_water_columns)
    settings = settings._replace(measures=measures, options={**settings.options, "profile": None})
    if not any(measure.uses_cages(settings.options) for measure in measures):
        settings = without_cages(settings)
    cages = Analyser(water_job(settings))(frame, threads).cages
    assert cages is not None
    return water_columns(cages, settings, with_names)


def water_job(settings: Settings) -> Job:
    return Job(settings, keeps_cages=True, wanted=tuple(c.key for c in settings.columns))


def water_columns(cages: Cages, settings: Settings, with_names: bool = False) -> Arrays:
    """The columns of a frame that a `water_job` analysed. Without names, a class is a number."""
    columns = [column for column in settings.columns if column.owner == "water"]
    columns += [Column("water.within", "", bool)] if settings.search.within else []
    if selection_of(cages).frame.hydrogens is None:
        columns = [column for column in columns if column.name != "f4"]
    if not with_names:
        columns = [c._replace(kind=int) if c.kind is str else c for c in columns]
    return {
        column.name: values_of(column, cages) for column in sorted(columns, key=lambda c: c.key)
    }


class Threshold(NamedTuple):
    """The result of `find_threshold`.

    Attributes
    ----------
    rule : str
        For the option `solid`, as in "qbar6 > 0.36".
    value : float
        The number on the right of the rule.
    mislabelled : float
        The mean of the next two.
    solid_mislabelled : float
        The share of the solid's waters that the rule takes for liquid.
    liquid_mislabelled : float
        The share of the liquid's waters that it takes for solid.
    """

    rule: str
    value: float
    mislabelled: float
    solid_mislabelled: float
    liquid_mislabelled: float


def find_threshold(
    solid: Frame | Iterable[Frame],
    liquid: Frame | Iterable[Frame],
    quantities: str | Iterable[str] = "qbar6",
    *,
    steinhardt_cutoff: float = 3.5,
    threads: int | None = None,
) -> Threshold:
    """The threshold on Steinhardt's parameters that best tells a solid from a liquid.

    It is where the two histograms cross, so that the fewest waters are mislabelled. With two
    quantities, it is a line at right angles to Fisher's discriminant.

    Parameters
    ----------
    solid, liquid : Frame, or a Trajectory or list of them
        Each phase on its own, with the model and the temperature of the run that is to be analysed.
    quantities : str or list of str
        One or two, such as "qbar6" or "qbar3,qbar12".
    steinhardt_cutoff : float
        The furthest neighbour, in Å. Give the run the same.
    threads : int, optional
        By default every CPU that the process may use.

    Returns
    -------
    Threshold

    Examples
    --------
    >>> import cagefind
    >>> hydrate = cagefind.read("examples/sI.cif").repeat(3, 3, 3)
    >>> solution = cagefind.read("examples/nucleation.lammpstrj.xz")
    >>> found = cagefind.find_threshold(hydrate, solution, "qbar3")
    >>> found.rule, round(found.mislabelled, 2)
    ('qbar3 < 0.123589', 0.05)
    """
    names = checks.names(quantities, "quantities")
    if not 1 <= len(set(names)) == len(names) <= 2:
        raise CagefindError(f"a threshold takes one quantity or two, not {quantities!r}")
    options = {"degrees": [*map(degree_of, names)], "steinhardt_cutoff": steinhardt_cutoff}
    settings, count = check_settings("steinhardt", options), checks.thread_count(threads)

    def sample(frames: Any, phase: str) -> Floats:
        is_many = isinstance(frames, Iterable) and not isinstance(frames, str)
        each = (
            water_values(as_frame(frame), settings, count)
            for frame in (frames if is_many and not hasattr(frames, "positions") else [frames])
        )
        rows = [np.column_stack([columns[name] for name in names]) for columns in each]
        values: Floats = np.concatenate([np.empty((0, len(names))), *rows])
        values = values[~np.isnan(values).any(axis=1)]
        if len(values) < 2:
            raise CagefindError(f"the {phase} has no waters with neighbours")
        return values

    of_solid, of_liquid = sample(solid, "solid"), sample(liquid, "liquid")
    weights = _discriminant(of_solid, of_liquid)
    high, low = of_solid @ weights, of_liquid @ weights
    limit = _crossing(high, low)
    missed, false = float(np.mean(high <= limit)), float(np.mean(low > limit))
    sign = float(weights[0])
    rule = names[0] + "".join(
        f" {'-' if sign * weight < 0 else '+'} {abs(weight):g}*{name}"
        for name, weight in zip(names[1:], weights[1:], strict=True)
    )
    rule += f" {'>' if sign > 0 else '<'} {sign * limit:g}"
    return Threshold(rule, sign * limit, (missed + false) / 2, missed, false)


def _discriminant(solid: Floats, liquid: Floats) -> Floats:
    """Weights whose sum is higher in the solid. The first is ±1, and the other as it is printed."""
    spread = sum(np.atleast_2d(np.cov(each.T)) for each in (solid, liquid))
    spread += 1e-12 * np.eye(solid.shape[1])  # an ideal crystal has none
    weights = np.linalg.solve(spread, solid.mean(axis=0) - liquid.mean(axis=0))
    if weights[0] == 0:
        raise CagefindError("the solid and the liquid do not differ")
    return np.array([float(f"{weight:.4g}") for weight in weights / abs(weights[0])])


def _crossing(high: Floats, low: Floats) -> float:
    """Midway between two values, and as it is printed."""
    values = np.unique(np.concatenate([high, low]))
    shares = [np.searchsorted(np.sort(each), values, "right") / len(each) for each in (high, low)]
    best = int(np.argmin(shares[0] - shares[1]))
    return float(f"{values[best : best + 2].mean():.6g}")
