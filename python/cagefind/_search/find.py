"""From a frame to its cages."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Floats, Integers, as_floats, as_points
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._search.cage_table import CageTable, in_zone, mark_within
from cagefind._search.cages import Cages
from cagefind._search.methods import METHODS
from cagefind._search.network import Bonds, Rings, core_rings, rings_of
from cagefind._search.prepared import as_frame
from cagefind._search.settings import Search, warn_of_missing_faces

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def find_cages(
    frame: Frame | Bonds | Rings | ArrayLike,
    method: str = "htr",
    cutoff: float = 3.5,
    angle: float | None = 30,
    rings: tuple[int, int] | None = None,
    chords: int = 3,
    threads: int | None = None,
    *,
    block_size: float | None = None,
    d1: float | None = None,
    d2: float | None = None,
    theta: float | None = None,
    deviation: float | None = None,
    grid_spacing: float = 1.0,
    grid_radius: float = 12.0,
    ray_offset: float = 1.0,
    ray_angle: float = 85.0,
    additives: str | Iterable[str] = (),
    donors: str | Iterable[str] = (),
    acceptors: str | Iterable[str] = (),
    ions: str | Iterable[str] = (),
    without_ice: bool = False,
    within: str | None = None,
) -> Cages:
    """The cages of a frame, of its `Bonds` or `Rings`, or of a network given as (m, 2) pairs.

    Parameters
    ----------
    frame : Frame, Bonds, Rings or (m, 2) array
        A stage that is passed in ready made is used as it is.
    method
        "htr" or "ico" for the standard edge-saturated cages; "fsica" or "fsica-grid" for all
        face-saturated ones; "cagen" for those that cagen's rays find.
    cutoff, angle
        As for `find_bonds`.
    rings
        The smallest and the largest face: (4, 6), but (3, 6) for FSICA and (4, 7) for cagen.
    chords
        For "ico" and "htr", how many faces of a cage may have a bond across them.
    threads
        By default OMP_NUM_THREADS, or else every CPU that the process may use.
    block_size
        The width in ångström of the blocks that threads share out. It changes no result.
    d1, d2, theta
        GRADE's filters for deformed pentagons and hexagons, in ångström and degrees.
    deviation
        cagen's filter: drops rings with a water further than this from their plane.
    grid_spacing, grid_radius
        For "fsica-grid", in ångström.
    ray_offset, ray_angle
        For "cagen": how far from a ring its rays start, and how far from its normal they go.
    additives, donors, acceptors
        Names of guest molecules that may be vertices, and of their atoms that donate and accept
        hydrogen bonds, if not those that their elements suggest.
    ions
        Names or types of guests that are ions, besides those that their names or elements show.
    without_ice
        For the methods that find incomplete cages: leaves out the voids of ice and of its surface.
    within
        Searches the whole frame, but gives only the cages whose centres are in a slab, as in
        "z 10 40", or near the atoms of a species, as in "8 of PVCap". In Å.

    Returns
    -------
    Cages

    Examples
    --------
    >>> import cagefind
    >>> cages = cagefind.find_cages(cagefind.read("examples/methane.gro"))
    >>> len(cages), cages.counts["512"]
    (245, 86)
    """
    search = Search.from_settings(locals())
    count = checks.thread_count(threads)
    found = rings_of(frame, search, count)
    warn_of_missing_faces(search.method, core_rings(found).search.sizes)
    return cages_of(found, search, count)


def cages_of(rings: Rings, search: Search, threads: int) -> Cages:
    core, prepared, made_with = core_rings(rings)
    if made_with.needs_chords and not METHODS[search.method].finds_only_secs:
        raise CagefindError(f"{search.method} takes chordless rings; find them with chords=0")
    frame = None if prepared is None else prepared.core
    found = _core.find_cages(core, search.method, search.finder_options(), frame, threads)
    table = CageTable(found, prepared, threads)
    if search.zone is not None:
        mark_within(table, search.zone)
    return Cages(in_zone(table))


class HydrationShells(NamedTuple):
    """The result of `find_hydration_shells`, with an entry for each of its n points.

    Attributes
    ----------
    zeta_v : (n,) array
        The share of a shell's waters that have three or more edges in it.
    zeta_e : (n,) array
        The share of its edges that have exactly two faces.
    zeta_c : (n,) array
        Their product: 1 for a complete cage.
    waters : list of arrays
        Those of each shell, as indices into `frame.oxygens`.
    """

    zeta_v: Floats
    zeta_e: Floats
    zeta_c: Floats
    waters: list[Integers]


def find_hydration_shells(
    frame: Frame,
    points: ArrayLike | None = None,
    *,
    radius: float = 12.0,
    cutoff: float = 3.5,
    angle: float | None = 30,
    threads: int | None = None,
) -> HydrationShells:
    """How like a cage the rings are that can be seen from each guest, or from any points.

    Parameters
    ----------
    frame : Frame
    points : (n, 3) array, optional
        In Å; by default the guests' centres.
    radius : float
        How far to look, in Å.
    cutoff : float
        The longest O-O distance of a bond, in Å.
    angle : float or None
        The widest H-O-O angle of a bond, in degrees. None goes by distance alone.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    HydrationShells

    Examples
    --------
    >>> import cagefind
    >>> frame = cagefind.read("examples/methane.gro")
    >>> shells = cagefind.find_hydration_shells(frame)
    >>> int((shells.zeta_c == 1).sum()), len(shells.zeta_c)
    (171, 550)
    """
    search = Search("fsica-grid", cutoff, angle, grid_radius=radius)
    count = checks.thread_count(threads)
    frame = as_frame(frame)
    sites = (
        frame.guests
        if points is None
        else as_points(np.atleast_2d(as_floats(points, "points")), "points")
    )
    rings = core_rings(rings_of(frame, search, count)).core
    offsets, waters, zeta_v, zeta_e = _core.find_hydration_shells(
        rings, sites, search.grid_radius, count
    )
    shells = np.split(waters.astype(np.int64), offsets[1:])[:-1]
    return HydrationShells(zeta_v, zeta_e, zeta_v * zeta_e, shells)
