"""A measure's figures as plain data, and the records that they are made from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cagefind._base.arrays import Arrays, Floats
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple
from cagefind._base.records import BOX, Record, Records

MOST_POINTS = 2000
MOST_TYPES = 12
# A graph has a line for the first so many types that have this share of the cages.
_MOST_MAIN_TYPES, _MAIN_SHARE = 6, 0.03
STRAIN = "strain"


# Every chart starts with its name for `cagefind plot`, its title, and a caption of one line.


class Graph(NamedTuple):
    """Lines over time, with a value or None for each record of the Series."""

    name: str
    title: str
    caption: str
    y_title: str
    lines: dict[str, list[Any]]
    #: Whether the lines after the first are named after cage types, and so have their colours.
    by_type: bool = False
    #: Events, each at a place on the time axis.
    marks: Mapping[str, float] = {}
    #: Whether its values are points, which no line should join.
    is_scatter: bool = False
    #: Whether its lines are named after species, or start with their names.
    by_species: bool = False


class Curves(NamedTuple):
    """Lines that each have their own x and y."""

    name: str
    title: str
    caption: str
    x_title: str
    y_title: str
    curves: dict[str, tuple[Floats, Floats]]
    #: Whether they are the survival curves of cage types: steps, on a logarithmic x axis.
    are_lifetimes: bool = False
    by_species: bool = False
    #: The curves that are points, which no line should join.
    dots: tuple[str, ...] = ()


class Bars(NamedTuple):
    """A bar for each of some cage types, made of parts that are stacked."""

    name: str
    title: str
    caption: str
    y_title: str
    types: list[str]
    parts: dict[str, list[float]]
    x_title: str = "Type"


class Heatmap(NamedTuple):
    name: str
    title: str
    caption: str
    x_title: str
    y_title: str
    z_title: str
    #: Numbers, or the names of cage types.
    x: list[Any]
    y: list[Any]
    #: A row for each y, with NaN for no value.
    z: Floats


class Network(NamedTuple):
    """Types of cage, and how they turn into one another."""

    name: str
    title: str
    caption: str
    types: list[str]
    #: From one type to another, the net flow that way, and the events both ways.
    flows: list[tuple[str, str, int, int]]


Chart = Graph | Curves | Bars | Heatmap | Network


class Series:
    """The `count` records of a run, thinned to what a graph can show, and the run's tables.

    `against` is a key, or STRAIN, to take the place of time. `types` are the ones to show.
    """

    def __init__(
        self,
        chunks: Iterable[Records],
        count: int,
        table: Callable[[str], Arrays],
        against: str | None = None,
        types: Sequence[str] = (),
    ) -> None:
        self.table = table
        #: False for a slice of a run, which lacks the tracker's tables.
        self.has_events = True
        self.stride = max(1, -(-count // MOST_POINTS))
        self.records: list[Record] = []
        totals: Counter[str] = Counter()
        paths = (
            [(BOX, side) for side in "abc"]
            if against == STRAIN
            else [(against or "frame").split(".")]
        )
        first, columns = 0, []
        for chunk in chunks:
            totals.update(chunk.cages_by_type())
            places = range(first, first + len(chunk))
            rows = [i - first for i in places if i % self.stride == 0 or i == count - 1]
            self.records += map(chunk.__getitem__, rows)
            absent = 0 if paths[0][0] == "counts" else np.nan
            columns.append([chunk.column(*path, absent=absent)[rows] for path in paths])
            first += len(chunk)
        self.all_types = sorted(totals, key=lambda name: (-totals[name], name))
        self.types = [*types] or self.all_types[:MOST_TYPES]
        main = [name for name in self.types if totals[name] >= _MAIN_SHARE * totals.total()]
        self.main_types = (
            [*types]
            or (main[:_MOST_MAIN_TYPES] if self.all_types[_MOST_MAIN_TYPES:] else self.types)
            or self.types[:3]
        )
        self.means = {name: totals[name] / count for name in self.types}
        axes = {"time": "Time (ps)", "step": "Step", "frame": "Frame"}
        key = next(key for key in axes if key == "frame" or _runs_one_way(self.get(key)))
        self.x, self.x_key, self.x_title = self.get(key), key, axes[key]
        if against is not None:
            self.x, self.x_title = _axis(np.hstack(columns), against)

    def get(self, *path: str, absent: Any = None) -> list[Any]:
        """The number at a path in each record."""
        values = (look_up(record, path) for record in self.records)
        return [round(value, 5) if isinstance(value, int | float) else absent for value in values]

    def members(self, *path: str) -> list[str]:
        """The keys of an object in the first record."""
        found = look_up(self.records[0], path)
        return list(found) if isinstance(found, dict) else []

    def ends(self, *path: str) -> tuple[Any, Any]:
        """The numbers at a path in the first record and in the last."""
        return look_up(self.records[0], path), look_up(self.records[-1], path)

    def commonest(self, *path: str, most: int) -> list[str]:
        """The keys of an object of counts that have the largest sums."""
        totals: Counter[str] = Counter()
        for record in self.records:
            totals.update(look_up(record, path) or {})
        return [name for name, total in totals.most_common(most) if total > 0]

    def x_at(self, frame: float) -> float:
        """The place of a frame on the time axis."""
        frames = np.array(self.get("frame"))
        return float(self.x[int(np.abs(frames - frame).argmin())])


def _axis(columns: Floats, against: str) -> tuple[list[Any], str]:
    """Strain is the stretch of the box vector that changes most, from the first frame on."""
    if np.isnan(columns).all():
        raise CagefindError(
            f"the run has no {'box' if against == STRAIN else against} to plot against"
        )
    if against != STRAIN:
        return columns[0].round(6).tolist(), against
    strains = columns / columns[:, :1] - 1
    side = int(np.nan_to_num(np.abs(strains)).max(axis=1).argmax())
    return (100 * strains[side]).round(5).tolist(), f"Strain along {'xyz'[side]} (%)"


def look_up(record: Record, path: Iterable[str]) -> Any:
    """The value at a path; None where the record has no such key."""
    value: Any = record
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def change(first: float, last: float, form: str = ",") -> str:
    """The words for a finding: "goes from 2 to 354", or "is 2"."""
    before, after = format(first, form), format(last, form)
    return f"is {after}" if before == after else f"goes from {before} to {after}"


def _runs_one_way(values: list[Any]) -> bool:
    return None not in values and abs(np.sign(np.diff(values)).sum()) == len(values) - 1
