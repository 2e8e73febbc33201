"""FSICA's three stages of nucleation, where a run shows them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cagefind._base.arrays import Integers
from cagefind._base.light_types import NamedTuple
from cagefind._base.records import Records
from cagefind._measures.measure import Block, Events, Measure, Note, Reviewer, Tabulator

# A nucleus with so many complete cages is hydrate. FSICA's critical nuclei have 5, and a liquid's
# chance clusters have fewer, however many incomplete cages they join.
_HYDRATE = 12
# An induction stage has at least so many frames.
_LEAST_INDUCTION = 5


class Stages(NamedTuple):
    """Frames are places in the run, and sizes are in cages. What it cannot show is None."""

    outcome: str
    reason: str
    nucleation_frame: int | None = None
    growth_frame: int | None = None
    critical_above: int | None = None
    critical_at_most: int | None = None
    critical_frame: int | None = None


def find_stages(sizes: Integers, complete: Integers) -> Stages:
    """A run's stages, from its largest nucleus's cages in each frame, and the complete ones.

    Effective nucleation starts after the last frame with no nucleus, and ends in the last frame in
    which the nucleus is at its least from then on. `critical_above` is the largest nucleus before
    that stage, and `critical_at_most` the largest within it. Neither bounds the critical size:
    a larger nucleus may dissolve by chance, and a smaller one grow.
    """
    if len(sizes) == 0:
        return Stages("not resolved", "there are no frames")
    if complete[0] >= _HYDRATE:
        tenth = max(len(sizes) // 10, 1)
        if complete[-tenth:].mean() < 0.8 * complete[:tenth].mean():
            return Stages("melting", "the run starts with a hydrate that then shrinks")
        return Stages("solid at the start", "the run starts with a hydrate")

    empty = np.flatnonzero(sizes == 0)
    start = int(empty[-1]) + 1 if len(empty) else 0
    above = int(sizes[:start].max()) if start else None
    if complete[-1] < max(_HYDRATE, 1.5 * complete[:start].max(initial=0)):
        reason = "no nucleus has grown beyond those that dissolve"
        return Stages("not nucleated", reason, critical_above=above)
    if start < _LEAST_INDUCTION:
        reason = f"its nucleus is there from frame {start} of the run on with no induction stage"
        return Stages("not resolved", reason)

    last = int(np.flatnonzero(sizes == sizes[start:].min())[-1])
    largest = start + int(sizes[start : last + 1].argmax())
    stages = Stages("nucleated", "", start, last + 1 if last + 1 < len(sizes) else None, above)
    if above is not None and sizes[largest] <= above:
        return stages._replace(reason="the second stage stays below the first")
    return stages._replace(critical_at_most=int(sizes[largest]), critical_frame=largest)


class _History(Reviewer):
    def __init__(self) -> None:
        self._columns: list[Integers] = [np.empty((3, 0), np.int64)]

    def add(self, records: Records) -> None:
        paths = [("frame",), *(("clusters", "nucleus", key) for key in ("cages", "complete"))]
        self._columns.append(np.array([records.column(*p, absent=0) for p in paths], np.int64))

    def stages(self) -> tuple[Integers, Stages]:
        """The numbers of the frames, and the stages."""
        frames, sizes, complete = np.hstack(self._columns)
        return frames, find_stages(sizes, complete)


class StageTable(Tabulator):
    name = "nucleation"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._history = _History()

    def add(self, records: Records, events: Events | None) -> None:
        self._history.add(records)

    def finish(self) -> Block:
        frames, stages = self._history.stages()
        numbers = {
            key: np.array([frames[n] if n is not None and key.endswith("frame") else n], float)
            for key, n in zip(stages._fields[2:], stages[2:], strict=True)
        }
        return numbers | {
            "outcome": np.array([stages.outcome]),
            "reason": np.array([stages.reason]),
        }


class StageReviewer(_History):
    def finish(self) -> Note | None:
        frames, stages = self.stages()
        if len(frames) < 2 or stages.outcome == "solid at the start":
            return None
        if stages.outcome == "not resolved":
            return Note(f"a hydrate grows: {stages.reason}")
        parts = [stages.outcome, stages.reason]
        if stages.critical_above:
            parts.append(f"the largest nucleus that dissolved had {stages.critical_above} cages")
        if stages.critical_at_most:
            parts.append(
                f"the lasting one had up to {stages.critical_at_most} before its steady growth"
            )
        return Note(f"stages of nucleation: {'; '.join(filter(None, parts))}")
