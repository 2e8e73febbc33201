"""What each measure adds to a frame's record. Everything here is plain JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from cagefind._base.arrays import Bytes, Flags, Floats
from cagefind._base.columns import tally
from cagefind._measures.nuclei import find_nuclei, nucleus_numbers
from cagefind._measures.order import measure_order
from cagefind._measures.profiles import measure_profile
from cagefind._search.cage_table import GUEST_CLASSES, STRUCTURES
from cagefind._search.cages import Cages
from cagefind._search.network import Rings

if TYPE_CHECKING:
    from cagefind._run.settings import Settings

Record = dict[str, Any]

#: Each mean in the record of shapes, and the attribute of Cages that it is taken from.
SHAPE_COLUMNS = {
    "area": "areas",
    "volume": "volumes",
    "vertex_radius": "vertex_radii",
    "face_radius": "face_radii",
    "convex": "convex",
}


def _counts(codes: Bytes, names: tuple[str, ...]) -> dict[str, int]:
    return dict(zip(names, np.bincount(codes, minlength=len(names)).tolist(), strict=True))


def sums_by_type(cages: Cages, values: Floats | Flags) -> dict[str, float]:
    names = cages._census.type_names
    return dict(
        zip(
            names,
            np.bincount(cages._census.type_of[cages._chosen], values, len(names)).tolist(),
            strict=True,
        )
    )


def _guests(cages: Cages, rings: Rings, settings: Settings) -> Record:
    census, occupancies, counts = cages._census, cages.occupancies, cages.counts
    frame, occupants = census.located, census.occupants
    classes = _counts(cages._guest_codes, GUEST_CLASSES)
    by_class = tally(frame.guest_names, cages._guest_codes, threads=census.threads)
    species = {
        name: by_class[name, GUEST_CLASSES.index("guest")]
        for name, code in sorted(by_class)
        if GUEST_CLASSES[code] != "additive"
    }
    has_water = np.diff(occupants.waters.offsets) > 0
    occupied = sums_by_type(cages, occupancies > 0)
    by_type: dict[str, Record] = {
        name: {"occupied": int(occupied[name]), "empty": count - int(occupied[name]), "species": {}}
        for name, count in counts.items()
    }
    homes = np.repeat(census.type_of, occupancies)
    lodgers = frame.guest_names[occupants.guests.values]
    for (home, name), count in sorted(tally(homes, lodgers, threads=census.threads).items()):
        by_type[census.type_names[home]]["species"][name] = count
    in_walls = int(np.count_nonzero(cages._memberships()[: len(frame)]))
    return {
        "guests": {
            "occupied": int((occupancies > 0).sum()),
            "empty": int((occupancies == 0).sum()),
            "species": species,
            "multiple": int((occupancies > 1).sum()),
            "water_filled": int(has_water.sum()),
            "enclosed_waters": len(set(occupants.waters.values.tolist())),
            "water_fraction": in_walls / max(len(frame), 1),
            "classes": {name: n for name, n in classes.items() if n or name != "additive"},
            "types": by_type,
        }
    }


def _shape(cages: Cages, rings: Rings, settings: Settings) -> Record:
    sums = {key: sums_by_type(cages, getattr(cages, name)) for key, name in SHAPE_COLUMNS.items()}
    means = {
        name: {key: by_type[name] / count for key, by_type in sums.items()}
        for name, count in cages.counts.items()
    }
    return {"shape": means, "planar_rings": rings.planar_fraction}


def isomer_counts(cages: Cages) -> Counter[tuple[str, str]]:
    census, chosen = cages._census, cages._chosen
    found = tally(census.type_of[chosen], census.isomers.isomer_of[chosen], threads=census.threads)
    counts: Counter[tuple[str, str]] = Counter()
    for (number, isomer), count in found.items():
        counts[census.type_names[number], str(census.isomers.names[isomer])] += count
    return counts


def _isomers(cages: Cages, rings: Rings, settings: Settings) -> Record:
    by_type: dict[str, dict[str, int]] = {name: {} for name in cages.counts}
    for (name, isomer), count in sorted(isomer_counts(cages).items()):
        by_type[name][isomer] = count
    return {"isomers": by_type}


def _links(cages: Cages, rings: Rings, settings: Settings) -> Record:
    total = len(cages._census.links.pairs)
    return {
        "links": {
            "total": total,
            "per_cage": total / max(len(cages), 1),
            "crystallinity": cages.crystallinity,
            "structures": _counts(cages._census.links.cage_structures, STRUCTURES),
        }
    }


def _clusters(cages: Cages, rings: Rings, settings: Settings) -> Record:
    sizes = np.bincount(cages._census.clusters[0])
    return {
        "clusters": {
            "count": len(sizes),
            "largest": int(sizes.max(initial=0)),
            "nuclei": len(nucleus_numbers(cages)),
            "nucleus": next(iter(find_nuclei(cages, most=1)), None),
        }
    }


def _order(cages: Cages, rings: Rings, settings: Settings) -> Record:
    census = cages._census
    order = measure_order(census.located, settings.search.cutoff, threads=census.threads)
    keys = ("f3", "f4", "chill", "mcg", "mcg3")
    record: Record = {"order": {key: getattr(order, key) for key in keys}}
    if settings.profile is not None:
        profile = measure_profile(cages, settings.profile, settings.bins, order)
        record["profile"] = {
            name: np.where(np.isnan(column), np.array(None), column).tolist()
            for name, column in profile.items()
        }
    return record


#: The measures of a single frame. Lifetimes, which need the frames in order, come later.
RECORDERS: dict[str, Callable[[Cages, Rings, Settings], Record]] = {
    "guests": _guests,
    "shape": _shape,
    "isomers": _isomers,
    "links": _links,
    "clusters": _clusters,
    "order": _order,
}
