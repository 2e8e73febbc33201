"""The history of each non-SEC, and of its four-ring aggregations (QWRAs), as ICO's paper has it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._search.cages import Cage
from cagefind._search.find import find_cages
from cagefind._search.network import find_bonds

_FATES = ("intact", "ring_broken", "to_twra", "cracked")
_Bond = tuple[int, ...]  # its lower water first


@dataclass
class _Life:
    cage: int
    type: str
    first_frame: int
    last_frame: int
    fates: Counter[str] = field(default_factory=Counter)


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
    numbers: dict[bytes, int] = {}
    lives: list[_Life] = []
    alive: dict[bytes, tuple[_Life, Cage]] = {}
    n_waters = 0
    for place, frame in enumerate(
        checks.iterable(frames, "frames", "a Trajectory or a list of frames")
    ):
        bonds = find_bonds(frame, cutoff, angle, threads=threads)
        assert bonds.frame is not None
        if place > 0 and len(bonds.frame) != n_waters:
            raise CagefindError("tracing non-SECs needs the same waters in every frame")
        n_waters = len(bonds.frame)
        cages = find_cages(bonds, "fsica", threads=threads)
        before, alive = alive, {}
        for cage in cages[cages.kinds == "non-sec"]:
            key = cage.waters.tobytes()
            if key in before:
                life = before.pop(key)[0]
            else:
                life = _Life(numbers.setdefault(key, len(numbers)), cage.type, place, place)
                lives.append(life)
            life.last_frame = place
            alive[key] = life, cage
        for life, cage in before.values():
            among = bonds.pairs[np.isin(bonds.pairs, cage.waters).all(axis=1)]
            life.fates = _fates(cage, {*map(tuple, among.tolist())})
    spans = {"cage": np.int64, "type": str, "first_frame": np.int64, "last_frame": np.int64}
    return {
        **{key: np.array([getattr(x, key) for x in lives], kind) for key, kind in spans.items()},
        **{fate: np.array([life.fates[fate] for life in lives], np.int64) for fate in _FATES},
    }


def _fates(cage: Cage, bonds: set[_Bond]) -> Counter[str]:
    """Of a cage's QWRAs, given the bonds that there are now."""
    faces, fates = cage.faces, Counter[str]()
    for centre, count in Counter(water for face in faces for water in face).items():
        if count != 4:
            continue
        rings = [face for face in faces if centre in face]
        broken = {tuple(sorted(e)) for ring in rings for e in pairwise((ring[-1], *ring))} - bonds
        at_centre = sum(centre in bond for bond in broken)
        fates[_FATES[bool(broken) + min(at_centre, 2)]] += 1
    return fates
