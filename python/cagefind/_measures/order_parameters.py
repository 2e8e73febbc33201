"""The order parameters of each water and guest, and their profiles along an axis."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Arrays, Floats, Integers, Strings
from cagefind._base.frame import Frame
from cagefind._base.records import Records
from cagefind._core import CHILL_CLASSES
from cagefind._measures.order import AXES, MCG_LIMITS, check_axis, check_bins, check_mcg_limits
from cagefind._search.cages import Cages, selection_of
from cagefind._search.guest_roles import GuestRoles
from cagefind._search.prepared import as_frame, prepare
from cagefind._search.settings import Search


@dataclass(frozen=True, eq=False)
class Order:
    """The result of `measure_order`. What is undefined is None, or NaN in an array."""

    #: The mean over waters with two or more neighbours.
    f3: float | None
    #: The mean over pairs of neighbours.
    f4: float | None
    #: The number of waters in each CHILL+ class.
    chill: dict[str, int]
    #: MCG-1 and MCG-3: the largest cluster of guests with at least one link, and three.
    mcg: int | None
    mcg3: int | None
    water_f3: Floats = field(repr=False)
    water_f4: Floats | None = field(repr=False)
    #: For each water, an index into `list(chill)`.
    water_chill_codes: Integers = field(repr=False)
    #: For each guest, the number of others that it is mutually coordinated with.
    guest_links: Integers = field(repr=False)

    @property
    def water_chill(self) -> Strings:
        """Each water's CHILL+ class."""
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
    threads: int | None = None,
) -> Order:
    """The order parameters of a frame. Neighbours are all oxygens within `cutoff` ångström.

    `mcg` names the guests that count in MCG, by default all but ions.
    """
    arguments = locals()
    limits = {option.name: option.check(arguments[option.name]) for option in MCG_LIMITS}
    check_mcg_limits(limits)
    frame, count = as_frame(frame), checks.thread_count(threads)
    roles = GuestRoles(mcg=checks.names(mcg, "mcg"))
    prepared = prepare(frame, Search(cutoff=cutoff).cutoff, None, roles)
    record, each = _core.measure_order(prepared.core, {n: v for n, v in limits.items() if v}, count)
    return Order(
        **Records(record)[0],
        water_f3=each["f3"],
        water_f4=None if frame.hydrogens is None else each["f4"],
        water_chill_codes=each["chill"].astype(np.int64),
        guest_links=each["guest_links"].astype(np.int64),
    )


def measure_profile(
    cages: Cages, axis: str = "z", bins: int = 25, order: Order | None = None
) -> dict[str, Floats]:
    """Columns with an entry for each of `bins` slabs across the first, second or third box vector.

    They are `position` (Å), `waters`, `cages`, `cage_density` (per nm³, with each cage spread
    over its sphere), the means `f3`, `f4` and
    `mcg_links`, and the share of the waters in each CHILL+ class. With no box, the slabs span the
    waters.
    """
    number, bins = AXES.index(check_axis(axis)), check_bins(bins)
    table = selection_of(cages).table
    order = order or measure_order(table.located.frame, threads=table.threads)
    each: Arrays = {
        "f3": order.water_f3,
        "f4": np.empty(0) if order.water_f4 is None else order.water_f4,
        "chill": order.water_chill_codes.astype(np.uint8),
        "guest_links": order.guest_links.astype(np.uint32),
    }
    profile = Records(
        _core.measure_profile(
            table.located.core, cages.centres, cages.vertex_radii, each, number, bins
        )
    )
    return {name: profile.lists(name)[0] for name in profile[0]}
