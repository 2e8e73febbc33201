"""The table `summary`: a whole run, with a row for each type of cage."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from cagefind._base.arrays import Floats, Integers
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


class TypeSummary(Tabulator):
    name = "summary"

    def __init__(self, n_frames: int) -> None:
        super().__init__(n_frames)
        self._done = 0
        self._sums: dict[str, Floats] = defaultdict(lambda: np.zeros(_BLOCKS + len(_SUMS)))
        self._measured: set[str] = set()

    def add(self, records: Records, events: Events | None) -> None:
        # For each column of the records: its type among `names`, and which sum it adds to.
        names: dict[str, int] = {}
        type_of, sum_of = np.full((2, len(records.pointers)), -1)
        for top, depth in (("counts", 1), ("shape", 1), ("guests", 2)):
            for column in records.columns_under(top).tolist():
                path = path_of(records.pointers.item(column))
                key = (top, *path[depth + 1 :])
                if len(path) > depth and (top == "counts" or key in _SUMS):
                    type_of[column] = names.setdefault(path[depth], len(names))
                    sum_of[column] = 0 if top == "counts" else _BLOCKS + _SUMS.index(key)
                self._measured.add(top)

        cells = np.flatnonzero((type_of >= 0).take(records.columns))
        columns, values, rows = (
            records.columns[cells],
            records.values[cells],
            records.rows_of(cells),
        )
        types, sums = type_of[columns], sum_of[columns]
        is_count, is_mean = sums == 0, (sums >= _BLOCKS) & (sums < _BLOCKS + len(_SHAPE))
        counts = np.zeros((len(records), len(names)))
        counts[rows[is_count], types[is_count]] = values[is_count]
        values[is_mean] *= counts[rows[is_mean], types[is_mean]]
        sums[is_count] = self._block_of(self._done + rows[is_count])
        width = _BLOCKS + len(_SUMS)
        added = np.bincount(types * width + sums, values, len(names) * width).reshape(-1, width)
        for name, row in zip(names, added, strict=True):
            self._sums[name] += row
        self._done += len(records)

    def _block_of(self, places: Integers) -> Integers:
        return (places * _BLOCKS // max(self.n_frames, 1)).clip(max=_BLOCKS - 1)

    def finish(self) -> Block:
        names = sorted(self._sums, key=lambda name: (-self._sums[name][:_BLOCKS].sum(), name))
        sums = np.array([self._sums[name] for name in names]).reshape(-1, _BLOCKS + len(_SUMS)).T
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
