"""What crosses frames: analysed frames are tracked in their order, and gathered into chunks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from cagefind import _core
from cagefind._base.arrays import Arrays
from cagefind._base.errors import naming_frame
from cagefind._base.records import Records
from cagefind._base.threads import threads_within
from cagefind._run.analyser import AnalysedFrame
from cagefind._run.molecules import MoleculeSets
from cagefind._run.settings import Settings

_FRAMES_PER_CHUNK, _WATERS_PER_CHUNK = 100, 400_000


class NewChunk(NamedTuple):
    #: The place of its first frame in the run.
    first: int
    arrays: Arrays
    #: How many of its frames an earlier run did.
    n_earlier: int


class Collector:
    """Passes each chunk to `deliver`, when it is full or at `flush`.

    A chunk whose delivery fails or is interrupted waits, and so do all later ones.
    """

    def __init__(
        self, settings: Settings, threads: int, deliver: Callable[[NewChunk], None]
    ) -> None:
        self._threads, self._deliver = threads, deliver
        self._tracker = _core.Tracker(settings.options["gap"]) if settings.tracks else None
        self._chunk, self._molecules = _core.Chunk(), MoleculeSets()
        self._first = self._n_earlier = self._n_waters = 0
        self._undelivered: deque[NewChunk] = deque()

    def __len__(self) -> int:
        """The frames of the run so far."""
        return self._first + len(self._chunk)

    def resume(self, n_frames: int, tracker: _core.Tracker | None, last: Arrays | None) -> None:
        """The `last` chunk is filled up, so that the folder ends as an unbroken run's would."""
        self._first, self._tracker = n_frames, tracker
        if last is None:
            return
        records = Records(last)
        n_waters = int(records.column("waters", absent=0).sum())
        if not _is_full(len(records), n_waters):
            self._chunk, self._molecules = _core.Chunk(last), MoleculeSets(last)
            self._first -= len(records)
            self._n_earlier, self._n_waters = len(records), n_waters

    def add(self, frame: AnalysedFrame, keeps_record: bool = True) -> None:
        """Takes the next frame. Its lifetimes join its record, unless that is not kept."""
        if frame.molecules is not None:
            self._molecules.note(len(self._chunk), frame.molecules)
        threads = threads_within(frame.n_waters, self._threads)
        naming_frame(
            frame.number, self._chunk.add, frame.result, self._tracker, keeps_record, threads
        )
        self._n_waters += frame.n_waters
        if _is_full(len(self._chunk), self._n_waters):
            self._end_chunk()
            self._deliver_all()

    def flush(self) -> None:
        self._deliver_all()  # first, so that a full disk does not cut the run into tiny chunks
        self._end_chunk()
        self._deliver_all()

    def _end_chunk(self) -> None:
        if len(self._chunk) > self._n_earlier:
            count, more = len(self._chunk), self._molecules.arrays(len(self._chunk))
            more |= {} if self._tracker is None else self._tracker.state()
            self._undelivered.append(
                NewChunk(self._first, self._chunk.take() | more, self._n_earlier)
            )
            self._first += count
            self._molecules, self._n_earlier, self._n_waters = MoleculeSets(), 0, 0

    def _deliver_all(self) -> None:
        while self._undelivered:
            self._deliver(self._undelivered[0])
            self._undelivered.popleft()


def _is_full(n_frames: int, n_waters: int) -> bool:
    return n_frames >= _FRAMES_PER_CHUNK or n_waters >= _WATERS_PER_CHUNK
