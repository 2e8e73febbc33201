"""The table `summary`: a whole run, with a row for each type of cage."""

from __future__ import annotations

from functools import cache

import numpy as np

from cagefind._base.arrays import Integers
from cagefind._base.records import Path, Records, path_of
from cagefind._base.type_names import topology_of
from cagefind._measures.measure import Block, Events, Tabulator

# As in FSICA, a mean's error comes from those of so many equal parts of the run.
_BLOCKS = 4
_SHAPE = ("area", "volume", "vertex_radius", "face_radius", "convex")
# What is summed for each type after the cages of each block, with the top key that it is under.
_SUMS: list[Path] = [
    *(("shape", key) for key in _SHAPE),
    ("guests", "occupied"),
    ("guests", "empty"),
]
_WIDTH = _BLOCKS + len(_SUMS)
# For each top key, how far below it the names of the types are.
_DEPTHS = {"counts": 1, "shape": 1, "guests": 2}


class TypeSummary(Tabulator):
    name = "summary"

    def __init__(self, n_frames: int) -> None:
        super().__init__(n_frames)
        self._done = 0
        #: Of the types, in the order of their sums.
        self._numbers: dict[str, int] = {}
        self._sums = np.zeros(0)
        self._known_role = cache(self._role_of)
        self._measured: set[str] = set()

    def _role_of(self, pointer: bytes) -> int:
        """For a column: its type's number times `_WIDTH`, plus the sum that it adds to; or -1."""
        top, *rest = path_of(pointer)
        depth = _DEPTHS[top]
        key = (top, *rest[depth:])
        if len(rest) < depth or not (top == "counts" or key in _SUMS):
            return -1
        number = self._numbers.setdefault(rest[depth - 1], len(self._numbers))
        return number * _WIDTH + (0 if top == "counts" else _BLOCKS + _SUMS.index(key))

    def add(self, records: Records, events: Events | None) -> None:
        roles = np.full(len(records.pointers), -1)
        for top in _DEPTHS:
            if len(under := records.columns_under(top)):
                roles[under] = [*map(self._known_role, records.pointers[under].tolist())]
                self._measured.add(top)

        cells = np.flatnonzero((roles >= 0).take(records.columns))
        values, rows = records.values[cells], records.rows_of(cells)
        types, sums = np.divmod(roles[records.columns[cells]], _WIDTH)
        is_count, is_mean = sums == 0, (sums >= _BLOCKS) & (sums < _BLOCKS + len(_SHAPE))
        counts = np.zeros((len(records), len(self._numbers)))
        counts[rows[is_count], types[is_count]] = values[is_count]
        values[is_mean] *= counts[rows[is_mean], types[is_mean]]
        sums[is_count] = self._block_of(self._done + rows[is_count])
        self._sums.resize(len(self._numbers) * _WIDTH, refcheck=False)
        self._sums += np.bincount(types * _WIDTH + sums, values, len(self._sums))
        self._done += len(records)

    def _block_of(self, places: Integers) -> Integers:
        return (places * _BLOCKS // max(self.n_frames, 1)).clip(max=_BLOCKS - 1)

    def finish(self) -> Block:
        rows = self._sums.reshape(-1, _WIDTH)
        totals = rows[:, :_BLOCKS].sum(axis=1).tolist()
        names = sorted(self._numbers, key=lambda name: (-totals[self._numbers[name]], name))
        sums = rows[[self._numbers[name] for name in names]].T
        total, topologies = sums[:_BLOCKS].sum(axis=0), [*map(topology_of, names)]
        error = np.full(len(names), np.nan)
        if self._done >= _BLOCKS:
            frames = np.bincount(self._block_of(np.arange(self._done)))
            error = (sums[:_BLOCKS] / frames[:, None]).std(axis=0, ddof=1) / _BLOCKS**0.5
        table = {
            "type": np.array(names, str),
            "kind": np.array([each.kind for each in topologies], str),
            "faces": np.array([each.faces for each in topologies], np.int64),
            "vertices": np.array([each.vertices for each in topologies], np.int64),
            "count": total.astype(np.int64),
            "share": total / total.sum(),
            "mean": total / self._done,
            "error": error,
        }
        *shapes, occupied, empty = sums[_BLOCKS:]
        if "guests" in self._measured:
            table["occupancy"] = occupied / (occupied + empty)
        if "shape" in self._measured:
            table |= {key: each / total for key, each in zip(_SHAPE, shapes, strict=True)}
        return table
