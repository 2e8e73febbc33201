"""From the tracker's frames, which count from 0, to the trajectory's frames and times."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base.arrays import Arrays, Floats
from cagefind._base.records import Records


class Clock:
    """Each frame lasts until the next.

    Where the time stands still or turns round, as at a restart, and for the last frame, it lasts as
    long as the one before. So every duration is positive, also in a run that is read backwards.
    """

    def __init__(self, n_frames: int) -> None:
        self._numbers = np.zeros(n_frames, np.int64)
        #: In picoseconds, when each frame starts and when the latest ends; NaN if unknown.
        self._elapsed = np.zeros(n_frames + 1)
        self._count, self._direction = 0, 0.0
        self._last_time = self._last_step = np.nan

    @property
    def elapsed(self) -> Floats:
        return self._elapsed[: self._count + 1]

    def advance(self, records: Records) -> None:
        if len(records) == 0:
            return
        times, start = records.column("time"), max(self._count - 1, 0)
        steps = np.diff([self._last_time, *times] if self._count else times)
        if not self._direction:
            votes = np.nansum(np.sign(steps))
            self._direction = np.sign(votes) or float(np.any(steps > 0))
        steps = np.array([self._last_step, *(steps * self._direction), np.nan])
        is_sound = steps > 0
        latest = np.maximum.accumulate(np.where(is_sound, np.arange(len(steps)), is_sound.argmax()))
        steps = np.where(is_sound.any(), steps[latest], np.nan)[1:]
        if np.isnan(self._elapsed[start]):  # the earlier frames had no times to go by
            self._elapsed[: start + 1] = np.arange(start + 1) * steps[0]
        self._elapsed[start + 1 : start + 1 + len(steps)] = self._elapsed[start] + steps.cumsum()
        self._numbers[self._count : self._count + len(records)] = records.column("frame")
        self._count += len(records)
        self._last_time, self._last_step = times[-1], steps[-1]

    def durations(self, events: NDArray[Any]) -> Floats:
        spans: Floats = self._elapsed[events["last"] + 1] - self._elapsed[events["first"]]
        return spans

    def spans(self, events: NDArray[Any]) -> Arrays:
        """The columns that lives, stays and residences share."""
        first, last = events["first"], events["last"]
        return {
            "first_frame": self._numbers[first],
            "last_frame": self._numbers[last],
            "frames": last - first + 1,
            "time": self.durations(events),
            "cut_at_start": (first == 0).astype(np.int64),
            "cut_at_end": events["cut_at_end"],
        }
