"""Several files read as one run of frames."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError, warn
from cagefind._input.formats import errors_name_file, is_pipe, open_reader
from cagefind._input.snapshot import (
    CutOffError,
    FileIndex,
    Overflow,
    Parts,
    Reader,
    Snapshot,
    Stamp,
)
from cagefind._input.stretches import Stretches


class Files:
    """The sources, and what has been learnt of their frames."""

    def __init__(self, sources: Sequence[Any]) -> None:
        self.sources = list(sources)
        self.indices = [FileIndex() for _ in self.sources]
        self.opened = False

    def expect(self, n_atoms: int | None, box: Floats | None) -> None:
        """Tells the readers what the topology says."""
        for index in self.indices:
            index.topology_size, index.topology_box = n_atoms, box

    def afresh(self) -> Files:
        """The same sources, with nothing learnt of them."""
        files = Files(self.sources)
        files.expect(self.indices[0].topology_size, self.indices[0].topology_box)
        return files

    @property
    def paths(self) -> list[Any]:
        """The sources, with each of any Parts on its own."""
        return [p for one in self.sources for p in (one.paths if isinstance(one, Parts) else [one])]

    @property
    def is_stream(self) -> bool:
        """Whether a source can be read only once."""
        return any(map(is_pipe, self.sources))

    @property
    def can_be_reread(self) -> bool:
        """Not so a pipe, or a Universe, which would lose the changes made to its current frame."""
        return not (self.is_stream or any(hasattr(each, "universe") for each in self.sources))

    def count(self) -> int:
        if any(index.count is None for index in self.indices):
            with Chain(self, 1) as chain:
                chain.read(sys.maxsize)
        return sum(index.count or 0 for index in self.indices)

    def estimate(self) -> int | None:
        """An estimate of the number of frames, from what has been read so far."""
        known = [n for i in self.indices if (n := i.estimate if i.count is None else i.count)]
        return round(sum(known) * len(self.indices) / len(known)) if known else None


class Chain:
    """Keeps one file open at a time."""

    def __init__(self, files: Files, threads: int, overflow: Overflow | None = None) -> None:
        if files.opened and files.is_stream:
            raise CagefindError("a pipe can be read only once, from start to end")
        files.opened = True
        self._files, self._threads, self._overflow = files, threads, overflow
        self._reader: Reader | None = None
        #: As in Reader.
        self.keeps_model = False

    def __enter__(self) -> Chain:
        return self

    def __exit__(self, *exception: object) -> None:
        self._close()

    def _close(self) -> None:
        if self._reader is not None:
            self._reader.close()
            self._reader = None

    def read(self, frame: int) -> tuple[Snapshot, Any, int] | None:
        """A frame, its source and its number there; None beyond the last."""
        for i, (source, index) in enumerate(
            zip(self._files.sources, self._files.indices, strict=True)
        ):
            if index.count is None or frame < index.count:
                try:
                    with errors_name_file(source):
                        if snapshot := self._open(source, index).read(frame):
                            return snapshot, source, frame
                        if not index.count:
                            raise CutOffError("the file holds no frames")
                except CutOffError as error:
                    # The newest part of a running simulation may not have a whole frame yet.
                    if i == 0:
                        raise CagefindError(str(error)) from None
                    warn(str(error))
                    index.count = 0
            frame -= index.count or 0
        return None

    def stretches(self) -> Stretches | None:
        """The frames after the one that was just read, up to the end of its file."""
        return None if self._reader is None else self._reader.stretches()

    def stamps(self) -> list[Stamp]:
        """The time and step of every frame."""
        stamps: list[Stamp] = []
        self.read(sys.maxsize)  # which counts the frames, and reports any file that is cut off
        for source, index in zip(self._files.sources, self._files.indices, strict=True):
            if index.count:
                with errors_name_file(source):
                    stamps += self._open(source, index).stamps()
        return stamps

    def _open(self, source: Any, index: FileIndex) -> Reader:
        if self._reader is None or self._reader.index is not index:
            self._close()
            self._reader = open_reader(source, index, self._threads)
            self._reader.overflow, self._reader.keeps_model = self._overflow, self.keeps_model
        return self._reader
