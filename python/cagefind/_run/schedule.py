"""Who surveys which frame. Every way gives the same surveys in the same order."""

from __future__ import annotations

import copy
import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._base.threads import SMALL_FRAME, map_in_order
from cagefind._input.trajectory import Trajectory, until_none
from cagefind._run.analyser import Survey, Surveyor
from cagefind._run.settings import Settings

_WATERS_A_TASK = 300_000


def reading(
    trajectory: Trajectory, settings: Settings, threads: int
) -> AbstractContextManager[Callable[[int], Any]]:
    """Gives a function from a frame's number to a Frame, a LargeFrame, or None beyond the last."""
    if settings.max_memory is None:
        return trajectory._reading(threads)
    from cagefind._run.out_of_core.reading import limited_reading

    return limited_reading(trajectory, settings, threads)


def frames_of(
    trajectory: Trajectory, settings: Settings, threads: int
) -> Generator[Any, None, None]:
    with reading(trajectory, settings, threads) as read_frame:
        yield from until_none(map(read_frame, trajectory._range))


def survey_here(
    frames: Iterator[Frame], surveyor: Surveyor, threads: int
) -> Generator[Survey, None, None]:
    def survey(frame: Frame, threads: int = 1) -> Survey:
        try:
            return surveyor(frame, threads)
        except CagefindError as error:
            raise CagefindError(f"frame {frame.index}: {error}") from None

    # The first frame may be the only one, so it has all the threads.
    for frame in frames:
        small = len(frame) <= SMALL_FRAME and surveyor.settings.max_memory is None
        done = survey(frame, threads)
        del frame  # before the next is read
        yield done
        if small:
            yield from map_in_order(survey, frames, threads)


def survey_with_dask(
    trajectory: Trajectory, surveyor: Surveyor, client: Any, threads: int
) -> Generator[Survey, None, None]:
    """Workers read their own frames. Dask runs a task again if its worker dies."""
    files = [trajectory._files, trajectory._guest_files]
    if any(f and (f.is_stream or not all(isinstance(s, str) for s in f.sources)) for f in files):
        raise CagefindError("Dask workers read the trajectory themselves, so it must be in files")
    count = len(trajectory)  # this also notes where frames start, for the workers to seek to
    if count == 0:
        return
    with closing(frames_of(trajectory, surveyor.settings, 1)) as frames:
        step = max(1, min(100, _WATERS_A_TASK // len(next(frames))))
    trajectory = copy.deepcopy(trajectory)
    for each in filter(None, (trajectory._files, trajectory._guest_files)):
        each.sources = [os.path.abspath(path) for path in each.sources]
    pending: deque[Any] = deque()
    starts = deque(range(0, count, step))
    try:
        while starts or pending:
            room = 4 * max(1, sum(client.nthreads().values()))
            while starts and len(pending) < room:
                part = trajectory[starts[0] : starts.popleft() + step]
                pending.append(client.submit(_Task(part, surveyor, threads), pure=False))
            surveys, failure = pending.popleft().result()
            yield from surveys
            if failure:
                raise CagefindError(failure)
    except (CagefindError, GeneratorExit, KeyboardInterrupt):
        raise
    except Exception as error:  # from Dask, whose errors have no common base
        raise CagefindError(f"the Dask cluster failed: {type(error).__name__}: {error}") from error
    finally:
        for future in pending:
            future.release()


class _Task:
    """An object rather than arguments, which Dask would search for tasks of its own."""

    def __init__(self, part: Trajectory, surveyor: Surveyor, threads: int) -> None:
        self.part, self.surveyor, self.threads = part, surveyor, threads

    def __call__(self) -> tuple[list[Survey], str]:
        """The surveys, and the error that ended them early, if any."""
        surveys: list[Survey] = []
        try:
            with closing(frames_of(self.part, self.surveyor.settings, self.threads)) as frames:
                surveys += survey_here(frames, self.surveyor, self.threads)
        except CagefindError as error:
            return surveys, str(error)
        return surveys, ""
