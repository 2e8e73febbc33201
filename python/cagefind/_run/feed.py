"""Takes a trajectory's frames through a run: in this process, or on Dask's workers."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, noting_warnings, warn
from cagefind._base.frame import Frame, altered
from cagefind._input.formats import is_folder
from cagefind._input.frame_source import FrameSource
from cagefind._input.snapshot import is_cut_off
from cagefind._run.analyser import AnalysedFrame, Analyser
from cagefind._run.run import Run
from cagefind._run.schedule import analyse_each, analyse_source, frames_of, open_frames
from cagefind._run.settings import Settings
from cagefind._run.smoothing import smoothed
from cagefind._search.prepared import as_frame

if TYPE_CHECKING:
    from cagefind._run.out_of_core.large_frame import LargeFrame

NO_FRAMES = "no frames were chosen; the trajectory has fewer than --frames asks for"
# How many of a folder's frames are compared with the input before a run is resumed.
_FRAMES_COMPARED = 8


def run_over(
    frames: FrameSource | Iterable[Frame],
    settings: Settings,
    threads: int | None,
    client: Any,
    output: Any,
    *flags: bool,
    **keywords: Any,
) -> Run:
    """Runs to the end, and returns the closed run. The last arguments are for `Run`."""
    source = frames.description() if isinstance(frames, FrameSource) else {}
    if client is not None and not source:
        raise CagefindError("Dask workers read the trajectory themselves; pass a Trajectory")
    if output is None and settings.keep_every != 1:
        warn("--keep-every has no effect without a results folder (-o)")
    if folders := [*filter(is_folder, source.get("files", ()))]:
        from cagefind._run.folder_input import check_folders

        check_folders(folders, settings, output)
    # A Dask worker has one thread for each task.
    count = checks.thread_count(1 if client and threads is None else threads)
    with Run(settings, source, count, output, *flags, can_redo=True, **keywords) as run:
        warnings: list[str] = []
        with (
            noting_warnings(warnings),
            closing(_analysed(run, frames, client, warnings)) as analysed,
        ):
            if run.earlier:
                run.observer.on_resume(map(run.reviewed, run.earlier.each_records()))
            for batch in analysed:
                run.add(batch)
        # The report gets the warnings of the first frame and of a file's end. Others would depend
        # on where a run was resumed, or on how Dask cut it up.
        kept = [text for text in run.description["warnings"] if not is_cut_off(text)]
        run.description["warnings"] = [*kept, *filter(is_cut_off, warnings)]
        if len(run) == 0:
            raise CagefindError(NO_FRAMES)
        run.flush()
    return run


def _analysed(
    run: Run,
    source: FrameSource | Iterable[Frame],
    client: Any,
    warnings: list[str],
) -> Generator[list[AnalysedFrame], None, None]:
    """The frames after an earlier run's, whose input is checked at once."""
    settings, threads, done = run.settings, run.threads, len(run)

    def note_first(frame: Frame | LargeFrame) -> None:
        is_new = not run.description["found"]
        run.note_first(frame)
        indices = source.files.indices if isinstance(source, FrameSource) else ()
        crosses = settings.tracks or settings.follows_groups or settings.smooth > 1
        if crosses and any(index.lacks_ids for index in indices):
            warn(
                "the dump has no atom ids, and LAMMPS reorders its atoms as it runs, which "
                "makes lifetimes, hops, ids and smoothing false; dump the id column too"
            )
        if is_new:
            run.description["warnings"] = warnings.copy()

    if not isinstance(source, FrameSource):
        given = (altered(as_frame(frame), index=i) for i, frame in enumerate(source))
        analyser = Analyser(run.job)
        each = smoothed(given, analyser, threads) if settings.smooth > 1 else given
        _check_same(run, range(done), each)
        return analyse_each(each, analyser, threads, done, note_first)

    if done:
        places = sorted({(done - 1) * i // _FRAMES_COMPARED for i in range(_FRAMES_COMPARED + 1)})
        with closing(open_frames(source, settings, threads)) as reader:
            numbers = source.numbers
            _check_same(run, places, (reader.read(numbers[i]) for i in places if i < len(numbers)))
    _check_can_redo(run, source)
    rest, job = source.select(slice(done, None)), run.job._replace(owns_frames=True)
    if client is None:
        return analyse_source(rest, job, threads, done, note_first)
    from cagefind._run.cluster import analyse_with_dask

    with closing(frames_of(rest, settings, 1)) as frames:
        for frame in islice(frames, 1):
            note_first(frame)
    return analyse_with_dask(rest, job, client, threads, done)


def _check_same(
    run: Run, places: Iterable[int], frames: Iterator[Frame | LargeFrame | None]
) -> None:
    earlier: Any = run.earlier
    for place in places:
        frame = next(frames, None)
        if frame is None or not earlier.was_run_on(place, frame):
            state = "missing" if frame is None else "different"
            raise CagefindError(
                f"cannot resume {earlier.path}: it was run on another input "
                f"(frame {earlier.record(place)['frame']} is {state})"
            )


def _check_can_redo(run: Run, source: FrameSource) -> None:
    """Sound chunks after a damaged one are given up only for the same frames."""
    earlier: Any = run.earlier
    if earlier is None or not earlier.is_cut_short:
        return
    from cagefind._run.store import is_frame_of

    is_same = source.files.is_stream or source.n_frames() >= earlier.run["frames"]
    for first, path in earlier.set_aside[-1:] if not source.files.is_stream else ():
        with closing(open_frames(source, run.settings, run.threads)) as reader:
            frame = reader.read(source.numbers[first]) if first < len(source.numbers) else None
            with suppress(CagefindError):  # it may be the damaged one
                is_same &= frame is not None and is_frame_of(path, 0, frame)
    if not is_same:
        raise CagefindError(
            f"cannot redo the damaged part of {earlier.path}: it was run on another input, or on "
            "more frames"
        )
