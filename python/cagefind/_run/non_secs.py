"""The history of each non-SEC, and of its four-ring aggregations (QWRAs), as ICO's paper has it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cagefind import _core
from cagefind._base import checks
from cagefind._base.frame import Frame
from cagefind._run.analyser import Analyser, Job
from cagefind._run.settings import check_settings
from cagefind._search.prepared import as_frame


def trace_non_secs(
    frames: Iterable[Frame],
    cutoff: float = 3.5,
    angle: float | None = 30,
    *,
    threads: int | None = None,
) -> dict[str, Any]:
    """Follows each non-SEC through a trajectory, also when it goes and comes back.

    A non-SEC has a water at which four of its faces meet: the centre of a QWRA.

    Parameters
    ----------
    frames
        A `Trajectory`, or any frames with the same waters.
    cutoff, angle, threads
        As for `find_cages`, in ångström and degrees. The method is "fsica".

    Returns
    -------
    dict of arrays
        A row for each unbroken life. `cage` counts the non-SECs as they first appear, and is the
        same for the same waters; `type`, `first_frame` and `last_frame` (places in `frames`)
        describe the life. The rest count its QWRAs by what they are in the frame after it:
        `intact`; `ring_broken`, though the centre has its four bonds; `to_twra`, with one of those
        broken; and `cracked`, with more. They are all 0 for a life that the run cuts off.

    Examples
    --------
    >>> import cagefind
    >>> frames = cagefind.Trajectory("examples/nucleation.lammpstrj.xz")[20:25]
    >>> lives = cagefind.trace_non_secs(frames)
    >>> bool(lives["to_twra"].sum() > lives["cracked"].sum())
    True
    """
    settings = check_settings("lifetimes", {"method": "fsica", "cutoff": cutoff, "angle": angle})
    analyser, tracer = Analyser(Job(settings)), _core.NonSecTracer()
    count = checks.thread_count(threads)
    for frame in checks.iterable(frames, "frames", "a Trajectory or a list of frames"):
        tracer.add(analyser(as_frame(frame), count).result, count)
    lives = tracer.take()
    return lives | {"type": lives["type"].astype(str)}
