"""The table `summary`: a whole run, with a row for each type of cage."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cagefind import _core
from cagefind._base.noise import BLOCKS, errors_of_means
from cagefind._base.records import Records, pointer_of
from cagefind._base.type_names import topology_of
from cagefind._measures.measure import Block, Events, Measure, Tabulator

# As in FSICA, the column `error` comes from the means of so many equal parts of the run.
_QUARTERS = 4


class TypeSummary(Tabulator):
    name, needs_length = "summary", True

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        #: For each column of means, the numbers that records have, as the core's TypeKey.
        self._keys: dict[str, tuple[bytes, bytes, bool]] = {}
        if any(measure.name == "guests" for measure in self.measures):
            self._keys["occupancy"] = b"/guests/types/", b"/occupied", False
        for path, columns in (measure.means for measure in self.measures):
            head = pointer_of((*path, ""))
            self._keys |= {c.name: (head, pointer_of((c.name,)), True) for c in columns}

    def expect(self, n_frames: int) -> None:
        self._sums = _core.TypeSums([*self._keys.values()], n_frames, BLOCKS)

    def add(self, records: Records, events: Events | None) -> None:
        self._sums.add(records.index)

    def finish(self) -> Block:
        types, rows, frames = self._sums.result().values()
        rows = rows.reshape(-1, BLOCKS + 2 * len(self._keys))
        order = np.lexsort((types, -rows[:, :BLOCKS].sum(axis=1)))
        names, sums = types[order].astype(str).tolist(), rows[order].T
        total, topologies = sums[:BLOCKS].sum(axis=0), [*map(topology_of, names)]
        error = np.full(len(names), np.nan)
        quarters = frames.reshape(_QUARTERS, -1).sum(axis=1)
        if quarters.all():
            parts = sums[:BLOCKS].reshape(_QUARTERS, BLOCKS // _QUARTERS, -1).sum(axis=1)
            error = (parts / quarters[:, None]).std(axis=0, ddof=1) / _QUARTERS**0.5
        margins = errors_of_means((sums[:BLOCKS][frames > 0] / frames[frames > 0, None]).T).margins
        weights = sums[BLOCKS + 1 :: 2]
        means = sums[BLOCKS::2] / np.where(weights > 0, weights, np.nan)
        return {
            "type": np.array(names, str),
            "kind": np.array([each.kind for each in topologies], str),
            "faces": np.array([each.faces for each in topologies], np.int64),
            "vertices": np.array([each.vertices for each in topologies], np.int64),
            "count": total.astype(np.int64),
            "share": total / total.sum(),
            "mean": total / frames.sum(),
            "error": error,
            **dict(zip(self._keys, means, strict=True)),
            "low": np.maximum(total / frames.sum() - margins, 0),
            "high": total / frames.sum() + margins,
        }
