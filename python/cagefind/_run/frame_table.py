"""A measure's table with one row per frame, from the columns of the records."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Arrays, Floats, Integers
from cagefind._base.cached import cached_property
from cagefind._base.records import COUNT, REAL, Path, Records, path_of, pointer_of
from cagefind._measures.measure import Measure

_LEADING = ("frame", "time", "step")


class _Column(NamedTuple):
    name: str
    #: The place of its top key among the measure's.
    group: int
    is_type: bool
    #: What it holds for a frame that lacks it: a count of nothing, but no mean.
    absent: float
    pointer: bytes


class Cells(NamedTuple):
    """The values that some records have for one table."""

    n_rows: int
    rows: Integers
    columns: Integers
    values: Floats
    #: As in Records.
    unknown: re.Pattern[bytes] | None


def column_name(measure: Measure, path: Path) -> str:
    if path[0] == "rings":
        return "_".join(path)
    return ".".join(path[1:] if path[1:] and path[0] in (measure.name, "kinds") else path)


class FrameTable:
    """The columns are known once every chunk has been through `learn`; only then can it `fill`."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._keys = list(
            dict.fromkeys([*_LEADING, *(key.split(".")[0] for key in measure.record_keys)])
        )
        self._columns: list[_Column] = []
        self._by_path: dict[Path, int] = {}
        self._by_pointer: dict[bytes, int] = {}
        #: For each column: the sum of its values, and whether any of them is no count.
        self._totals, self._are_fractional = np.zeros(0), np.zeros(0, bool)
        self._add(("frame",), COUNT)
        self._add(("time",), REAL)

    def learn(self, records: Records) -> None:
        numbers, count = self._numbers_of(records), len(self._columns)
        sums, n_known = records.sums
        is_own = numbers >= 0
        self._totals.resize(count, refcheck=False)
        self._totals += np.bincount(numbers[is_own], sums[is_own], count)
        self._are_fractional.resize(count, refcheck=False)
        self._are_fractional[numbers[is_own & (n_known > 0) & (records.kinds == REAL)]] = True

    def _numbers_of(self, records: Records) -> Integers:
        """For each column of the records, that of the table, or -1."""
        sources = np.concatenate([records.columns_under(key) for key in self._keys])
        kinds = records.kinds[sources]
        sources = sources[(kinds == COUNT) | (kinds == REAL)]
        pointers = records.pointers[sources].tolist()
        known = np.fromiter(map(self._by_pointer.get, pointers, repeat(-1)), np.int64)
        for new in np.flatnonzero(known < 0).tolist():
            number = self._add(path_of(pointers[new]), records.kinds.item(sources[new]))
            known[new] = self._by_pointer[pointers[new]] = number
        numbers = np.full(len(records.pointers), -1)
        numbers[sources] = known
        return numbers

    def pick(self, records: Records) -> Cells:
        numbers = self._numbers_of(records)
        cells = np.flatnonzero((numbers >= 0).take(records.columns))
        source_of, values = records.columns.take(cells), records.values.take(cells)
        for path in self._measure.null_objects:
            values[(records.pointers == pointer_of(path)).take(source_of)] = 0
        rows = records.rows_of(cells)
        return Cells(len(records), rows, numbers.take(source_of), values, records.unknown)

    def _add(self, path: Path, kind: int) -> int:
        if path in self._measure.null_objects:
            path, kind = (*path, self._measure.null_objects[path]), COUNT
        if path not in self._by_path:
            self._by_path[path] = len(self._columns)
            absent = 0 if kind == COUNT and path != ("step",) else np.nan
            group, is_type = self._keys.index(path[0]), path[0] == "counts"
            column = _Column(
                column_name(self._measure, path), group, is_type, absent, pointer_of(path)
            )
            self._columns.append(column)
        return self._by_path[path]

    @cached_property
    def _order(self) -> list[int]:
        """By the measure's keys, and then as they were met; but types come commonest first."""

        def rank(number: int) -> tuple[int, float, str]:
            column = self._columns[number]
            if column.is_type:
                return column.group, -self._totals[number], column.name
            return column.group, number, ""

        return sorted(range(len(self._columns)), key=rank)

    @property
    def names(self) -> list[str]:
        return [self._columns[number].name for number in self._order]

    @property
    def are_fractional(self) -> list[bool]:
        return [*map(bool, self._are_fractional[self._order])]

    @property
    def types(self) -> list[str]:
        """The names of the columns that count a type of cage."""
        return [self._columns[n].name for n in self._order if self._columns[n].is_type]

    @cached_property
    def _layout(self) -> tuple[Integers, Floats]:
        """Each column's place in a row, and the row of a frame that lacks all."""
        return np.argsort(self._order), np.array(
            [self._columns[n].absent for n in self._order], float
        )

    def fill(self, cells: Cells) -> Floats:
        places, blank = self._layout
        rows = np.full((cells.n_rows, len(blank)), blank)
        if cells.unknown is not None:
            rows[:, places[[bool(cells.unknown.match(c.pointer)) for c in self._columns]]] = np.nan
        rows[cells.rows, places[cells.columns]] = cells.values
        return rows

    def as_arrays(self, chunks: Iterable[Records]) -> Arrays:
        picked = []
        for records in chunks:
            self.learn(records)
            picked.append(self.pick(records))
        columns = np.concatenate([self.fill(cells) for cells in picked]).T
        return {
            name: column.astype(float if is_real or np.isnan(column).any() else np.int64)
            for name, is_real, column in zip(self.names, self.are_fractional, columns, strict=True)
        }
