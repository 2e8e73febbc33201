"""The measure `order`: F3, F4, CHILL+ and MCG, and with an axis their profiles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cagefind._base import checks, papers
from cagefind._base.errors import CagefindError
from cagefind._base.records import Records, path_of
from cagefind._measures.charts import Chart, Graph, Heatmap, Series, look_up
from cagefind._measures.measure import Block, Events, Measure, Option, Tabulator, keys_in

AXES = ("x", "y", "z")
# Of a heatmap, along each side.
_MOST_CELLS = 200


def check_axis(axis: object) -> str:
    if axis not in AXES:
        raise CagefindError(f"the axis of a profile must be x, y or z, not {axis!r}")
    return str(axis)


def check_bins(bins: object) -> int:
    return checks.whole_number(bins, "bins", 1, 10_000)


def _limit(name: str, default: float, high: float, help: str, metavar: str) -> Option:
    def check(value: object) -> float:
        return checks.number(value, name, 0, high)

    return Option(name, default, check, f"{help} ({default})", float, metavar, turns_on=True)


def _count(name: str, default: int | None, help: str) -> Option:
    def check(value: object) -> int | None:
        return None if value is default is None else checks.whole_number(value, name, 1)

    return Option(name, default, check, help, turns_on=True)


#: When two guests are linked in MCG.
MCG_LIMITS = (
    _limit("mcg_guest_cutoff", 9, 15, "the furthest that two linked guests are apart", "A"),
    _limit("mcg_water_cutoff", 6, 15, "the furthest that their waters are from each", "A"),
    _limit("mcg_angle", 45, 89, "the half-angle of the cones that hold the waters", "DEG"),
    _count("mcg_waters", 5, "the fewest waters that link two guests (5)"),
    _count("mcg_max_waters", None, "the most, such as 5 for exactly five (default: any number)"),
)


def check_mcg_limits(options: Mapping[str, Any]) -> None:
    least, most = options["mcg_waters"], options["mcg_max_waters"]
    if most is not None and most < least:
        raise CagefindError(f"mcg_max_waters must be at least mcg_waters ({least}), not {most}")


def _halo(options: Mapping[str, Any]) -> float:
    """The links of a guest's neighbours count. With the usual limits, the search sees them all."""
    return max(2 * float(options["mcg_guest_cutoff"]) + float(options["mcg_water_cutoff"]) - 24, 0)


class _Profiles(Tabulator):
    name, option = "profiles", "profile"

    def add(self, records: Records, events: Events | None) -> Block | None:
        paths = [*map(path_of, records.pointers[records.columns_under("profile")].tolist())]
        if not paths:
            return None
        columns = {path[-1]: records.lists(*path).ravel() for path in paths}
        bins = records.lists(*paths[0]).shape[1]
        frames, times = records.column("frame").astype(np.int64), records.column("time")
        return {"frame": frames.repeat(bins), "time": times.repeat(bins)} | columns


def _figures(series: Series) -> Iterator[Chart]:
    means = {"F4": series.get("order", "f4"), "F3": series.get("order", "f3")}
    caption = "F3 falls as water freezes. F4 rises from 0 in a liquid to 0.7 or more in a hydrate."
    yield Graph("order", "F3 and F4", caption, "Mean value", means)
    classes = {
        key.replace("_", " "): series.get("order", "chill", key)
        for key in reversed(series.members("order", "chill"))
        if key != "other"
    }
    caption = "The waters that CHILL+ takes for hydrate or ice, by the twist of their bonds."
    yield Graph("chill", "CHILL+ classes", caption, "Number of waters", classes)
    sizes = {"MCG-1": series.get("order", "mcg"), "MCG-3": series.get("order", "mcg3")}
    caption = "The largest cluster of guests that water links, each with one link or with three."
    yield Graph("mcg", "Mutually coordinated guests", caption, "Number of guests", sizes)
    if "cage_density" in series.members("profile"):
        yield _heatmap(series, "cage_density", "Cage density", "Cages per nm³")
    if series.members("profile"):
        name = "F3" if means["F4"][0] is None else "F4"
        yield _heatmap(series, name.lower(), name, name)


def _heatmap(series: Series, key: str, quantity: str, z_title: str) -> Heatmap:
    positions = look_up(series.records[-1], ("profile", "position"))
    stride, every = (-(-len(items) // _MOST_CELLS) for items in (series.records, positions))
    rows = [look_up(record, ("profile", key))[::every] for record in series.records[::stride]]
    x, y, z = series.x[::stride], positions[::every], np.array(rows, dtype=float).T.round(4)
    caption = f"{quantity} in slabs across the box, over time."
    titles = series.x_title, "Position (Å)", z_title
    return Heatmap(f"{key}_profile", f"{quantity} profile", caption, *titles, x, y, z)


ORDER = Measure(
    "order",
    keys=keys_in("order", "f3 f4 chill.* mcg mcg3")
    | keys_in("profile", "*", position="Å", cage_density="nm⁻³"),
    options=(
        Option(
            "profile",
            None,
            lambda axis: None if axis is None else check_axis(axis),
            "profiles of order and cages along this axis",
            parse=str,
            metavar=None,
            choices=AXES,
            turns_on=True,
        ),
        Option("bins", 25, check_bins, "slabs in a profile (25)", needs="profile"),
        Option(
            "mcg",
            (),
            lambda names: checks.names(names, "mcg"),
            "the guests that count in MCG (default: all but ions)",
            parse=str,
            metavar="NAME,...",
            turns_on=True,
        ),
        *MCG_LIMITS,
    ),
    summary={"F3": ("order", "f3"), "F4": ("order", "f4"), "MCG-1": ("order", "mcg")},
    figures=_figures,
    tables=(_Profiles,),
    papers=(papers.F3, papers.F4, papers.CHILL_PLUS, papers.MCG),
    series=(("order", "mcg"), ("order", "mcg3")),
    by_blocks=True,
    uses_guests=True,
    uses_hydrogens=True,
    uses_neighbours=True,
    halo=_halo,
    needs_cages=False,
)
