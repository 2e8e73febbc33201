"""A measure's table in long form: a row for each number that a frame has."""

from __future__ import annotations

import numpy as np

from cagefind._base.records import COUNT, REAL, Path, Records, path_of
from cagefind._measures.measure import Block, Coded, Events, Measure, Tabulator


class LongTable(Tabulator):
    def __init__(self, measure: Measure) -> None:
        super().__init__(0)
        self._name = measure.name
        self._keys = list(dict.fromkeys(key.split(".")[0] for key in measure.keys))

    def add(self, records: Records, events: Events | None) -> Block:
        sources = np.concatenate([records.columns_under(key) for key in self._keys])
        sources = sources[np.isin(records.kinds[sources], (COUNT, REAL))]
        labels = [self._label(path_of(pointer)) for pointer in records.pointers[sources].tolist()]
        numbers = np.full(len(records.pointers), -1)
        numbers[sources] = np.arange(len(sources))
        cells = np.flatnonzero((numbers >= 0).take(records.columns))
        rows, codes = records.rows_of(cells), numbers[records.columns[cells]]
        return {
            "frame": records.column("frame").astype(np.int64)[rows],
            "time": records.column("time")[rows],
            "type": Coded([name for name, _ in labels], codes),
            "quantity": Coded([quantity for _, quantity in labels], codes),
            "value": records.values[cells],
        }

    def _label(self, path: Path) -> tuple[str, str]:
        """The type of cage that a number is of, if any, and the name of its wide column."""
        if path[0] == "counts":
            return path[-1], "count"
        if path[0] == "rings":
            return "", "_".join(path)
        keys = list(path[1:] if path[1:] and path[0] in (self._name, "kinds") else path)
        is_of_type = keys[0] == "types"
        if keys[is_of_type:] and "^" in keys[is_of_type]:
            return keys[is_of_type], ".".join(keys[is_of_type + 1 :])
        return "", ".".join(keys)
