"""The table `survival`: the chance that a cage is still there after a lag, unbroken or at all.

Every frame in which a cage is there serves as an origin, unless the lag would take it past the end
of the run. So the end cuts no life short, and the start needs no birth.
"""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Floats, Indices, Integers
from cagefind._base.records import Records
from cagefind._measures.charts import MOST_TYPES
from cagefind._measures.clock import Clock
from cagefind._measures.measure import Block, Events, Tabulator

_MOST_LAGS = 24
ALL_TYPES = "all"


class SurvivalTable(Tabulator):
    name = "survival"

    def __init__(self, n_frames: int) -> None:
        super().__init__(n_frames)
        self._clock, self._types = Clock(n_frames), np.empty(0, str)
        self._lives: list[Indices] = []

    def add(self, records: Records, events: Events | None) -> None:
        assert events is not None
        self._clock.advance(records)
        self._types = np.array(events.types, str)
        columns = [events.lives[key] for key in ("identity", "label", "first", "last")]
        self._lives.append(np.array(columns, np.uint32))

    def _take_lives(self) -> Indices:
        """By identity, and then by first frame."""
        lives, self._lives = np.hstack(self._lives), []
        keys = lives[0].astype(np.int64) * self.n_frames + lives[2]
        return lives[:, np.argsort(keys, kind="stable")]

    def finish(self) -> Block:
        n, (identity, label, first, last) = self.n_frames, self._take_lives()
        names, type_of = np.unique(self._types, return_inverse=True)
        kind, first = type_of[label], first.astype(np.int64)
        lengths = last - first + 1
        # A cage that lives once is there later only if it has not broken.
        comes_back = np.bincount(identity)[identity] > 1
        # Each identity has a stretch of its own on one line, on which its lives lie in order.
        starts = identity[comes_back].astype(np.int64) * 2 * n + first[comes_back]
        ends = np.column_stack([starts, starts + lengths[comes_back]])
        there = np.cumsum(lengths[comes_back])
        line = ends.ravel(), np.column_stack([there - lengths[comes_back], there]).ravel()

        shown = np.argsort(-np.bincount(kind, lengths, len(names)), kind="stable")[:MOST_TYPES]
        lags = np.unique([0, *np.geomspace(1, max(n - 1, 1), _MOST_LAGS).round().astype(int)])
        lags = lags[lags < n]

        def summed(values: Integers | Floats) -> Floats:
            by_type = np.bincount(kind, values, len(names))
            return np.append(by_type.sum(), by_type[shown])

        sums = np.zeros((3, len(shown) + 1, len(lags)))
        for column, lag in enumerate(lags.tolist()):
            unbroken = np.maximum(lengths - lag, 0)
            at_all = unbroken.astype(float)
            if len(ends):
                at_all[comes_back] = np.diff(np.interp(ends + lag, *line))[:, 0]
            origins = np.clip(n - lag - first, 0, lengths)
            sums[:, :, column] = summed(origins), summed(unbroken), summed(at_all)

        origins, unbroken, at_all = sums.reshape(3, -1)
        elapsed, rows = self._clock.elapsed[:-1], origins > 0
        times = [(elapsed[lag:] - elapsed[: n - lag]).mean() for lag in lags.tolist()]
        timed = np.where(np.isnan(self._clock.elapsed[-1]), np.nan, times)
        return {
            "type": np.array([ALL_TYPES, *names[shown]]).repeat(len(lags))[rows],
            "frames": np.tile(lags, len(shown) + 1)[rows],
            "time": np.tile(timed, len(shown) + 1)[rows],
            "origins": origins[rows].astype(np.int64),
            "continuous": unbroken[rows] / origins[rows],
            "intermittent": at_all[rows] / origins[rows],
        }
