"""What crosses frames: analysed frames are tracked in their order, and gathered into chunks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.errors import naming_frame
from cagefind._base.light_types import NamedTuple
from cagefind._base.records import ASIDE, Records
from cagefind._base.threads import FEW_THREADS, threads_within
from cagefind._run.analyser import AnalysedFrame
from cagefind._run.molecules import MoleculeSets
from cagefind._run.settings import Settings

if TYPE_CHECKING:
    from cagefind._base.workers import Task, Workers

_FRAMES_PER_CHUNK, _WATERS_PER_CHUNK = 100, 400_000
# Packing and writing take up to a quarter of the work.
_THREADS_PER_PACKER = 4


class NewChunk(NamedTuple):
    #: The place of its first frame in the run.
    first: int
    arrays: Arrays
    #: Of the frames that no earlier run did.
    records: Records


class Collector:
    """Passes each chunk to `deliver`, in order, when it is full or at `flush`.

    With many threads, workers pack the chunks and pass them to `draft` first. A chunk whose
    delivery fails or is interrupted waits, and so do all later ones.
    """

    def __init__(
        self,
        settings: Settings,
        threads: int,
        draft: Callable[[NewChunk], None],
        deliver: Callable[[NewChunk], None],
    ) -> None:
        self._threads, self._draft, self._deliver = threads, draft, deliver
        self._tracker = _core.Tracker(settings.options["gap"]) if settings.tracks else None
        self._groups = _core.GroupTracker() if settings.follows_groups else None
        self._chunk, self._molecules = _core.Chunk(), MoleculeSets()
        self._first = self._n_earlier = self._n_waters = 0
        self._undelivered: deque[NewChunk | Task[NewChunk]] = deque()
        self._is_due = False
        #: Only with many threads and batches of frames, and so never in a Monitor.
        self.workers: Workers | None = None

    def __len__(self) -> int:
        """The frames of the run so far."""
        return self._first + len(self._chunk)

    def resume(
        self,
        n_frames: int,
        tracker: _core.Tracker | None,
        groups: _core.GroupTracker | None,
        last: Arrays | None,
    ) -> None:
        """The `last` chunk is filled up, so that the folder ends as an unbroken run's would."""
        self._first, self._tracker, self._groups = n_frames, tracker, groups or self._groups
        if last is None:
            return
        records = Records(last)
        n_waters = int(records.column("waters", absent=0).sum())
        if not _is_full(len(records), n_waters):
            self._chunk, self._molecules = _core.Chunk(last), MoleculeSets(last)
            self._first -= len(records)
            self._n_earlier, self._n_waters = len(records), n_waters

    def add(self, frames: list[AnalysedFrame], keeps_records: bool = True) -> None:
        """Takes the next frames. Their lifetimes join their records, unless those are not kept."""
        n_waters = frames[0].n_waters
        threads = threads_within(n_waters, self._threads)
        if self.workers is None and len(frames) > 1 and self._threads > FEW_THREADS:
            from cagefind._base.workers import Workers

            self.workers = Workers(self._threads // _THREADS_PER_PACKER + 1)
        while frames:
            room = -((self._n_waters - _WATERS_PER_CHUNK) // max(n_waters, 1))
            room = max(min(room, _FRAMES_PER_CHUNK - len(self._chunk)), 1)
            some, frames = frames[:room], frames[room:]
            for place, frame in enumerate(some, len(self._chunk)):
                if self._groups is not None:
                    self._groups.add(frame.result)
                    _give_ids(frame)
                if frame.molecules is not None:
                    self._molecules.note(place, frame.molecules)
            how = self._tracker, keeps_records, threads, self.workers is not None
            naming_frame(some[0].number, self._chunk.add, [frame.result for frame in some], *how)
            self._n_waters += n_waters * len(some)
            if _is_full(len(self._chunk), self._n_waters):
                self._end_chunk()
                self._is_due = True
        if self._is_due:
            self._deliver_all(self._threads // _THREADS_PER_PACKER + 1)

    def flush(self) -> None:
        self._deliver_all()  # first, so that a full disk does not cut the run into tiny chunks
        self._end_chunk()
        self._deliver_all()

    def stop_workers(self) -> None:
        if self.workers is not None:
            self.workers.finish()
            self.workers = None

    def _end_chunk(self) -> None:
        if (count := len(self._chunk)) <= self._n_earlier:
            return
        chunk, molecules, first, n_earlier = (
            self._chunk,
            self._molecules,
            self._first,
            self._n_earlier,
        )
        state = {} if self._tracker is None else self._tracker.state()
        state |= {} if self._groups is None else self._groups.state()

        def pack() -> NewChunk:
            arrays = chunk.take() | molecules.arrays(count) | state
            return NewChunk(first, arrays, Records(arrays).between(n_earlier, count))

        def pack_and_draft() -> NewChunk:
            self._draft(packed := pack())
            _ = packed.records.index  # so that a worker makes it
            return packed

        ended = pack() if self.workers is None else self.workers.submit(pack_and_draft)
        self._undelivered.append(ended)
        self._first, self._chunk, self._molecules = first + count, _core.Chunk(), MoleculeSets()
        self._n_earlier = self._n_waters = 0

    def _deliver_all(self, leaving: int = 0) -> None:
        """Up to `leaving` chunks that workers are still packing can wait."""
        while self._undelivered:
            chunk = self._undelivered[0]
            if not isinstance(chunk, NewChunk):
                if len(self._undelivered) <= leaving and not chunk.is_done():
                    return
                chunk = chunk.result()
            self._is_due = False  # after a failure, the next try comes with the next chunk
            self._deliver(chunk)
            self._undelivered.popleft()
            self._is_due = bool(self._undelivered)


def _give_ids(frame: AnalysedFrame) -> None:
    """Gives a frame's own cages the lasting ids of their grains, which its record now has."""
    if frame.cages is None:
        return
    from cagefind._search.cages import selection_of

    ids = Records(frame.result.record()).items(ASIDE, "grains", "grain")[1]
    if len(ids):
        table = selection_of(frame.cages).table
        own = np.fmin(table.column("cage.grain")[0], len(ids)).astype(int)
        table.give({"cage.grain": (np.append(ids, np.nan)[own], ())})


def _is_full(n_frames: int, n_waters: int) -> bool:
    return n_frames >= _FRAMES_PER_CHUNK or n_waters >= _WATERS_PER_CHUNK
