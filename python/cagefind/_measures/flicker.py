"""What a run's births and deaths say of the run itself."""

from __future__ import annotations

import math

import numpy as np

from cagefind._base.records import ASIDE, Records
from cagefind._measures.measure import Note, Reviewer

# With fewer births their shares say nothing, and a nucleus of fewer SECs may well renew them all.
_ENOUGH, _LEAST_CAGES_IN_SOLID = 20, 40


class FlickerReviewer(Reviewer):
    """Says when most births are of cages that had only opened for a moment."""

    def __init__(self) -> None:
        self._births = self._reformed = 0.0
        self._absences: list[float] = []
        self._is_smoothed = False

    def add(self, records: Records) -> None:
        reformed, absence = (records.column("lifetimes", key) for key in ("reformed", "absence"))
        self._births += records.column("lifetimes", "births")[~np.isnan(reformed)].sum()
        self._is_smoothed = records.count_of(ASIDE, "voters") > 0
        self._reformed += np.nansum(reformed)
        self._absences += absence[~np.isnan(absence)].tolist()

    def finish(self) -> Note | None:
        if self._births < _ENOUGH or 2 * self._reformed < self._births:
            return None
        ranked = sorted(self._absences)  # np.median would import numpy.ma, for 10 ms
        absence = (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2
        return Note(
            f"{self._reformed:,.0f} of {self._births:,.0f} births are the same waters closing "
            f"again, after about {absence:.1f} frames. The lifetimes thus measure flicker; try "
            f"{'' if self._is_smoothed else '--smooth 3 or '}--gap {math.ceil(2 * absence)}, or "
            "see survival.csv and guest_residences.csv"
        )


class ShuffleReviewer(Reviewer):
    """Warns when a solid's cages all seem to be new, as they do if the atoms change places."""

    def __init__(self) -> None:
        self._before, self._count, self._first = np.nan, 0, 0

    def add(self, records: Records) -> None:
        total, secs = records.column("total"), records.column("kinds", "sec")
        secs = np.where(np.isnan(secs), total, secs)
        is_solid = np.minimum(secs, np.append(self._before, secs[:-1])) >= _LEAST_CAGES_IN_SOLID
        births = records.column("lifetimes", "births")
        is_new = births - records.column("lifetimes", "reformed", absent=0) >= 0.99 * total
        frames = records.column("frame")[is_solid & is_new]
        if len(frames) and not self._count:
            self._first = int(frames[0])
        self._before, self._count = secs[-1], self._count + len(frames)

    def finish(self) -> Note | None:
        if not self._count:
            return None
        return Note(
            f"in {self._count} frames, from frame {self._first} on, hardly a cage has the waters "
            "that it had before, so lifetimes and hops mean nothing there. Either the atoms change "
            "their order and the file has no ids (in LAMMPS, dump the id column), or the frames "
            "are too far apart",
            is_warning=True,
        )


class SmoothingReviewer(Reviewer):
    """Warns when the vote on bonds loses cages, as the frames that are also counted raw show."""

    def __init__(self) -> None:
        self._counts: list[tuple[float, float]] = []

    def add(self, records: Records) -> None:
        if records.count_of(ASIDE, "unsmoothed"):
            raw, smoothed = (records.column(ASIDE, key) for key in ("unsmoothed", "smoothed"))
            self._counts += zip(raw[raw >= _ENOUGH], smoothed[raw >= _ENOUGH], strict=True)

    def finish(self) -> Note | None:
        losing = [(raw, left) for raw, left in self._counts if left < 0.97 * raw - 1]
        if len(losing) < max(2, len(self._counts) / 4):
            return None
        raw, left = np.sum(losing, axis=0)
        return Note(
            f"the frames are too far apart for --smooth: in {len(losing)} of the "
            f"{len(self._counts)} that were checked, the vote loses {1 - left / raw:.0%} of the "
            "cages, since their waters move on between frames; it suits frames 1 or 2 ps apart",
            is_warning=True,
        )
