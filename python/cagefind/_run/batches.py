"""Workers read, decode and analyse whole stretches of a file, in the core and without the GIL.

They take the frames that are like one which the reader has given. At any other, such as a damaged
one or the first of the next file, they stop, and the reader goes on.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import repeat
from operator import lt

import numpy as np

from cagefind import _core
from cagefind._base.frame import Frame, altered
from cagefind._base.light_types import NamedTuple
from cagefind._base.threads import FEW_THREADS, map_in_order
from cagefind._input.frame_source import FrameReader
from cagefind._input.snapshot import Stamp
from cagefind._run.analyser import AnalysedFrame, Analyser, molecules_of

# Enough work to hide Python's share of a batch. Frames for a folder wait in memory, so fewer do.
_WATERS_PER_BATCH, _STORED_WATERS_PER_BATCH, _MOST_FRAMES = 100_000, 15_000, 50
# Of a file, with the frames that a stride passes over.
_MOST_IN_A_STRETCH = 1000
# The bytes of a stream that a batch may hold, for each thread.
_TEXT_PER_THREAD = 1 << 17

_Stamp = tuple[float | None, int | None]


class _Task(NamedTuple):
    stretches: list[_core.Stretch]
    #: For each frame to analyse: its row in the stretches, its number, and whether it is kept and
    #: checked.
    wanted: list[tuple[int, int, bool, bool]]
    n_rows: int


def _advances(stamps: list[_Stamp]) -> bool:
    """Whether each comes after the one before, by time or else by step."""
    with suppress(TypeError):  # only some have one
        return all(map(lt, stamps, stamps[1:]))
    return False


def analyse_in_batches(
    reader: FrameReader, model: Frame, numbers: range, analyser: Analyser, threads: int, start: int
) -> Generator[list[AnalysedFrame], None, None]:
    """The first of the frames with these numbers, so far as they are like the `model`.

    The reader has just given that frame. `start` is the next one's place in the run.
    """
    known, timing, job = reader.model, reader.source.timing, analyser.job
    found = [chain.stretches() for chain in reader.chains] if known else []
    files = [each for each in found if each is not None]
    halo = job.settings.smooth // 2
    if known is None or len(files) < len(found) or (halo and any(x.is_stream for x in files)):
        return
    prepared = analyser.prepare(model)
    water, guests = known.recognition.water, known.recognition.guests
    has_own_times = bool(timing.dt or timing.timestep)
    core = _core.BatchAnalyser(
        analyser.plan,
        analyser.prepare(altered(model, oxygens=np.empty((0, 3)), hydrogens=None)).core,
        prepared.cutoff,
        sizes=known.sizes,
        scales=known.scales,
        waters=(water.oxygens, water.hydrogens),
        guests=(guests.members, guests.offsets),
        watched=guests.watched,
        centre=reader.centre,
        halo=halo,
        lead=threads // 2 if threads > FEW_THREADS and numbers.step == 1 else 0,
        keeps_box=reader.source.box is not None,
        has_own_times=has_own_times,
        needs_steps=timing.timestep is not None,
    )
    if not core.gives_model([file.take_model() for file in files], prepared.core, *known.stamp):
        return
    molecules, n_waters = molecules_of(prepared) if job.for_folder else None, len(model)
    is_heavy = job.for_folder or job.settings.tracks
    size = (_STORED_WATERS_PER_BATCH if is_heavy else _WATERS_PER_BATCH) // max(n_waters, 1)
    if is_heavy and threads > FEW_THREADS:  # each batch costs the thread that keeps the order
        size *= 4
    size = max(size, 8 * halo * (1 if is_heavy else 16))  # a batch reads its halo as well
    most_frames = _MOST_FRAMES * (5 if halo else 1)
    if text := sum(file.frame_bytes for file in files):
        # With single frames, no workers would pack the chunks.
        size = min(size, max(_TEXT_PER_THREAD * threads // text, 1 + (threads > FEW_THREADS)))
    # A short run gives every thread several batches.
    size = max(min(size, most_frames, (reader.source.estimate() or 10**9) // (4 * threads)), 1)
    first = reader.place_of(model.index) + 1
    del model, prepared  # which are as large as a worker's own frame

    def tasks() -> Iterator[_Task]:
        done, place = 0, first
        most = size if any(file.is_stream for file in files) else _MOST_IN_A_STRETCH
        while some := numbers[done : done + size]:
            rows = [row for at in reader.places_of(some) if (row := at - place) < most]
            n_rows = halo + (most if len(rows) < len(some) else rows[-1] + 1)
            in_run = range(start + done, start + done + len(rows))
            kept = map(analyser.keeps, in_run) if job.for_folder else repeat(False)
            checked = map(analyser.checks, in_run) if halo else repeat(False)
            wanted = [*zip(rows, some, kept, checked, strict=False)]
            stretches = [file.take(n_rows, 2 * halo) for file in files]
            yield _Task(stretches, wanted, n_rows)
            if min(map(len, stretches)) < n_rows:
                return
            done, place = done + len(rows), place + n_rows - 2 * halo

    def work(task: _Task) -> tuple[_Task, list[_core.FrameResult], list[_Stamp], int]:
        return task, *core.analyse(task.stretches, task.wanted)

    with ExitStack() as stack:
        for file in files:
            stack.callback(file.close)
        place = known.place + 1
        for task, results, stamps, n_passed in stack.enter_context(
            closing(map_in_order(work, tasks(), threads))
        ):
            for file, stretch in zip(files, task.stretches, strict=True):
                file.note_passed(stretch, max(n_passed - 2 * halo, 0))
            # Where the file's own times advance, only the ends of a batch need watching.
            step = 1 if has_own_times or not _advances(stamps) else max(len(stamps) - 1, 1)
            for i in range(0, len(stamps), step):
                time = reader.time_of(
                    task.wanted[i][1], place + task.wanted[i][0], Stamp(*stamps[i])
                )
                if has_own_times and time is not None:
                    results[i].set_time(time)
            if results:
                yield [
                    AnalysedFrame(number, n_waters, result, molecules if is_kept else None)
                    for (_, number, is_kept, _), result in zip(task.wanted, results, strict=False)
                ]
            if n_passed < task.n_rows:
                return
            place += n_passed - 2 * halo
