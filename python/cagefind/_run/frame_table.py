"""A measure's table with one row per frame, from the columns of the records."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Arrays, Bytes, Flags, Floats, Integers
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
    #: Whether it is one of the measure's `newer_keys`.
    is_newer: bool


class Cells(NamedTuple):
    """The values that some records have for one table."""

    n_rows: int
    rows: Integers
    columns: Integers
    values: Floats
    #: Of each value.
    kinds: Bytes


class FrameTable:
    """The columns are known once every chunk has been through `learn`; only then can it `fill`."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._keys = list(dict.fromkeys([*_LEADING, *(key.split(".")[0] for key in measure.keys)]))
        self._columns: list[_Column] = []
        self._by_path: dict[Path, int] = {}
        self._by_pointer: dict[bytes, int] = {}
        #: For each column: the sum of its values, and whether any of them is no count.
        self._totals, self._are_fractional = np.zeros(0), np.zeros(0, bool)
        keys = ("".join(f"{name}\0" for name in key) for key in measure.newer_keys)
        #: Matches a path within one of those, if each of its names is ended by a zero.
        self._newer = re.compile("|".join(keys).replace("*", "[^\0]*") or "(?!)")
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
        columns, kinds = numbers.take(source_of), records.kinds.take(source_of)
        for path in self._measure.null_objects:
            is_null = (records.pointers == pointer_of(path)).take(source_of)
            values[is_null], kinds[is_null] = 0, COUNT
        return Cells(len(records), records.rows_of(cells), columns, values, kinds)

    def _add(self, path: Path, kind: int) -> int:
        if path in self._measure.null_objects:
            path, kind = (*path, self._measure.null_objects[path]), COUNT
        if path not in self._by_path:
            self._by_path[path] = len(self._columns)
            absent = 0 if kind == COUNT and path != ("step",) else np.nan
            group, is_type = self._keys.index(path[0]), path[0] == "counts"
            is_newer = bool(self._newer.match("\0".join(path) + "\0"))
            self._columns.append(_Column(self._name_of(path), group, is_type, absent, is_newer))
        return self._by_path[path]

    def _name_of(self, path: Path) -> str:
        if path[0] == "rings":
            return "_".join(path)
        return ".".join(path[1:] if path[1:] and path[0] in (self._measure.name, "kinds") else path)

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

    @cached_property
    def _layout(self) -> tuple[Integers, Floats, Flags]:
        """Each column's place in a row, the row of a frame that lacks all, and which are newer."""
        blank = np.array([self._columns[n].absent for n in self._order], float)
        return np.argsort(self._order), blank, np.array([c.is_newer for c in self._columns])

    def fill(self, cells: Cells) -> Floats:
        places, blank, is_newer = self._layout
        rows = np.full((cells.n_rows, len(blank)), blank)
        if is_newer.any():
            is_older = np.bincount(cells.rows, is_newer[cells.columns], cells.n_rows) == 0
            rows[np.ix_(is_older, places[is_newer])] = np.nan
        rows[cells.rows, places[cells.columns]] = cells.values
        return rows

    def as_arrays(self, chunks: Iterable[Records]) -> Arrays:
        picked = []
        for records in chunks:
            self.learn(records)
            picked.append(self.pick(records))
        columns = np.concatenate([self.fill(cells) for cells in picked]).T
        return {
            name: column.astype(float if is_fractional or np.isnan(column).any() else np.int64)
            for name, is_fractional, column in zip(
                self.names, self.are_fractional, columns, strict=True
            )
        }
