"""The records of some frames, held as columns. A dictionary is made only when it is asked for."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Floats, Integers, offsets_of, row_numbers
from cagefind._base.cached import cached_property
from cagefind._base.errors import DamagedError

#: One frame's numbers, as `cagefind find --json` prints them.
Record = dict[str, Any]
#: The keys that lead to a value in a record.
Path = tuple[str, ...]

COUNT, REAL, LIST, OBJECT = map(_core.VALUE_KINDS.index, ("count", "real", "list", "object"))


@lru_cache(maxsize=1 << 16)
def path_of(pointer: bytes) -> Path:
    """From a JSON Pointer (RFC 6901)."""
    keys = pointer.decode(errors="replace").removeprefix("/").split("/")
    return tuple(key.replace("~1", "/").replace("~0", "~") for key in keys)


def pointer_of(path: Path) -> bytes:
    keys = (key.replace("~", "~0").replace("/", "~1") for key in path)
    return "".join(f"/{key}" for key in keys).encode(errors="replace")


class Records:
    """A sequence of records, made from the arrays of the core's RecordColumns."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        #: For each column, where it is in a record and what kind of value it holds. A key has two
        #: columns if it is a count in some frames and null in others.
        self.pointers: list[bytes] = arrays["column_pointers"].tolist()
        self.kinds: list[int] = arrays["column_kinds"].tolist()
        #: The values of all frames in turn, with NaN for null, and the column of each.
        self.values: Floats = arrays["record_values"]
        self.columns = arrays["record_columns"]
        self._offsets = offsets_of(arrays["record_sizes"])

    @staticmethod
    def from_dicts(records: Iterable[Mapping[str, Any]]) -> Records:
        known: dict[tuple[Path, int], int] = {}
        sizes, columns, values = [], [], []
        for record in records:
            cells = list(_flatten(record, ()))
            sizes.append(len(cells))
            columns += [known.setdefault((path, kind), len(known)) for path, kind, _ in cells]
            values += [value for _, _, value in cells]
        return Records(
            {
                "column_pointers": np.array([pointer_of(path) for path, _ in known], "S"),
                "column_kinds": np.array([kind for _, kind in known], np.uint8),
                "record_sizes": np.array(sizes, np.uint32),
                "record_columns": np.array(columns, np.uint32),
                "record_values": np.array(values, np.float64),
            }
        )

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __iter__(self) -> Iterator[Record]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, place: int) -> Record:
        place = range(len(self))[place]
        cells = slice(self._offsets[place], self._offsets[place + 1])
        record: Record = {}
        parent, parent_path = record, None
        for column, value in zip(
            self.columns[cells].tolist(), self.values[cells].tolist(), strict=True
        ):
            path, key, kind = self._places[column]
            if path != parent_path:
                parent, parent_path = record, path
                for name in path:
                    parent = parent.setdefault(name, {})
            if value != value:
                value = None
            elif kind == COUNT:
                value = int(value)
            if kind == LIST:
                parent.setdefault(key, []).append(value)
            else:
                parent[key] = {} if kind == OBJECT else value
        return record

    @cached_property
    def _places(self) -> list[tuple[Path, str, int]]:
        paths = map(path_of, self.pointers)
        return [(path[:-1], path[-1], kind) for path, kind in zip(paths, self.kinds, strict=True)]

    def after(self, count: int) -> Records:
        """Without the first `count`."""
        start = self._offsets[count]
        rest = {
            "record_sizes": self.arrays["record_sizes"][count:],
            "record_columns": self.columns[start:],
            "record_values": self.values[start:],
        }
        return Records(self.arrays | rest)

    @cached_property
    def rows(self) -> Integers:
        """For each value, the place of its record."""
        return row_numbers(self._offsets)

    @cached_property
    def sums(self) -> Floats:
        """Of each column; NaN for one that has no value but null."""
        known = ~np.isnan(self.values)
        columns, count = self.columns[known], len(self.pointers)
        sums = np.bincount(columns, self.values[known], count)
        return np.where(np.bincount(columns, minlength=count) > 0, sums, np.nan)

    def column(self, *path: str, absent: float = np.nan) -> Floats:
        """The number at a path in each record."""
        cells = self._cells(path)
        values = np.full(len(self), absent, np.float64)
        values[self.rows[cells]] = self.values[cells]
        return values

    def lists(self, *path: str) -> Floats:
        """The list at a path, with a row for each record."""
        items = self.values[self._cells(path)]
        if len(items) % len(self):
            raise DamagedError(f"the lists of {'.'.join(path)} are damaged: their lengths differ")
        return items.reshape(len(self), -1)

    def totals(self, key: str) -> dict[str, int]:
        """The sums over all records of the counts in one of their objects."""
        prefix, sums = pointer_of((key, "")), self.sums.tolist()
        return {
            path_of(pointer)[-1]: int(total)
            for pointer, total in zip(self.pointers, sums, strict=True)
            if pointer.startswith(prefix) and total > 0
        }

    def _cells(self, path: Path) -> Integers:
        is_wanted = self.arrays["column_pointers"] == pointer_of(path)
        return np.flatnonzero(is_wanted.take(self.columns) if is_wanted.any() else [])


def _flatten(record: Mapping[str, Any], parents: Path) -> Iterator[tuple[Path, int, float | None]]:
    for key, value in record.items():
        path = (*parents, key)
        if isinstance(value, dict):
            yield from _flatten(value, path) if value else [(path, OBJECT, 0)]
        elif isinstance(value, list):
            yield from ((path, LIST, item) for item in value)
        else:
            yield path, COUNT if isinstance(value, int | numbers.Integral) else REAL, value
