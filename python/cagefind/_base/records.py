"""The records of some frames, held as columns. A dictionary is made only when it is asked for."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Bytes, Floats, Integers, offsets_of
from cagefind._base.cached import cached_property
from cagefind._base.errors import DamagedError
from cagefind._base.light_types import NDArray
from cagefind._base.type_names import ByType

#: One frame's numbers, as `cagefind find --json` prints them.
Record = dict[str, Any]
#: The keys that lead to a value in a record.
Path = tuple[str, ...]

#: The key of the columns that are for the table of that name alone, and are in no Record.
BOX = "box"
#: The key of what tables, fits and notes need of a frame. It is in no Record either.
ASIDE = "aside"

_ARRAYS = ("column_pointers", "column_kinds", "record_sizes", "record_columns", "record_values")

COUNT, REAL, LIST, OBJECT, EMPTY_LIST = map(
    _core.VALUE_KINDS.index, ("count", "real", "list", "object", "empty_list")
)


@lru_cache(maxsize=1 << 16)
def path_of(pointer: bytes) -> Path:
    """The keys of a JSON Pointer (RFC 6901)."""
    keys = pointer.decode(errors="replace").removeprefix("/").split("/")
    if b"~" not in pointer:
        return tuple(keys)
    return tuple(key.replace("~1", "/").replace("~0", "~") for key in keys)


@lru_cache(maxsize=1 << 16)
def _place_of(pointer: bytes) -> tuple[Path, str]:
    """The path of a value's object, and its key in that."""
    path = path_of(pointer)
    return path[:-1], path[-1]


def record_of(result: _core.FrameResult) -> Record:
    return _finished(result.as_dict(_place_of))


def json_of(result: _core.FrameResult) -> str:
    """The same record as a line of JSON."""
    if line := result.as_json([BOX, ASIDE]):
        return line
    import json

    return json.dumps(record_of(result))


def _finished(record: Record) -> Record:
    record.pop(BOX, None)
    record.pop(ASIDE, None)
    if "counts" in record:
        record["counts"] = ByType(record["counts"])
    return record


@lru_cache(maxsize=1 << 10)
def pointer_of(path: Path) -> bytes:
    keys = (key.replace("~", "~0").replace("/", "~1") for key in path)
    return "".join(f"/{key}" for key in keys).encode(errors="replace")


def _as_arrays(pointers: Any, kinds: Any, sizes: Any, columns: Any, values: Any) -> Arrays:
    indices = {"record_sizes": np.asarray(sizes, "u4"), "record_columns": np.asarray(columns, "u4")}
    table = {"column_pointers": pointers, "column_kinds": kinds}
    return table | indices | {"record_values": np.asarray(values, float)}


