"""--smooth: gives each frame the window of frames that vote on its bonds.

A window is of the trajectory's own frames, so that no choice of frames changes a record.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count

from cagefind import _core
from cagefind._base.errors import CagefindError, naming_frame
from cagefind._base.frame import Frame, altered
from cagefind._base.threads import threads_within
from cagefind._input.frame_source import until_none
from cagefind._run.analyser import Analyser, Window
from cagefind._search.prepared import PreparedFrame

_Held = tuple[PreparedFrame, _core.Voter]


class Smoother:
    """`read` gives the frame of a number, or None beyond the last. Each is read once, in order."""

    def __init__(
        self, analyser: Analyser, read: Callable[[int], Frame | None], threads: int
    ) -> None:
        self._analyser, self._read, self._threads = analyser, read, threads
        self._halo = analyser.job.settings.smooth // 2
        self._held: dict[int, _Held | CagefindError | None] = {}

    def read(self, number: int) -> Frame | None:
        reach = max(self._halo, 2)
        self._held = {n: held for n, held in self._held.items() if abs(n - number) <= reach}
        numbers = range(max(number - self._halo, 0), number + self._halo + 1)
        window = [*map(self._hold, numbers)]
        own = self._held[number]
        if own is None:
            return None
        if isinstance(own, CagefindError):
            raise own

        def may_vote(held: _Held | CagefindError | None) -> bool:
            return isinstance(held, tuple) and _size(held[0]) == _size(own[0])

        # Two frames make no majority, so at an end of the run a third one joins them.
        if self._halo == 1 and sum(map(may_vote, window)) == 2:
            if number == 0:
                window.append(self._hold(2))
            elif number >= 2 and not may_vote(window[-1]):
                window.insert(0, self._hold(number - 2))
        voters = [held[1] for held in window if isinstance(held, tuple) and may_vote(held)]
        return altered(own[0].frame, _window=Window(*own, voters))

    def _hold(self, number: int) -> _Held | CagefindError | None:
        """A frame's fault waits until that frame is asked for itself."""
        if number not in self._held:
            try:
                frame = self._read(number)
                self._held[number] = (
                    None if frame is None else naming_frame(number, self._voter, frame)
                )
            except CagefindError as error:
                self._held[number] = error
        return self._held[number]

    def _voter(self, frame: Frame) -> _Held:
        prepared, threads = (
            self._analyser.prepare_found(frame),
            threads_within(len(frame), self._threads),
        )
        plan = self._analyser.plan
        return prepared, _core.Voter(plan, prepared.core, prepared.additive_atoms, threads)


def _size(prepared: PreparedFrame) -> tuple[int, int]:
    return len(prepared.frame), 0 if prepared.additives is None else len(prepared.additives.guests)


def smoothed(frames: Iterable[Frame], analyser: Analyser, threads: int) -> Iterator[Frame]:
    """For frames that come one after the other."""
    rest = iter(frames)
    return until_none(Smoother(analyser, lambda _: next(rest, None), threads).read, count())
