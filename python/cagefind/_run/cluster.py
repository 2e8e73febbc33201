"""Spreads the frames of a run over Dask workers, with the same results in the same order."""

from __future__ import annotations

import copy
import os
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from cagefind._base.errors import CagefindError, collecting_warnings, warn
from cagefind._input.chain import Files
from cagefind._input.frame_source import FrameSource
from cagefind._input.snapshot import Parts
from cagefind._run.analyser import AnalysedFrame, Job
from cagefind._run.schedule import analyse_source, frames_of

_WATERS_PER_TASK = 300_000


def analyse_with_dask(
    source: FrameSource, job: Job, client: Any, threads: int, start: int
) -> Generator[list[AnalysedFrame], None, None]:
    """Workers read their own frames. Dask runs a task again if its worker dies."""
    for files in filter(None, (source.files, source.guest_files)):
        if files.is_stream or not all(isinstance(path, str) for path in files.paths):
            raise CagefindError(
                "Dask workers read the trajectory themselves, so it must be in files"
            )
    count = source.n_frames()  # this also notes where frames start, for the workers to seek to
    if count == 0:
        return
    with closing(frames_of(source, job.settings, 1)) as frames:
        step = max(1, min(100, _WATERS_PER_TASK // max(len(next(frames)), 1)))
    guest_files = source.guest_files and _from_anywhere(source.guest_files)
    source = source._replace(files=_from_anywhere(source.files), guest_files=guest_files)
    parts = ((source.select(slice(i, i + step)), start + i) for i in range(0, count, step))
    warned: set[str] = set()
    with closing(_in_order(client, (_Task(*part, job, threads) for part in parts))) as outcomes:
        for outcome in outcomes:
            for message in outcome.warnings:
                if message not in warned:
                    warned.add(message)
                    warn(message)
            yield from outcome.batches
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
    """The files with absolute paths, for workers in another directory."""
    files = copy.deepcopy(files)
    files.sources = [
        each._replace(paths=tuple(map(os.path.abspath, each.paths)))
        if isinstance(each, Parts)
        else os.path.abspath(each)
        for each in files.sources
    ]
    return files


class _Outcome(NamedTuple):
    batches: list[list[AnalysedFrame]]
    warnings: list[str]
    #: The error that ended the frames early, if any.
    failure: str


class _Task:
    """An object rather than arguments, which Dask would search for tasks of its own."""

    def __init__(self, part: FrameSource, start: int, job: Job, threads: int) -> None:
        self.part, self.start, self.job, self.threads = part, start, job, threads

    def __call__(self) -> _Outcome:
        done: list[list[AnalysedFrame]] = []
        with collecting_warnings() as warnings:
            try:
                done += analyse_source(self.part, self.job, self.threads, self.start)
            except CagefindError as error:
                return _Outcome(done, warnings, str(error))
        return _Outcome(done, warnings, "")
