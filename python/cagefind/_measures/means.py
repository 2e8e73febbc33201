"""The table `means`: the mean of each number of the records, with its 95% interval."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cagefind._base.noise import BLOCKS, errors_of_means
from cagefind._base.records import ASIDE, COUNT, REAL, Records, path_of
from cagefind._measures.measure import Block, Events, Measure, Tabulator

_NO_QUANTITIES = (ASIDE, "frame", "time", "step", "after_break")


class MeanTable(Tabulator):
    name, is_on_request, needs_length = "means", True, True

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._rows: dict[bytes, int] = {}
        #: For each key and block: the frames that have a number, and the sums of it and its square.
        self._sums = np.zeros((3, 0, BLOCKS))
        self._frames = np.zeros(BLOCKS)
        #: The keys that are 0, and not unknown, in a frame that lacks them.
        self._counts: set[int] = set()

    def expect(self, n_frames: int) -> None:
        self._n_frames = n_frames

    def add(self, records: Records, events: Events | None) -> None:
        places = int(self._frames.sum()) + np.arange(len(records))
        block_of = places * BLOCKS // max(self._n_frames, 1)
        self._frames += np.bincount(block_of, minlength=BLOCKS)
        row_of = np.full(len(records.pointers), -1)
        for column, (pointer, kind) in enumerate(
            zip(records.pointers.tolist(), records.kinds.tolist(), strict=True)
        ):
            if kind in (COUNT, REAL) and path_of(pointer)[0] not in _NO_QUANTITIES:
                row_of[column] = self._rows.setdefault(pointer, len(self._rows))
                self._counts |= {row_of[column]} if kind == COUNT else set()
        cells = np.flatnonzero((row_of[records.columns] >= 0) & ~np.isnan(records.values))
        bins = row_of[records.columns[cells]] * BLOCKS + block_of[records.rows_of(cells)]
        self._sums = np.pad(
            self._sums, [(0, 0), (0, len(self._rows) - self._sums.shape[1]), (0, 0)]
        )
        for power, sums in enumerate(self._sums):
            sums += np.bincount(bins, records.values[cells] ** power, sums.size).reshape(sums.shape)

    def finish(self) -> Block:
        weights, sums, squares = self._sums.copy()
        weights[sorted(self._counts)] = self._frames
        rows = np.flatnonzero(weights.any(axis=1))
        counts = weights[rows].sum(axis=1)
        means = sums[rows].sum(axis=1) / counts
        variances = squares[rows].sum(axis=1) / counts - means**2
        margins, errors, reasons = np.empty(len(rows)), np.empty(len(rows)), []
        for i, row in enumerate(rows):
            has = weights[row] > 0
            (margins[i],), (errors[i],), why = errors_of_means(
                (sums[row, has] / weights[row, has])[None]
            )
            reasons += why
        varies = variances > 1e-12 * means**2
        keys = [".".join(path_of(pointer)) for pointer in self._rows]
        return {
            "key": np.array(keys, str)[rows],
            "mean": means,
            "low": means - margins,
            "high": means + margins,
            "frames": counts.astype(np.int64),
            # Half the statistical inefficiency, so that independent frames have 0.5.
            "correlation_frames": counts * errors**2 / np.where(varies, 2 * variances, np.nan),
            "reason": np.array(reasons, str),
        }
