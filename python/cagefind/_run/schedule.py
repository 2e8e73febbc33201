"""Who analyses which frame. Every way gives the same results in the same order."""

from __future__ import annotations

import copy
import os
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from cagefind._base.errors import CagefindError, collecting_warnings, warn
from cagefind._base.frame import Frame
from cagefind._base.threads import SMALL_FRAME, in_bursts, map_in_order
from cagefind._input.chain import Files
from cagefind._input.frame_source import FrameReader, FrameSource, until_none
from cagefind._run.analyser import AnalysedFrame, Analyser, Job, ReadyFrame
from cagefind._run.settings import Settings

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.out_of_core.reading import LimitedReader

_WATERS_A_TASK = 300_000
# The measures of a frame drive Python out of the processor's cache. Reading several small frames in
# a row, and then collecting them in a row, takes a quarter off its time.
_WATERS_A_BURST, _MOST_IN_A_BURST = 30_000, 10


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
    frames: Iterator[Frame | LargeFrame], job: Job, threads: int, can_wait: bool = False
) -> Generator[AnalysedFrame, None, None]:
    """`can_wait` says that frames may be read ahead, as those of a pipe or a caller may not."""
    analyser = Analyser(job)

    def get_ready(frame: Frame | LargeFrame) -> ReadyFrame:
        assert isinstance(frame, Frame)
        try:
            return analyser.get_ready(frame)
        except CagefindError as error:
            raise _in_frame(frame, error) from None

    def analyse(ready: ReadyFrame) -> AnalysedFrame:
        try:
            return analyser.analyse(ready, None, 1)
        except CagefindError as error:
            raise _in_frame(ready.prepared.frame, error) from None

    # The first frame may be the only one, so it has all the threads.
    for frame in frames:
        small = len(frame) <= SMALL_FRAME and job.settings.max_memory is None
        burst = (
            min(_WATERS_A_BURST // max(len(frame), 1), _MOST_IN_A_BURST)
            if can_wait and job.settings.measures
            else 1
        )
        try:
            done = analyser(frame, threads)
        except CagefindError as error:
            raise _in_frame(frame, error) from None
        del frame  # before the next is read
        yield done
        if small:
            ready = in_bursts(map(get_ready, frames), max(burst, 1))
            with closing(map_in_order(analyse, ready, threads)) as rest:
                yield from in_bursts(rest, max(burst, 1))


def _in_frame(frame: Frame | LargeFrame, error: CagefindError) -> CagefindError:
    return CagefindError(f"frame {frame.index}: {error}")


def analyse_with_dask(
    source: FrameSource, job: Job, client: Any, threads: int
) -> Generator[AnalysedFrame, None, None]:
    """Workers read their own frames. Dask runs a task again if its worker dies."""
    for files in filter(None, (source.files, source.guest_files)):
        if files.is_stream or not all(isinstance(path, str) for path in files.sources):
            raise CagefindError(
                "Dask workers read the trajectory themselves, so it must be in files"
            )
    count = source.n_frames()  # this also notes where frames start, for the workers to seek to
    if count == 0:
        return
    with closing(frames_of(source, job.settings, 1)) as frames:
        step = max(1, min(100, _WATERS_A_TASK // max(len(next(frames)), 1)))
    guest_files = source.guest_files and _from_anywhere(source.guest_files)
    source = source._replace(files=_from_anywhere(source.files), guest_files=guest_files)
    parts = (source.select(slice(start, start + step)) for start in range(0, count, step))
    warned: set[str] = set()
    with closing(_in_order(client, (_Task(part, job, threads) for part in parts))) as outcomes:
        for outcome in outcomes:
            for message in outcome.warnings:
                if message not in warned:
                    warned.add(message)
                    warn(message)
            yield from outcome.frames
            if outcome.failure:
                raise CagefindError(outcome.failure)


def _in_order(client: Any, tasks: Iterator[_Task]) -> Generator[_Outcome, None, None]:
    """A few tasks for each of the workers' threads are under way at a time."""
    pending: deque[Any] = deque()
    try:
        while True:
            room = 4 * max(1, sum(client.nthreads().values())) - len(pending)
            pending += (client.submit(task, pure=False) for task in islice(tasks, max(room, 0)))
            if not pending:
                return
            yield pending.popleft().result()
    except Exception as error:  # from Dask, whose errors have no common base
        raise CagefindError(f"the Dask cluster failed: {type(error).__name__}: {error}") from error
    finally:
        for future in pending:
            future.release()


def _from_anywhere(files: Files) -> Files:
    """For workers in another directory."""
    files = copy.deepcopy(files)
    files.sources = [os.path.abspath(path) for path in files.sources]
    return files


class _Outcome(NamedTuple):
    frames: list[AnalysedFrame]
    warnings: list[str]
    #: The error that ended the frames early, if any.
    failure: str


class _Task:
    """An object rather than arguments, which Dask would search for tasks of its own."""

    def __init__(self, part: FrameSource, job: Job, threads: int) -> None:
        self.part, self.job, self.threads = part, job, threads

    def __call__(self) -> _Outcome:
        done: list[AnalysedFrame] = []
        with collecting_warnings() as warnings:
            try:
                with closing(frames_of(self.part, self.job.settings, self.threads)) as frames:
                    done += analyse_here(frames, self.job, self.threads)
            except CagefindError as error:
                return _Outcome(done, warnings, str(error))
        return _Outcome(done, warnings, "")
