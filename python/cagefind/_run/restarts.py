"""Where a live frame belongs, now that simulations are restarted from checkpoints."""

from __future__ import annotations

from typing import Literal

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.errors import warn
from cagefind._base.frame import Frame
from cagefind._run.store import Store

# A restart has left frames out if it comes so many times the longest recent interval late.
_LATE = 1.5
_RECENT_FRAMES = 10
# In Å: a frame that is made again from a checkpoint has its first waters at least this near.
_SAME_PLACE, _WATERS_COMPARED = 0.05, 30


class Timeline:
    """Judges each frame by its time, or else its step, against the frames that a run has.

    `n_behind` are the frames that a copy of a Monitor, made before the run's end, has yet to pass.
    """

    def __init__(self, earlier: Store | None, n_behind: int, name: str) -> None:
        self._n_behind, self._name = n_behind, name
        count = len(earlier or ())
        #: The last records, until a frame follows them.
        self._recent = (
            [earlier.record(i) for i in range(count)[-_RECENT_FRAMES:]] if earlier else []
        )
        self._first, self._last = (earlier.record(0), self._recent[-1]) if earlier else ({}, {})
        #: Some oxygens of those two frames, if it has seen them.
        self._first_waters = self._last_waters = np.empty((0, 3))
        self._is_replaying = False

    def judge(self, frame: Frame, may_be_late: bool) -> Literal["next", "repeat", "after break"]:
        """`may_be_late` says that several threads bring the frames."""
        key, now = ("step", frame.step) if frame.time is None else ("time", frame.time)
        first, last = self._first.get(key), self._last.get(key)
        is_behind, self._n_behind = self._n_behind > 0, self._n_behind - 1
        if now is None or first is None or last is None:
            return self._repeat() if is_behind else "next"
        rounding = (key == "time") * 1e-9 * abs(last)
        if now > last + rounding:
            return "after break" if self._is_late(key, now, last) else "next"
        is_live = not (self._recent or self._is_replaying)
        if is_live and now >= last - rounding and not _is_near(frame, self._last_waters):
            return "next"  # the clock stands still, as in a minimisation
        if is_live and may_be_late:
            warn(f"threads bring frames out of their order, and {self._name} has them as they came")
            return "next"
        if (
            now <= first
            and not is_behind
            and not (now == first and _is_near(frame, self._first_waters))
        ):
            warn(f"the clock has started again; {self._name} gets these frames all the same")
            self._first = {}
            return "next"
        return self._repeat()

    def _is_late(self, key: str, now: float, last: float) -> bool:
        stamps = np.array([record.get(key) for record in self._recent], float)
        is_sound = ["after_break" not in record for record in self._recent[1:]]
        usual = np.nan_to_num(np.diff(stamps))[is_sound].max(initial=0)
        if 0 < _LATE * usual < now - last:
            unit = "ps" if key == "time" else "steps"
            warn(
                f"the simulation has restarted at {now:.10g} {unit}, but {self._name} ends at "
                f"{last:.10g}; the frames in that gap are missing, and no life is timed across it"
            )
            return True
        return False

    def _repeat(self) -> Literal["repeat"]:
        if not self._is_replaying:
            warn(
                f"the simulation has gone back to before frame {self._last['frame']}, the last in "
                f"{self._name}; its frames are stored again once it has passed that"
            )
        self._is_replaying = True
        return "repeat"

    def note(self, frame: Frame) -> None:
        """Takes a frame that has joined the run."""
        self._recent, self._is_replaying = [], False
        self._last = {"frame": frame.index, "time": frame.time, "step": frame.step}
        self._last_waters = frame.oxygens[:_WATERS_COMPARED].copy()
        if not self._first:
            self._first, self._first_waters = self._last, self._last_waters


def _is_near(frame: Frame, waters: Floats) -> bool:
    own = frame.oxygens[:_WATERS_COMPARED]
    return 0 < len(own) == len(waters) and np.median(np.abs(own - waters)) < _SAME_PLACE
