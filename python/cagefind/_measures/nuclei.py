"""Nuclei, and the stages of nucleation, as FSICA defines them."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind._base.arrays import Flags, Integers
from cagefind._search.cage_table import GUEST_CLASSES, KINDS
from cagefind._search.cages import Cages


def find_nuclei(cages: Cages, most: int | None = None) -> list[dict[str, Any]]:
    """The clusters of two or more linked cages, one at least complete, largest first.

    Each has the quantities of FSICA's Table 7. All the cages of the search count, also where
    `cages` is a selection of them. `most` limits the length of the list.
    """
    whole = Cages(cages._census)
    cluster_of, table = cages._census.clusters
    return [
        _describe(whole[cluster_of == k], table[k].tolist()) for k in nucleus_numbers(whole)[:most]
    ]


def nucleus_numbers(cages: Cages) -> Integers:
    """Of the clusters that are nuclei, largest first."""
    cluster_of, table = cages._census.clusters
    sizes = np.bincount(cluster_of, minlength=len(table))
    complete = np.bincount(
        cluster_of[cages._census.kinds != KINDS.index("fsic")], minlength=len(table)
    )
    ranked = np.lexsort((-table[:, 0], -sizes))
    return ranked[((sizes > 1) & (complete > 0))[ranked]]


def _describe(cages: Cages, cluster: list[float]) -> dict[str, Any]:
    waters, surface, radius = cluster
    census, chosen = cages._census, cages._chosen
    types, complete = census.type_of[chosen], census.kinds[chosen] != KINDS.index("fsic")
    inside, adsorbed = (cages._guest_codes == GUEST_CLASSES.index(n) for n in ("guest", "adsorbed"))

    def tally(name: str, mask: Flags) -> dict[str, int]:
        n_types = int(np.count_nonzero(np.bincount(types[mask])))
        return {name: int(mask.sum()), f"{name}_types": n_types}

    return {
        "cages": len(cages),
        **tally("incomplete", ~complete),
        **tally("complete", complete),
        **tally("standard", census.isomers.standard[census.isomers.isomer_of[chosen]]),
        "occupancy": float((cages.occupancies > 0).mean()),
        "specific_surface": surface / float(cages.volumes.sum()),
        "radius": None if np.isnan(radius) else radius,
        "waters": int(waters),
        "guests": int(inside.sum()),
        "adsorbed": int((adsorbed & ~_in_any_cage(cages)).sum()),
        "links_per_cage": sum(cages._link_counts.values()) / len(cages),
        "crystallinity": cages.crystallinity,
    }


def _in_any_cage(cages: Cages) -> Flags:
    inside = cages._census.occupants.guests.values
    return np.bincount(inside, minlength=len(cages._census.located.guests)) > 0


def find_stages(sizes: Integers) -> dict[str, int | None]:
    """From the size of the largest nucleus in each frame. Frames are places in `sizes`.

    Effective nucleation starts after the last frame with no nucleus, and ends in the last frame in
    which the nucleus is at its least from then on. The critical size is above the largest nucleus
    before that stage, and at most the largest within it.
    """
    empty = np.flatnonzero(sizes == 0)
    start = int(empty[-1]) + 1 if len(empty) else 0
    stages: dict[str, int | None] = dict.fromkeys(
        ("nucleation_frame", "growth_frame", "critical_above", "critical_at_most", "critical_frame")
    )
    if start > 0:
        stages["critical_above"] = int(sizes[:start].max())
    if 0 < start < len(sizes):
        last = int(np.flatnonzero(sizes == sizes[start:].min())[-1])
        largest = start + int(sizes[start : last + 1].argmax())
        stages |= {
            "nucleation_frame": start,
            "growth_frame": last + 1 if last + 1 < len(sizes) else None,
            "critical_at_most": int(sizes[largest]),
            "critical_frame": largest,
        }
    return stages
