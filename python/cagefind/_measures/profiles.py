"""Order and cage density in slabs along a box vector, for growth and melting fronts."""

from __future__ import annotations

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats, Integers
from cagefind._base.errors import CagefindError
from cagefind._measures.order import CHILL_CLASSES, Order, measure_order
from cagefind._search.cages import Cages

MAX_BINS = 10_000


def axis_number(axis: object) -> int:
    if axis not in ("x", "y", "z"):
        raise CagefindError(f"the axis of a profile must be x, y or z, not {axis!r}")
    return "xyz".index(str(axis))


def measure_profile(
    cages: Cages, axis: str = "z", bins: int = 25, order: Order | None = None
) -> dict[str, Floats]:
    """Columns with an entry for each of `bins` slabs across the first, second or third box vector.

    They are `position` (Å), `waters`, `cages`, `cage_density` (per nm³), the means `f3`, `f4` and
    `mcg_links`, and the share of the waters in each CHILL+ class. With no box, the slabs span the
    waters.
    """
    k, bins = axis_number(axis), checks.whole_number(bins, "bins", 1, MAX_BINS)
    frame = cages._census.located
    if len(frame) == 0:
        raise CagefindError("a profile needs some water")
    order = order or measure_order(frame, threads=cages._census.threads)
    box = frame.box
    if box is None or abs(np.linalg.det(box)) < 1e-9:
        box = np.diag(np.maximum(np.ptp(frame.oxygens, axis=0), 1))
    across = np.linalg.inv(box)[:, k]
    low, span = 0.0, 1.0
    if not frame.periodic[k]:
        low, span = (frame.oxygens @ across).min(), max(np.ptp(frame.oxygens @ across), 1e-9)

    def slabs(points: Floats) -> Integers:
        place = (points @ across - low) / span
        place = place % 1 if frame.periodic[k] else place
        return np.clip(place * bins, 0, bins - 1).astype(np.int64)

    def means(slab: Integers, values: Floats | None) -> Floats:
        if values is None:
            return np.full(bins, np.nan)
        known = ~np.isnan(values)
        counts = np.bincount(slab[known], minlength=bins)
        return np.bincount(slab[known], values[known], bins) / np.where(counts, counts, np.nan)

    waters = slabs(frame.oxygens)
    n_cages = np.bincount(slabs(cages.centres), minlength=bins).astype(float)
    return {
        "position": (low + span * (np.arange(bins) + 0.5) / bins) / np.linalg.norm(across),
        "waters": np.bincount(waters, minlength=bins).astype(float),
        "cages": n_cages,
        "cage_density": n_cages * 1000 * bins / (span * abs(np.linalg.det(box))),
        "f3": means(waters, order.water_f3),
        "f4": means(waters, order.water_f4),
        "mcg_links": means(slabs(frame.guests), order.guest_links.astype(float)),
    } | {
        name: means(waters, (order.water_chill_codes == code).astype(float))
        for code, name in enumerate(CHILL_CLASSES)
    }
