"""The whole analysis of a trajectory as one call."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.formats import is_folder
from cagefind._input.frame_source import FrameSource
from cagefind._input.recognise.words import as_names
from cagefind._input.trajectory import Trajectory, frame_source_of
from cagefind._run.feed import run_over
from cagefind._run.folder_input import with_search_of
from cagefind._run.results import Results, load
from cagefind._run.settings import check_settings, keywords
from cagefind._run.signatures import defaults_of, taking
from cagefind._run.store import MemoryStore

_READING = defaults_of(Trajectory)


@taking(_READING | keywords())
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
    """Finds and measures the cages of every frame, as the command `cagefind find` does.

    Parameters
    ----------
    trajectory
        A `Trajectory`, anything that one can be made from, a `Frame`, or an iterable of frames.
    measures : str or list of str
        Any of "guests", "shape", "isomers", "links", "clusters", "order", "steinhardt", "network",
        "ice", "solid" and "lifetimes", or "all".
    output : path, optional
        The results folder to write. Only a folder keeps the cages themselves.
    overwrite, resume : bool
        For a folder that is not empty: replaces its results, or continues them.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.
    client : dask.distributed.Client, optional
        Its workers must be able to read the trajectory's files.
    topology, water, guests, names, guest_sites, guest_file, box, units, repeat
        As for `Trajectory`.
    dt, timestep, b, e, drop_overlap
        As for `Trajectory`, where a file is given in place of one. A results folder serves as a
        file, and then brings the settings of its search.
    method, cutoff, angle, rings, chords, block_size, d1, d2, theta, deviation, without_ice, within
        As for `find_cages`.
    grid_spacing, grid_radius, ray_offset, ray_angle, additives, donors, acceptors, ions
        As for `find_cages`.
    profile, bins
        "x", "y", "z", "radial" or as in "from GRA", for profiles; and their number of bins.
    solid : str
        The rule for solid waters: "cages", "chill", or as in "qbar6 > 0.36".
    degrees, steinhardt_cutoff
        The degrees of Steinhardt's parameters, and their furthest neighbour in Å.
    mcg, mcg_guest_cutoff, mcg_water_cutoff, mcg_angle, mcg_waters, mcg_max_waters
        As for `measure_order`.
    gap : int
        The frames that a cage may be missing without dying.
    gas_link : float
        For "phases": the furthest that two molecules of one body of gas are apart, in Å.
    smooth : int
        An odd number of the trajectory's frames, which vote on the bonds of the middle one.
    keep_every : int
        Stores the cages of only every so many frames.
    max_memory : str, optional
        A size such as "1G", above which a frame is searched block by block from disk.

    Returns
    -------
    Results

    Examples
    --------
    >>> import cagefind
    >>> results = cagefind.analyze("examples/growth.lammpstrj.xz", "guests", dt=40)
    >>> results.total[[0, -1]].tolist(), round(results[-1]["guests"]["occupancy"], 2)
    ([52, 111], 0.79)
    """
    reading = {name: options.pop(name) for name in _READING if name in options}
    frames = _as_frames(trajectory, {n: v for n, v in reading.items() if v is not _READING[n]})
    if isinstance(frames, FrameSource) and is_folder(frames.files.sources[0]):
        options = with_search_of(frames.files.sources[0], options)
    settings, memory = check_settings(measures, options, _READING), MemoryStore()
    run_over(frames, settings, threads, client, output, overwrite, resume, memory=memory)
    return Results(memory) if output is None else load(output)


def _as_frames(source: Any, reading: dict[str, Any]) -> FrameSource | Iterable[Frame]:
    frames: Iterable[Frame] = [source] if isinstance(source, Frame) else source
    is_list = isinstance(frames, list | tuple) and frames and isinstance(frames[0], Frame)
    if not (is_list or hasattr(source, "__next__") or isinstance(source, Trajectory)):
        return frame_source_of(Trajectory(source, **reading))
    if isinstance(source, Trajectory) and [*reading] == ["names"]:
        return frame_source_of(source).renamed(as_names(reading["names"]))
    if reading:
        raise CagefindError(
            f"{', '.join(reading)} must be given to the Trajectory, when it is made"
        )
    return frame_source_of(source) if isinstance(source, Trajectory) else frames