class Records:
    """A sequence of records, made from the arrays of the core's RecordColumns."""

    def __init__(self, arrays: Arrays, unknown: re.Pattern[bytes] | None = None) -> None:
        self.arrays = {name: arrays[name] for name in _ARRAYS}
        #: Matches the pointers of counts that were not made. Other counts that are absent are 0.
        self.unknown = unknown
        #: For each column, where it is in a record and what kind of value it holds. A key has two
        #: columns if it is a count in some frames and null in others.
        self.pointers: NDArray[np.bytes_] = arrays["column_pointers"]
        self.kinds: Bytes = arrays["column_kinds"]
        #: The values of all frames in turn, with NaN for null, and the column of each.
        self.values: Floats = arrays["record_values"]
        self.columns = arrays["record_columns"]
        self._offsets = offsets_of(arrays["record_sizes"])
        self._under: dict[str, Integers] = {}

    @staticmethod
    def from_dicts(records: Iterable[Mapping[str, Any]]) -> Records:
        known: dict[tuple[Path, int], int] = {}
        sizes, columns, values = [], [], []
        for record in records:
            cells = list(_flatten(record, ()))
            sizes.append(len(cells))
            columns += [known.setdefault((path, kind), len(known)) for path, kind, _ in cells]
            values += [value for _, _, value in cells]
        pointers = np.array([pointer_of(path) for path, _ in known], "S")
        kinds = np.array([kind for _, kind in known], np.uint8)
        return Records(_as_arrays(pointers, kinds, sizes, columns, values))

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __iter__(self) -> Iterator[Record]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, place: int) -> Record:
        place = range(len(self))[place]
        cells = slice(self._offsets[place], self._offsets[place + 1])
        columns = self.columns[cells]
        places = [*map(_place_of, self.pointers.take(columns).tolist())]
        return _finished(_core.make_record(places, self.kinds.take(columns), self.values[cells]))

    def columns_under(self, key: str) -> Integers:
        """The columns at a key of the top level, or within it."""
        if key not in self._under:
            prefix = pointer_of((key, ""))
            heads = self.pointers.astype(f"S{len(prefix)}")
            self._under[key] = np.flatnonzero((heads == prefix) | (heads == prefix[:-1]))
        return self._under[key]

    def between(self, start: int, stop: int) -> Records:
        """The records from place `start` up to `stop`, so far as there are any."""
        start, stop = (min(max(place, 0), len(self)) for place in (start, stop))
        if stop - start == len(self):
            return self
        cells = slice(self._offsets[start], self._offsets[stop])
        sizes, columns = self.arrays["record_sizes"][start:stop], self.columns[cells]
        return Records(
            _as_arrays(self.pointers, self.kinds, sizes, columns, self.values[cells]), self.unknown
        )

    def take(self, places: list[int]) -> Records:
        """The records at these places, with only the columns that they have."""
        cells = np.concatenate([np.arange(*self._offsets[i : i + 2]) for i in places])
        used, columns = np.unique(self.columns[cells], return_inverse=True)
        sizes, values = self.arrays["record_sizes"][places], self.values[cells]
        arrays = _as_arrays(self.pointers[used], self.kinds[used], sizes, columns, values)
        return Records(arrays, self.unknown)

    def rows_of(self, cells: Integers) -> Integers:
        """The place of the record that each of some values belongs to."""
        return np.searchsorted(self._offsets[1:], cells, side="right")

    def column(self, *path: str, absent: float = np.nan) -> Floats:
        """The number at a path in each record."""
        return self.index.values(pointer_of(path), absent)

    def count_of(self, *path: str) -> int:
        """How many records have a number or null at a path."""
        return len(self._cells(path))

    def is_count(self, *path: str) -> bool:
        return COUNT in self.kinds.take(self.columns.take(self._cells(path))).tobytes()

    def lists(self, *path: str) -> Floats:
        """The list at a path, with a row for each record."""
        items = self.values[self._cells(path)]
        if len(items) % len(self):
            raise DamagedError(f"the lists of {'.'.join(path)} are damaged: their lengths differ")
        return items.reshape(len(self), -1)

    def items(self, *path: str) -> tuple[Integers, Floats]:
        """The items of the lists at a path, whatever their lengths, and the record of each."""
        cells = self._cells(path)
        cells = cells[self.kinds[self.columns[cells]] == LIST]
        return self.rows_of(cells), self.values[cells]

    def members(self, *path: str) -> list[str]:
        """The keys that an object has in any of the records."""
        head = pointer_of((*path, ""))
        inside = self.pointers[np.char.startswith(self.pointers, head)].tolist()
        return list(dict.fromkeys(path_of(pointer)[len(path)] for pointer in inside))

    def stamps(self, rows: Integers) -> Arrays:
        """The first columns of a table whose rows are of these records."""
        return {
            "frame": self.column("frame").astype(np.int64)[rows],
            "time": self.column("time")[rows],
        }

    @cached_property
    def index(self) -> _core.RecordIndex:
        pointers, columns = np.ascontiguousarray(self.pointers), np.asarray(self.columns, "u4")
        kinds, values = self.kinds.astype("u1").tobytes(), np.asarray(self.values, float)
        return _core.RecordIndex(pointers, kinds, self._offsets, columns, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Records, (self.arrays, self.unknown)

    def cages_by_type(self) -> dict[str, int]:
        """In all the records together."""
        return self.index.totals(b"/counts/")

    def _cells(self, path: Path) -> Integers:
        return self.index.cells(pointer_of(path))


def numbers_in(record: Record) -> Iterator[tuple[str, float]]:
    """Each with its path, with dots. Lists and nulls are left out."""
    for path, kind, value in _flatten(record, ()):
        if kind in (COUNT, REAL) and value is not None:
            yield ".".join(path), value


def _flatten(record: Mapping[str, Any], parents: Path) -> Iterator[tuple[Path, int, float | None]]:
    for key, value in record.items():
        path = (*parents, key)
        if isinstance(value, dict):
            yield from _flatten(value, path) if value else [(path, OBJECT, 0)]
        elif isinstance(value, list):
            yield from [(path, LIST, item) for item in value] or [(path, EMPTY_LIST, 0)]
        else:
            yield path, COUNT if isinstance(value, int | numbers.Integral) else REAL, value
