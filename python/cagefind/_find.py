"""From a frame to its cages."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _checks, _core
from ._cages import Cages
from ._census import Census
from ._frame import Frame
from ._network import Bonds, Rings, rings_of
from ._search import Search

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_FINDERS: dict[str, Callable[[_core.Rings, Search, int], _core.Cages]] = {
    "ico": lambda rings, search, threads: _core.find_cages_ico(rings, search.chords, threads),
    "htr": lambda rings, search, threads: _core.find_cages_htr(rings, search.chords, threads),
    "fsica": lambda rings, _, threads: _core.find_cages_fsica(rings, threads),
    "fsica-grid": lambda rings, search, threads: _core.find_cages_grid(
        rings, search.grid_spacing, search.grid_radius, threads
    ),
    "cagen": lambda rings, search, threads: _core.find_cages_cagen(
        rings, search.ray_offset, search.ray_angle, threads
    ),
}


def find_cages(
    frame: Frame | Bonds | Rings | ArrayLike,
    method: str = "ico",
    cutoff: float = 3.5,
    angle: float | None = 30,
    rings: tuple[int, int] | None = None,
    chords: int = 3,
    threads: int | None = None,
    **options: Any,
) -> Cages:
    """The cages of a frame, of its `Bonds` or `Rings`, or of a network given as (m, 2) pairs."""
    search = Search(method, cutoff, angle, rings, chords, **options)
    count = _checks.thread_count(threads)
    return cages_of(rings_of(frame, search, count), search, count)


def cages_of(rings: Rings, search: Search, threads: int) -> Cages:
    handle = _FINDERS[search.method](rings._handle, search, threads)
    return Cages(Census(handle, rings.bonds.frame, threads))
