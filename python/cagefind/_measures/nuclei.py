"""The nuclei of one frame."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base import checks
from cagefind._base.arrays import Integers
from cagefind._base.records import Records
from cagefind._search.cage_table import in_zone
from cagefind._search.cages import Cages, selection_of


class Nucleus(dict[str, Any]):
    """One result of `find_nuclei`: a dictionary of its numbers, which leads to its cages.

    Its keys are those of `clusters.nucleus` in a record, such as "cages" (their number), "waters",
    "guests", "radius" (Å) and "crystallinity".

    Attributes
    ----------
    cages : Cages
        The cages that it is made of.
    indices : (n,) array
        Their places among the cages that the search gave.
    """

    def __init__(self, numbers: dict[str, Any], cages: Cages, indices: Integers) -> None:
        super().__init__(numbers)
        self.cages, self.indices = cages, indices


def find_nuclei(cages: Cages, most: int | None = None) -> list[Nucleus]:
    """The clusters of two or more cages that share faces, of which at least one is complete.

    Parameters
    ----------
    cages : Cages
        All the cages that the search gave count, also where this is a selection of them.
    most : int, optional
        The most nuclei to return.

    Returns
    -------
    list of Nucleus
        The largest first.

    Examples
    --------
    >>> import cagefind
    >>> frame = cagefind.Trajectory("examples/nucleation.lammpstrj.xz")[4]
    >>> largest = cagefind.find_nuclei(cagefind.find_cages(frame))[0]
    >>> largest["cages"], largest["waters"]
    (7, 104)
    >>> largest.cages.counts["512"]
    3
    """
    table = selection_of(cages).table
    most = None if most is None else checks.whole_number(most, "most", -(2**63), 2**200)
    limit = sys.maxsize if most is None or most < 0 else min(most, sys.maxsize)
    records = list(Records(_core.describe_nuclei(table.core, limit, table.threads)))[:most]
    reported = Cages(in_zone(table))
    cluster_of = reported.clusters
    members = np.split(np.argsort(cluster_of, kind="stable"), np.cumsum(np.bincount(cluster_of)))
    chosen = [members[record.pop("cluster")] for record in records]
    return [Nucleus(r, reported[i], i) for r, i in zip(records, chosen, strict=True)]
