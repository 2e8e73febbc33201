"""Reads and analyses the frames of a run in this process, and gives them in their order."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count
from typing import TYPE_CHECKING

from cagefind._base.errors import naming_frame
from cagefind._base.frame import Frame
from cagefind._base.threads import SMALL_FRAME, in_bursts, map_in_order
from cagefind._input.frame_source import FrameReader, FrameSource, until_none
from cagefind._run.analyser import AnalysedFrame, Analyser, Job, ReadyFrame
from cagefind._run.settings import Settings

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.out_of_core.reading import LimitedReader

# The measures of a frame drive Python out of the processor's cache. Reading several small frames in
# a row, and then collecting them in a row, takes a quarter off its time.
_WATERS_PER_BURST, _MAX_FRAMES_PER_BURST = 30_000, 10


def open_frames(
    source: FrameSource, settings: Settings, threads: int
) -> FrameReader | LimitedReader:
    if settings.max_memory is None:
        return FrameReader(source, threads)
    from cagefind._run.out_of_core.reading import LimitedReader

    return LimitedReader(source, settings, threads)


def frames_of(
    source: FrameSource, settings: Settings, threads: int
) -> Generator[Frame | LargeFrame, None, None]:
    with closing(open_frames(source, settings, threads)) as reader:
        yield from until_none(reader.read, source.numbers)


def analyse_here(
    frames: Iterator[Frame | LargeFrame], job: Job, threads: int, start: int, can_wait: bool = False
) -> Generator[AnalysedFrame, None, None]:
    """`start` is the first frame's place in the run.

    `can_wait` says that frames may be read ahead, which a pipe's or a caller's may not.
    """
    analyser, places = Analyser(job), count(start)

    def get_ready(frame: Frame | LargeFrame) -> ReadyFrame:
        assert isinstance(frame, Frame)
        return naming_frame(frame.index, analyser.get_ready, frame, next(places))

    def analyse(ready: ReadyFrame) -> AnalysedFrame:
        return naming_frame(ready.prepared.frame.index, analyser.analyse, ready, None, 1)

    # The first frame may be the only one, so it has all the threads.
    for frame in frames:
        small = len(frame) <= SMALL_FRAME and job.settings.max_memory is None
        burst = (
            min(_WATERS_PER_BURST // max(len(frame), 1), _MAX_FRAMES_PER_BURST)
            if can_wait and job.settings.measures
            else 1
        )
        done = naming_frame(frame.index, analyser, frame, threads, next(places))
        del frame  # before the next is read
        yield done
        if small:
            ready = in_bursts(map(get_ready, frames), max(burst, 1))
            with closing(map_in_order(analyse, ready, threads)) as rest:
                yield from in_bursts(rest, max(burst, 1))
