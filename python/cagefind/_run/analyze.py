"""The whole analysis of a trajectory as one call."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from cagefind._base.frame import Frame
from cagefind._input.trajectory import Trajectory
from cagefind._run.results import Results, load
from cagefind._run.run import Run
from cagefind._run.settings import Settings
from cagefind._run.store import MemoryStore


def analyze(
    trajectory: Any,
    measures: str | Iterable[str] = (),
    output: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    threads: int | None = None,
    client: Any = None,
    **options: Any,
) -> Results:
    """Finds and measures the cages of every frame.

    Parameters
    ----------
    trajectory
        A `Trajectory`, anything that one can be made from, a `Frame`, or an iterable of frames.
    measures
        Any of "guests", "shape", "isomers", "links", "clusters", "order" and "lifetimes", or "all".
    output
        The results folder to write. One that is not empty needs `overwrite` or `resume`.
    client
        A `dask.distributed.Client` whose workers can read the trajectory's files.
    **options
        Those of `find_cages`, and: `gap`, the frames that a cage may be missing without dying;
        `profile`, an axis for profiles, and their `bins`; `keep_every`, to store the cages of only
        every so many frames in the folder; `max_memory`, such as "1G", above which a frame of a
        Trajectory is searched block by block from disk.
    """
    run = Run(
        _as_frames(trajectory),
        Settings.from_options(measures, options),
        output=output,
        overwrite=overwrite,
        resume=resume,
        threads=threads,
        client=client,
    )
    if output is not None:
        for _ in run:
            pass
        return load(output)
    store = MemoryStore(run.description)
    if run.lifetimes is not None:
        run.lifetimes.sink = lambda *event: store.events.append(event)
    with closing(iter(run)) as surveys:
        store.lines += (json.dumps(survey.record) for survey in surveys)
    if run.lifetimes is not None:
        store.summaries = run.lifetimes.finish()
    store.run["complete"] = True
    return Results(store)


def _as_frames(source: Any) -> Trajectory | Iterable[Frame]:
    if isinstance(source, Trajectory):
        return source
    if isinstance(source, Frame):
        return [source]
    if isinstance(source, list | tuple):
        return source if source and isinstance(source[0], Frame) else Trajectory(source)
    return source if hasattr(source, "__next__") else Trajectory(source)
