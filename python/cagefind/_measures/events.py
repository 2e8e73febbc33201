"""What the tables of the tracker's events share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Floats, Integers
from cagefind._base.records import Records
from cagefind._measures.measure import Block, Events, Measure, Tabulator


class EventTabulator(Tabulator):
    #: The run's, which comes with its events.
    clock: _core.Clock

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        #: The type and kind of each label.
        self.types: list[str] = []
        self.kinds: list[str] = []
        #: How often each row has occurred, and the sum of its times.
        self.counts = _core.RowCounts()

    def add(self, records: Records, events: Events | None) -> Block | None:
        assert events is not None
        self.types, self.kinds, self.clock = events.types, events.kinds, events.clock
        return self.add_events(events)

    def add_events(self, events: Events) -> Block | None:
        raise NotImplementedError

    def named(self, label: int) -> tuple[str, str]:
        return self.types[label], self.kinds[label]


def or_nan(values: Integers) -> Floats:
    return np.where(values < 0, np.nan, values)


def sorted_table(names: tuple[str, ...], rows: list[Any]) -> Arrays:
    rows.sort()
    return {name: np.array([row[i] for row in rows]) for i, name in enumerate(names)}
