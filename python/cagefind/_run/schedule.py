"""Reads and analyses the frames of a run in this process, and gives them in their order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import count
from typing import TYPE_CHECKING, Any

from cagefind._base.errors import CagefindError, naming_frame
from cagefind._base.frame import Frame
from cagefind._base.threads import SMALL_FRAME, map_in_order
from cagefind._input.frame_source import FrameReader, FrameSource, until_none
from cagefind._run.analyser import AnalysedFrame, Analyser, Job, ReadyFrame
from cagefind._run.batches import analyse_in_batches
from cagefind._run.settings import Settings
from cagefind._run.smoothing import Smoother

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame
    from cagefind._run.out_of_core.reading import LimitedReader

# Batches are tried again soon only after they have taken so many frames.
_FRAMES_THAT_PAY, _MOST_FRAMES_BETWEEN_TRIES = 8, 1024

#: Gets the first frame that is read.
_Inspector = Callable[["Frame | LargeFrame"], None]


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


def analyse_source(
    source: FrameSource, job: Job, threads: int, start: int, inspect: _Inspector | None = None
) -> Generator[list[AnalysedFrame], None, None]:
    """The frames in batches, each of which has the same molecules throughout.

    `start` is the first frame's place in the run.
    """
    analyser, numbers = Analyser(job), source.numbers
    with closing(open_frames(source, job.settings, threads)) as reader:
        can_batch = analyser.suits_batches and source.repeat is None and numbers.step > 0
        halo = job.settings.smooth // 2
        read_one: Any = Smoother(analyser, reader.read, threads).read if halo else reader.read  # type: ignore[arg-type]
        # Windows overlap, so workers must be able to go back in the file.
        can_batch &= not halo or (source.places is None and source.are_plain_files)
        if not (can_batch and isinstance(reader, FrameReader)):
            frames = until_none(read_one, numbers)
            yield from analyse_each(frames, analyser, threads, start, inspect)
            return
        latest: list[Frame] = []

        def read(number: int) -> Frame | None:
            frame: Frame | None = read_one(number)
            latest[:] = [frame] if frame is not None and len(frame) <= SMALL_FRAME else []
            return frame

        for chain in reader.chains:
            chain.keeps_model = True
        done, n_single = 0, 1
        while some := numbers[done : done + n_single]:
            frames = until_none(read, some)
            before = done
            with closing(analyse_each(frames, analyser, threads, start + done, inspect)) as each:
                for batch in each:
                    done, inspect = done + 1, None
                    yield batch
            if done < before + len(some):
                return
            before = done
            if latest and numbers[done:] and halo:
                latest[:] = _model_before(reader, numbers[done] - halo)
            if latest and numbers[done:]:
                rest = numbers[done:], analyser, threads, start + done
                with closing(analyse_in_batches(reader, latest.pop(), *rest)) as batches:
                    for batch in batches:
                        done += len(batch)
                        yield batch
            paid = done >= before + _FRAMES_THAT_PAY
            n_single = 1 if paid else min(2 * n_single, _MOST_FRAMES_BETWEEN_TRIES)


def _model_before(reader: FrameReader, number: int) -> list[Frame]:
    """The frame before that one, if there is one and it can be read."""
    with suppress(CagefindError):
        if number > 0 and (frame := reader.read(number - 1)) is not None:
            return [frame]
    return []


def analyse_each(
    frames: Iterator[Frame | LargeFrame],
    analyser: Analyser,
    threads: int,
    start: int,
    inspect: _Inspector | None = None,
) -> Generator[list[AnalysedFrame], None, None]:
    """Frames that one thread reads, each as a batch of its own."""
    places = count(start)

    def get_ready(frame: Frame | LargeFrame) -> ReadyFrame:
        assert isinstance(frame, Frame)
        return naming_frame(frame.index, analyser.get_ready, frame, next(places))

    def analyse(ready: ReadyFrame) -> list[AnalysedFrame]:
        return [naming_frame(ready.prepared.frame.index, analyser.analyse, ready, None, 1)]

    # The first frame may be the only one, so it has all the threads.
    for frame in frames:
        if inspect is not None:
            inspect(frame)
            inspect = None
        small = len(frame) <= SMALL_FRAME and analyser.job.settings.max_memory is None
        done = naming_frame(frame.index, analyser, frame, threads, next(places))
        del frame  # before the next is read
        yield [done]
        if small:
            yield from map_in_order(analyse, map(get_ready, frames), threads)
