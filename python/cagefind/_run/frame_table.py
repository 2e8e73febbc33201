"""A measure's table with one row per frame, from the columns of the records."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.records import Path, Records, path_of, pointer_of
from cagefind._measures.measure import Measure


def column_name(measure: Measure, path: Path) -> str:
    if path[0] == "rings":
        return "_".join(path)
    return ".".join(path[1:] if path[1:] and path[0] in (measure.name, "kinds") else path)


class FrameTable:
    """It must `learn` every chunk and then `settle`, before it can give rows."""

    def __init__(self, measure: Measure) -> None:
        tops = dict.fromkeys(pointer_of((key.split(".")[0],)) for key in measure.record_keys)
        nulls = {
            pointer_of(path): pointer_of((*path, k)) for path, k in measure.null_objects.items()
        }
        self._measure, self._core = measure, _core.FrameTable([*tops], nulls)

    def learn(self, records: Records) -> None:
        self._core.learn(records.index)

    def settle(self) -> list[str]:
        """The names of its columns."""
        self._pointers, self._are_real = self._core.settle()
        paths = [*map(path_of, self._pointers)]
        #: The names of the columns that count a type of cage.
        self.types = [path[1] for path in paths if path[0] == "counts"]
        return [column_name(self._measure, path) for path in paths]

    def _flags(self, unknown: re.Pattern[bytes] | None) -> bytes:
        return bytes(bool(unknown.match(each)) for each in self._pointers) if unknown else b""

    def lines(self, records: Records) -> memoryview:
        return self._core.format(records.index, self._flags(records.unknown))

    def as_arrays(self, chunks: Iterable[Records]) -> Arrays:
        picked = [Records(self._core.pick(each.index), each.unknown) for each in chunks]
        for own in picked:
            self.learn(own)
        names = self.settle()
        cells = np.concatenate([self._core.fill(x.index, self._flags(x.unknown)) for x in picked])
        columns = zip(names, self._are_real, cells.reshape(-1, len(names)).T, strict=True)
        return {
            name: column.astype(float if is_real or np.isnan(column).any() else np.int64)
            for name, is_real, column in columns
        }
