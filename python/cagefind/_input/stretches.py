"""The rest of an open file, cut into stretches of frames for workers to read."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from cagefind import _core


class Stretches:
    """It starts after the frame that a reader has just read, which is its model.

    `go_to` takes that reader on by so many frames, to the one that starts at an offset.
    """

    #: Whether the frames can only be read in turn, and so by the thread that cuts them.
    is_stream = False
    #: The bytes that each frame of a stretch takes in memory.
    frame_bytes = 0

    def __init__(
        self,
        kind: _core.FrameFormat,
        model: _core.Stretch,
        descriptor: int,
        offset: int,
        go_to: Callable[[int, int], None],
    ) -> None:
        self._model, self._format, self._go_to = model, kind, go_to
        self._descriptor, self._offset = descriptor, offset
        self._n_passed = self._last_start = 0

    def take_model(self) -> _core.Stretch:
        """Once, so that its text is not held for the whole run."""
        model = self._model
        del self._model
        return model

    def take(self, count: int, overlap: int = 0) -> _core.Stretch:
        """The next frames; fewer at the end of the file, or before an unusual one.

        The last `overlap` of them will be taken again, which a stream cannot do.
        """
        stretch = _core.Stretch(self._format, count, self._descriptor, self._offset)
        if len(stretch) > overlap:
            self._offset = stretch.bounds(len(stretch) - overlap - 1)[1]
        return stretch

    def note_passed(self, stretch: _core.Stretch, count: int) -> None:
        """Takes each stretch in turn, with the number of its frames that proved to be sound."""
        if count:
            self._n_passed, self._last_start = self._n_passed + count, stretch.bounds(count - 1)[0]

    def close(self) -> None:
        """Leaves the reader before the last sound frame, which may state what later ones omit."""
        if self._n_passed:
            self._go_to(self._n_passed - 1, self._last_start)


class StreamStretches(Stretches):
    """The frames of a pipe or a compressed file, which have `n_lines` each.

    `go_to` takes the text that the reader must read again, in place of an offset.
    """

    is_stream = True

    def __init__(
        self,
        kind: _core.FrameFormat,
        model: _core.Stretch,
        n_lines: int,
        take_lines: Callable[[int], bytes],
        go_to: Callable[[int, bytes], None],
    ) -> None:
        self._model, self._format, self._go_back = model, kind, go_to
        self._n_lines, self._take_lines = n_lines, take_lines
        self.frame_bytes = model.bounds(0)[1]
        self._n_passed, self._passed = 0, b""  # the text from the last sound frame on
        self._unjudged: deque[bytes] = deque()

    def take(self, count: int, overlap: int = 0) -> _core.Stretch:
        self._unjudged.append(self._take_lines(count * self._n_lines))
        return _core.Stretch(self._format, self._n_lines, text=self._unjudged[-1])

    def note_passed(self, stretch: _core.Stretch, count: int) -> None:
        if count:
            self._n_passed += count
            self._passed = self._unjudged.popleft()[stretch.bounds(count - 1)[0] :]

    def close(self) -> None:
        self._go_back(max(self._n_passed - 1, 0), b"".join([self._passed, *self._unjudged]))
