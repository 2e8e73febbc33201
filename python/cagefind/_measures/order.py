"""The measure `order`: F3, F4, CHILL+ and MCG, and with an axis their profiles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cagefind._base import checks, papers
from cagefind._base.errors import CagefindError
from cagefind._base.records import Records, path_of
from cagefind._measures.charts import Chart, Graph, Heatmap, Series, look_up
from cagefind._measures.measure import Block, Events, Measure, Option, Tabulator

AXES = ("x", "y", "z")
# Of a heatmap, along each side.
_MOST_CELLS = 200


def check_axis(axis: object) -> str:
    if axis not in AXES:
        raise CagefindError(f"the axis of a profile must be x, y or z, not {axis!r}")
    return str(axis)


def check_bins(bins: object) -> int:
    return checks.whole_number(bins, "bins", 1, 10_000)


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
    yield Graph("Order parameters", "Mean value (dimensionless)", means)
    classes = {
        key.replace("_", " "): series.get("order", "chill", key)
        for key in reversed(series.members("order", "chill"))
        if key != "other"
    }
    yield Graph("CHILL+ classes", "Number of waters", classes)
    if series.members("profile"):
        yield _heatmap(series, "cage_density", "Cage density profile", "Cages per nm³")
        name = "F3" if means["F4"][0] is None else "F4"
        yield _heatmap(series, name.lower(), f"{name} profile", name)


def _heatmap(series: Series, key: str, title: str, z_title: str) -> Heatmap:
    positions = look_up(series.records[-1], ("profile", "position"))
    stride, every = (-(-len(items) // _MOST_CELLS) for items in (series.records, positions))
    rows = [look_up(record, ("profile", key))[::every] for record in series.records[::stride]]
    x, y, z = series.x[::stride], positions[::every], np.array(rows, dtype=float).T.round(4)
    return Heatmap(title, series.x_title, "Position (Å)", z_title, x, y, z)


ORDER = Measure(
    "order",
    keys={
        "order.f3": "",
        "order.f4": "",
        "order.chill.*": "",
        "order.mcg": "",
        "order.mcg3": "",
        "profile.*": "",
        "profile.position": "Å",
        "profile.cage_density": "nm⁻³",
    },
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
)
