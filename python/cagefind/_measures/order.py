"""Order parameters: F3, F4, CHILL+ and MCG."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Floats, Integers, Strings
from cagefind._base.columns import convert
from cagefind._base.frame import Frame
from cagefind._search.network import as_frame
from cagefind._search.settings import Search

#: In the order of the core's Chill, which is also that of OVITO's structure types 0 to 5.
CHILL_CLASSES = (
    "other",
    "hexagonal_ice",
    "cubic_ice",
    "interfacial_ice",
    "hydrate",
    "interfacial_hydrate",
)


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


def measure_order(frame: Frame, cutoff: float = 3.5, *, threads: int | None = None) -> Order:
    """The order parameters of a frame. Neighbours are all oxygens within `cutoff` ångström."""
    frame, count = as_frame(frame), checks.thread_count(threads)
    box, reach = frame._core_box(), Search(cutoff=cutoff).cutoff
    f3, f4, neighbours, chill = _core.find_water_order(
        frame.oxygens, frame.hydrogens, box, reach, count
    )
    links, mcg1, mcg3 = _core.find_guest_order(frame.guests, frame.oxygens, box, count)
    defined, n_ends = f3[neighbours > 1], int(neighbours.sum())
    classes = _core.count_labels(convert(chill, np.uint32, count), len(CHILL_CLASSES), count)
    return Order(
        f3=float(defined.mean()) if len(defined) else None,
        f4=float(np.nansum(f4 * neighbours)) / n_ends if len(f4) and n_ends else None,
        chill=dict(zip(CHILL_CLASSES, classes, strict=True)),
        mcg=mcg1 if len(links) else None,
        mcg3=mcg3 if len(links) else None,
        water_f3=f3,
        water_f4=None if frame.hydrogens is None else f4,
        water_chill_codes=convert(chill, np.int64, count),
        guest_links=links.astype(np.int64),
    )
