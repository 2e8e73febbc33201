"""The table `summary`: a whole run, with a row for each type of cage."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from cagefind._base.arrays import Integers
from cagefind._base.records import Path, Records, path_of
from cagefind._base.type_names import topology_of
from cagefind._measures.measure import Block, Events, Measure, Tabulator

# As in FSICA, a mean's error comes from the means of so many equal parts of the run.
_BLOCKS = 4
_OCCUPIED = ("guests", "types"), ("occupied",)


class TypeSummary(Tabulator):
    name = "summary"

    def __init__(self, n_frames: int, measures: Iterable[Measure]) -> None:
        super().__init__(n_frames, measures)
        #: The numbers that records have for each type: the path to the types, and a key within one.
        self._keys: list[tuple[Path, Path]] = [(("counts",), ())]
        self._keys += [_OCCUPIED for measure in self.measures if measure.name == "guests"]
        for measure in self.measures:
            path, columns = measure.means
            self._keys += [(path, (column.name,)) for column in columns]
        #: Which of a type's sums has its occupied cages, which records count and do not average.
        self._occupied = _BLOCKS if _OCCUPIED in self._keys else -1
        self._done = 0
        #: Of the types, in the order of their sums.
        self._numbers: dict[str, int] = {}
        #: For each type: its cages in each block, and for each mean its sum and its weight.
        self._width = _BLOCKS + 2 * (len(self._keys) - 1)
        self._sums = np.zeros(0)
        self._known_role = cache(self._role_of)

    def _role_of(self, pointer: bytes) -> int:
        """For a column: its type's number times the width, plus the sum that it adds to; or -1."""
        path = path_of(pointer)
        for place, (head, tail) in enumerate(self._keys):
            if len(path) > len(head) and (path[: len(head)], path[len(head) + 1 :]) == (head, tail):
                number = self._numbers.setdefault(path[len(head)], len(self._numbers))
                return number * self._width + (place and _BLOCKS + 2 * (place - 1))
        return -1

    def add(self, records: Records, events: Events | None) -> None:
        roles = np.full(len(records.pointers), -1)
        for top in dict.fromkeys(head[0] for head, _ in self._keys):
            under = records.columns_under(top)
            roles[under] = [*map(self._known_role, records.pointers[under].tolist())]

        cells = np.flatnonzero((roles >= 0).take(records.columns) & ~np.isnan(records.values))
        values, rows = records.values[cells], records.rows_of(cells)
        types, sums = np.divmod(roles[records.columns[cells]], self._width)
        is_count = sums == 0
        counts = np.zeros((len(records), len(self._numbers)))
        counts[rows[is_count], types[is_count]] = values[is_count]
        weights = np.where(is_count, 0, counts[rows, types])
        sums[is_count] = self._block_of(self._done + rows[is_count])
        places, size = types * self._width + sums, len(self._numbers) * self._width
        self._sums.resize(size, refcheck=False)
        is_sum = is_count | (sums == self._occupied)
        self._sums += np.bincount(places, np.where(is_sum, values, values * weights), size)
        self._sums += np.bincount(places + ~is_count, weights, size)
        self._done += len(records)

    def _block_of(self, places: Integers) -> Integers:
        return (places * _BLOCKS // max(self.n_frames, 1)).clip(max=_BLOCKS - 1)

    def finish(self) -> Block:
        rows = self._sums.reshape(-1, self._width)
        totals = rows[:, :_BLOCKS].sum(axis=1).tolist()
        names = sorted(self._numbers, key=lambda name: (-totals[self._numbers[name]], name))
        sums = rows[[self._numbers[name] for name in names]].T
        total, topologies = sums[:_BLOCKS].sum(axis=0), [*map(topology_of, names)]
        error = np.full(len(names), np.nan)
        if self._done >= _BLOCKS:
            frames = np.bincount(self._block_of(np.arange(self._done)))
            error = (sums[:_BLOCKS] / frames[:, None]).std(axis=0, ddof=1) / _BLOCKS**0.5
        weights = sums[_BLOCKS + 1 :: 2]
        means = sums[_BLOCKS::2] / np.where(weights > 0, weights, np.nan)
        headings = ["occupancy" if key == _OCCUPIED else key[1][0] for key in self._keys[1:]]
        return {
            "type": np.array(names, str),
            "kind": np.array([each.kind for each in topologies], str),
            "faces": np.array([each.faces for each in topologies], np.int64),
            "vertices": np.array([each.vertices for each in topologies], np.int64),
            "count": total.astype(np.int64),
            "share": total / total.sum(),
            "mean": total / self._done,
            "error": error,
            **dict(zip(headings, means, strict=True)),
        }
