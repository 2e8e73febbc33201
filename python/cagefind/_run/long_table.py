"""A measure's table in long form: a row for each number that a frame has."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Coded
from cagefind._base.records import COUNT, REAL, Path, Records, path_of
from cagefind._measures.keys import place_of_type
from cagefind._measures.measure import Block, Events, Tabulator
from cagefind._run.frame_table import column_name


class LongTable(Tabulator):
    """The table of the one measure that it is given."""

    def add(self, records: Records, events: Events | None) -> Block:
        tops = dict.fromkeys(key.split(".")[0] for key in self.measures[0].record_keys)
        sources = np.concatenate([records.columns_under(key) for key in tops])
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
        measure = self.measures[0]
        if (place := place_of_type(measure, path)) is not None:
            return path[place], ".".join(path[place + 1 :]) or "count"
        return "", column_name(measure, path)
