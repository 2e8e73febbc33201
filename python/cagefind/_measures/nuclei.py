"""The nuclei of one frame."""

from __future__ import annotations

import sys
from typing import Any

from cagefind import _core
from cagefind._base.records import Records
from cagefind._search.cages import Cages, selection_of


def find_nuclei(cages: Cages, most: int | None = None) -> list[dict[str, Any]]:
    """The clusters of two or more linked cages, one at least complete, largest first.

    Each has the quantities of FSICA's Table 7. All the cages of the search count, also where
    `cages` is a selection of them. `most` limits the length of the list.
    """
    table = selection_of(cages).table
    limit = sys.maxsize if most is None or most < 0 else min(most, sys.maxsize)
    return list(Records(_core.describe_nuclei(table.core, limit, table.threads)))[:most]
