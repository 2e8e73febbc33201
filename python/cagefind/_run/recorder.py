"""What a Monitor keeps of its frames: a results folder, the tracker's history, or only a count."""

from __future__ import annotations

import os
import weakref
from contextlib import closing
from time import monotonic
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import warn
from cagefind._base.frame import Frame
from cagefind._base.records import Records
from cagefind._run.analyser import AnalysedFrame
from cagefind._run.collector import Collector, NewChunk
from cagefind._run.folder import Folder
from cagefind._run.review import Review
from cagefind._run.settings import Settings
from cagefind._run.store import MemoryStore

_SECONDS_UNSAVED = 60


class _OpenFolder:
    """A folder from its locking until `close`."""

    def __init__(self, folder: Folder, settings: Settings, threads: int) -> None:
        self._folder, self._review = folder, Review(settings.measures)
        self._collector = Collector(settings, threads, self._save)
        self._is_started, self._saved_at, self._owner = False, monotonic(), os.getpid()
        earlier = folder.earlier
        self.n_earlier = 0 if earlier is None else len(earlier)
        #: The records of the first and the last of those frames.
        self.ends = [earlier.record(i) if earlier else {} for i in (0, self.n_earlier - 1)]

    def _save(self, chunk: NewChunk) -> None:
        self._folder.save(chunk)
        self._review.add(Records(chunk.arrays).after(chunk.n_earlier))
        self._saved_at = monotonic()

    def add(self, frame: AnalysedFrame) -> None:
        if not self._is_started:
            self._folder.start(self._collector)
            self._is_started = True
        self._collector.add(frame)
        if monotonic() > self._saved_at + _SECONDS_UNSAVED:
            self.flush()

    def flush(self) -> None:
        self._collector.flush()

    def close(self) -> None:
        if os.getpid() != self._owner:  # a forked child, as it exits
            return
        with closing(self._folder):
            if self._is_started or self.n_earlier:
                self._collector.flush()
                self._folder.finish(complete=True)
        self._review.warn()


class Recorder:
    """A copy, or one that was closed, opens its folder again for the next frame."""

    def __init__(
        self,
        settings: Settings,
        description: dict[str, Any],
        threads: int,
        output: str | os.PathLike[str] | None,
        overwrite: bool,
        resume: bool,
    ) -> None:
        self._settings, self._description, self._threads = settings, description, threads
        self._path = None if output is None else os.path.abspath(checks.path(output, "output"))
        self._overwrite, self._resume = overwrite, resume
        self._count = 0
        self._has_warned = False
        self._open: _OpenFolder | None = None
        #: For lifetimes without a folder.
        self._history = MemoryStore(description) if settings.tracks and output is None else None
        self._collector: Collector | None = None
        if self._path is not None:
            self._opened()

    def __getstate__(self) -> dict[str, Any]:
        self.flush()
        return vars(self) | {"_open": None, "_collector": None, "_closer": None}

    def _opened(self) -> _OpenFolder:
        if self._open is None:
            assert self._path is not None
            folder = Folder(self._path, self._description, self._overwrite, self._resume)
            self._open = _OpenFolder(folder, self._settings, self._threads)
            # So a script that forgets to close its Monitor loses nothing.
            self._closer = weakref.finalize(self, self._open.close)
            #: The frames of the folder that a copy, made before its end, has yet to pass.
            self._n_behind = self._count and max(self._open.n_earlier - self._count, 0)
            self._count = self._open.n_earlier
        return self._open

    def next_number(self) -> int:
        if self._path is not None:
            self._opened()
        return self._count

    def add(self, analysed: AnalysedFrame, frame: Frame) -> None:
        if self._open is not None:
            if self._is_repeat(self._open, frame):
                return
            self._open.add(analysed)
            self._overwrite, self._resume = False, True
        elif self._history is not None:
            if self._collector is None:
                self._collector = Collector(self._settings, self._threads, self._history.add)
                self._collector.resume(self._count, self._history.last_tracker(), None)
            self._collector.add(analysed)
        self._count += 1

    def _is_repeat(self, folder: _OpenFolder, frame: Frame) -> bool:
        """Whether a restart has gone back to before the folder's last frame."""
        if self._count > folder.n_earlier:
            return False
        key, now = ("step", frame.step) if frame.time is None else ("time", frame.time)
        first, last = (record.get(key) for record in folder.ends)
        is_behind, self._n_behind = self._n_behind > 0, self._n_behind - 1
        if now is None or first is None or last is None:
            if not is_behind:
                return False
        elif now > last + (key == "time") * 1e-9 * abs(last):
            return False
        elif now <= first and not is_behind:
            warn(f"the clock has started again; {self._path} gets these frames all the same")
            return False
        if not self._has_warned:
            self._has_warned = True
            warn(
                f"the simulation has gone back to before frame {folder.n_earlier - 1}, the last "
                f"in {self._path}; its frames are stored again once it has passed that"
            )
        return True

    def flush(self) -> None:
        for each in (self._open, self._collector):
            if each is not None:
                each.flush()

    def close(self) -> None:
        if self._open is not None:
            self._open = None
            self._closer()
