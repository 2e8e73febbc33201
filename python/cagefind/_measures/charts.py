"""A measure's figures as plain data, and the records that they are made from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Arrays, Floats
from cagefind._base.records import Record, Records

MOST_POINTS = 2000
MOST_TYPES = 12


class Graph(NamedTuple):
    """Lines over time, with a value or None for each record of the Series."""

    title: str
    y_title: str
    lines: dict[str, list[Any]]
    #: Whether the lines after the first are named after cage types, and so have their colours.
    by_type: bool = False


class Survival(NamedTuple):
    """For each cage type, some durations and the fraction that lasts longer."""

    title: str
    x_title: str
    curves: dict[str, tuple[Floats, Floats]]


class Curves(NamedTuple):
    """Lines that each have their own x and y."""

    title: str
    x_title: str
    y_title: str
    curves: dict[str, tuple[Floats, Floats]]


class Heatmap(NamedTuple):
    title: str
    x_title: str
    y_title: str
    z_title: str
    #: Numbers, or the names of cage types.
    x: list[Any]
    y: list[Any]
    #: A row for each y, with NaN for no value.
    z: Floats


Chart = Graph | Survival | Curves | Heatmap


class Series:
    """The `count` records of a run, thinned to what a graph can show, and the run's tables."""

    def __init__(
        self, chunks: Iterable[Records], count: int, table: Callable[[str], Arrays]
    ) -> None:
        self.table = table
        self.stride = max(1, -(-count // MOST_POINTS))
        self.records: list[Record] = []
        totals: Counter[str] = Counter()
        first = 0
        for chunk in chunks:
            totals.update(chunk.totals("counts"))
            for place in range(first, first + len(chunk)):
                if place % self.stride == 0 or place == count - 1:
                    self.records.append(chunk[place - first])
            first += len(chunk)
        self.all_types = sorted(totals, key=lambda name: (-totals[name], name))
        self.types = self.all_types[:MOST_TYPES]
        self.means = {name: totals[name] / count for name in self.types}
        axes = {"time": "Time (ps)", "step": "Step", "frame": "Frame"}
        key = next(key for key in axes if key == "frame" or _runs_one_way(self.get(key)))
        self.x, self.x_title = self.get(key), axes[key]

    def get(self, *path: str, absent: Any = None) -> list[Any]:
        """The number at a path in each record."""
        values = (look_up(record, path) for record in self.records)
        return [round(value, 5) if isinstance(value, int | float) else absent for value in values]

    def members(self, *path: str) -> list[str]:
        """The keys of an object in the first record."""
        found = look_up(self.records[0], path)
        return list(found) if isinstance(found, dict) else []


def look_up(record: Record, path: Iterable[str]) -> Any:
    """None where the record has no such key."""
    value: Any = record
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _runs_one_way(values: list[Any]) -> bool:
    return None not in values and abs(np.sign(np.diff(values)).sum()) == len(values) - 1
