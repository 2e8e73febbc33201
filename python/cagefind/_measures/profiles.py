"""Profiles: along an axis, about the largest solid, or by the distance from a species."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.records import Records
from cagefind._measures.charts import Chart, Curves, Heatmap, Series, look_up
from cagefind._measures.measure import Block, Events, Measure, Tabulator

# Of a heatmap, along each side.
_MOST_CELLS = 200


class ProfileTable(Tabulator):
    """Its columns are the first chunk's."""

    name, option = "profiles", "profile"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._names: list[str] = []

    def add(self, records: Records, events: Events | None) -> Block | None:
        self._names = self._names or records.members("profile")
        if not (self._names and len(records)):
            return None
        bins = records.lists("profile", self._names[0]).shape[1]

        def column(name: str) -> Floats:
            rows, values = records.items("profile", name)
            if len(values) == bins * len(records) or len(values) % bins:
                return records.lists("profile", name).ravel()
            cells = np.full((len(records), bins), np.nan)  # a species may be in only some frames
            cells[rows[::bins]] = values.reshape(-1, bins)
            return cells.ravel()

        stamps = records.stamps(np.arange(len(records)).repeat(bins))
        return stamps | {name: column(name) for name in self._names}


def profile_figures(series: Series, order: str) -> Iterator[Chart]:
    """`order` is F3 or F4."""
    names = series.members("profile")
    if "cage_density" in names:
        yield _heatmap(series, "cage_density", "Cage density", "Cages per nm³")
    if names:
        yield _heatmap(series, order.lower(), order, order)
    if "water_density" not in names:
        return
    late = series.records[-max(len(series.records) // 10, 1) :]

    def mean(key: str) -> Floats:
        rows = np.array([x for each in late if (x := look_up(each, ("profile", key)))], float)
        counts = np.count_nonzero(~np.isnan(rows), axis=0)
        means: Floats = np.nansum(rows, axis=0) / np.where(counts, counts, np.nan)
        return means.round(4)

    species = {key.removeprefix("density_"): key for key in names if key.startswith("density_")}
    keys = {"water": "water_density", **dict([*species.items()][:5])}
    if "cage_density" in names:
        keys["cages"] = "cage_density"
    curves = {
        name: (mean("position"), mean(key))
        for name, key in keys.items()
        if look_up(late[-1], ("profile", key))
    }
    caption = "The water, the guests and the cages in each bin, over the last tenth of the run."
    yield Curves(
        "densities",
        "Density profiles",
        caption,
        "Position (Å)",
        "Number per nm³",
        curves,
        by_species=True,
    )


def _heatmap(series: Series, key: str, quantity: str, z_title: str) -> Heatmap:
    positions = look_up(series.records[-1], ("profile", "position"))
    stride, every = (-(-len(items) // _MOST_CELLS) for items in (series.records, positions))
    rows = [look_up(record, ("profile", key))[::every] for record in series.records[::stride]]
    x, y, z = series.x[::stride], positions[::every], np.array(rows, dtype=float).T.round(4)
    caption = f"{quantity} in the bins of the profile, over time."
    titles = series.x_title, "Position (Å)", z_title
    return Heatmap(f"{key}_profile", f"{quantity} profile", caption, *titles, x, y, z)
