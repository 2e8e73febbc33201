"""The order parameters of each water and guest, and their profiles along an axis."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats, Integers, Strings
from cagefind._base.errors import WrongKindError
from cagefind._base.frame import Frame
from cagefind._base.records import Records
from cagefind._core import CHILL_CLASSES
from cagefind._measures.options import AXES, MCG_LIMITS, check_axis, check_bins, check_mcg_limits
from cagefind._search.cages import Cages, selection_of
from cagefind._search.guest_roles import GuestRoles
from cagefind._search.prepared import PreparedFrame, as_frame, prepare
from cagefind._search.settings import Search


@dataclass(frozen=True, eq=False)
class Order:
    """The result of `measure_order`. What is undefined is None, or NaN in an array.

    Attributes
    ----------
    f3 : float or None
        The mean over waters with two or more neighbours; 0 for perfect tetrahedra.
    f4 : float or None
        The mean over pairs of neighbours. It needs hydrogens.
    chill : dict of str to int
        The number of waters in each CHILL+ class.
    mcg, mcg3 : int or None
        MCG-1 and MCG-3: the largest cluster of guests with at least one link each, and three.
    water_f3 : (n,) array
        F3 of each water.
    water_f4 : (n,) array or None
        F4 of each water.
    water_chill_codes : (n,) array
        For each water, an index into `list(chill)`.
    guest_links : (m,) array
        For each guest, the number of others that it is linked to in MCG.
    """

    f3: float | None
    f4: float | None
    chill: dict[str, int]
    mcg: int | None
    mcg3: int | None
    water_f3: Floats = field(repr=False)
    water_f4: Floats | None = field(repr=False)
    water_chill_codes: Integers = field(repr=False)
    guest_links: Integers = field(repr=False)

    @property
    def water_chill(self) -> Strings:
        """(n,): the name of each water's CHILL+ class."""
        return np.array(CHILL_CLASSES)[self.water_chill_codes]


def measure_order(
    frame: Frame,
    cutoff: float = 3.5,
    *,
    mcg: str | Iterable[str] = (),
    mcg_guest_cutoff: float = 9,
    mcg_water_cutoff: float = 6,
    mcg_angle: float = 45,
    mcg_waters: int = 5,
    mcg_max_waters: int | None = None,
    ions: str | Iterable[str] = (),
    threads: int | None = None,
) -> Order:
    """F3, F4, CHILL+ and MCG of one frame. They need no cages.

    Parameters
    ----------
    frame : Frame
    cutoff : float
        Neighbours are all oxygens within so many Å.
    mcg : str or list of str
        The guests that count in MCG, by default all but ions.
    mcg_guest_cutoff, mcg_water_cutoff, mcg_angle : float
        Two guests within the first distance (Å) are linked by waters that are within the second of
        both, and within that angle (degrees) of the line between them.
    mcg_waters, mcg_max_waters : int
        The fewest waters that make a link, and the most.
    ions : str or list of str
        Guests that are ions, as for `find_cages`.
    threads : int, optional
        By default OMP_NUM_THREADS, or else every CPU that the process may use.

    Returns
    -------
    Order

    Examples
    --------
    >>> import cagefind
    >>> order = cagefind.measure_order(cagefind.read("examples/methane.gro"))
    >>> round(order.f4, 2), order.chill["hydrate"]
    (0.55, 2044)
    """
    arguments = locals()
    limits = {option.name: option.check(arguments[option.name]) for option in MCG_LIMITS}
    check_mcg_limits(limits)
    roles = GuestRoles(checks.names(ions, "ions"), checks.names(mcg, "mcg"))
    options = {name: limit for name, limit in limits.items() if limit}
    prepared = prepare(as_frame(frame), Search(cutoff=cutoff).cutoff, None, roles, None, options)
    return _order_of(prepared, checks.thread_count(threads))


def _order_of(prepared: PreparedFrame, threads: int) -> Order:
    usual = {option.name: option.default for option in MCG_LIMITS if option.default}
    record, each = _core.measure_order(prepared.core, {**usual, **prepared.options}, threads)
    return Order(
        **Records(record)[0],
        water_f3=each["f3"],
        water_f4=None if prepared.frame.hydrogens is None else each["f4"],
        water_chill_codes=each["chill"].astype(np.int64),
        guest_links=each["guest_links"].astype(np.int64),
    )


def measure_profile(
    cages: Cages, axis: str = "z", bins: int = 25, order: Order | None = None
) -> dict[str, Floats]:
    """Order and the density of cages, in slabs across the box.

    Parameters
    ----------
    cages : Cages
    axis : "x", "y" or "z"
        The first, second or third box vector. With no box, the slabs span the waters.
    bins : int
        The number of slabs.
    order : Order, optional
        The frame's order, if it is known. By default it is measured with the cages' own settings.

    Returns
    -------
    dict of str to (bins,) array
        `position` (Å), `waters`, `cages`, `cage_density` (per nm³, with each cage spread over its
        sphere), the means `f3`, `f4` and `mcg_links`, the share of each CHILL+ class, the
        `occupancy`, and densities such as `water_density`, `density_CH4` and `cage_density_5^12`.

    Examples
    --------
    >>> import cagefind
    >>> cages = cagefind.find_cages(cagefind.read("examples/growth.lammpstrj.xz"))
    >>> cagefind.measure_profile(cages, "z", bins=5)["cages"].tolist()
    [0.0, 4.0, 47.0, 1.0, 0.0]
    """
    number, bins = AXES.index(check_axis(axis)), check_bins(bins)
    table = selection_of(cages).table
    if not isinstance(order, Order | None):
        raise WrongKindError(
            f"order must be the result of measure_order, not {checks.spell(order)}"
        )
    order = order or _order_of(table.located, table.threads)
    each: Arrays = {
        "f3": order.water_f3,
        "f4": np.empty(0) if order.water_f4 is None else order.water_f4,
        "chill": order.water_chill_codes.astype(np.uint8),
        "guest_links": order.guest_links.astype(np.uint32),
    }
    chosen = selection_of(cages).chosen.astype(np.uint32)
    profile = Records(_core.measure_profile(table.core, chosen, each, number, bins, table.threads))
    return {name: profile.lists(name)[0] for name in profile[0]}
