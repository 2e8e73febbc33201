"""The option `only`: which of the cages to write or draw."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base import checks
from cagefind._base.arrays import Flags
from cagefind._base.errors import CagefindError
from cagefind._core import KINDS, STRUCTURES
from cagefind._search.cage_table import Selection
from cagefind._view.placing import largest_cluster

#: For each property that is asked about, the values that it may have.
Only = dict[str, list[str]]

_WORDS = {
    "largest": ("cluster", "largest"),
    **{word: ("occupancy", word) for word in ("occupied", "empty")},
    **{kind: ("kind", kind) for kind in KINDS},
    **{name.lower(): ("structure", name) for name in STRUCTURES},
    "standard": ("isomer", "standard"),
}


def check_only(words: str | Iterable[str] | None) -> Only:
    only: Only = defaultdict(list)
    for word in checks.names(words, "only"):
        is_isomer = re.fullmatch(r"x[0-9a-f]{10}", word)
        if not is_isomer and word.lower() not in _WORDS:
            raise CagefindError(
                f"only takes {', '.join(value for _, value in _WORDS.values())} or the name of an "
                f"isomer, not {word!r}; a type of cage goes to types"
            )
        about, value = ("isomer", word) if is_isomer else _WORDS[word.lower()]
        only[about].append(value)
    return dict(only)


def choose(cages: Selection, only: Only) -> Selection:
    """The cages that have one of the values of each property. "largest" is among all cages."""
    if only and cages.table.are_cups:
        raise CagefindError("only chooses among cages, and so cannot be used with cups")
    if "cluster" in only:
        cages = largest_cluster(cages)

    for about, wanted in only.items():
        if about == "occupancy":
            is_occupied = cages.column("cage.guests")[0] > 0
            cages = cages[_have(is_occupied, ("empty", "occupied"), wanted)]
        elif about != "cluster":
            cages = cages[_have(*cages.column(f"cage.{about}"), wanted)]
    return cages


def _have(codes: NDArray[Any], names: Sequence[str], wanted: list[str]) -> Flags:
    flags: Flags = np.isin(names, wanted)[codes.astype(np.intp)]
    return flags
