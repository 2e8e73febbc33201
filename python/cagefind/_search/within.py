"""The option `within`: the slab, or the surroundings of a species, that alone is reported."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, atom_numbers, source_of
from cagefind._base.light_types import NamedTuple
from cagefind._search.guest_roles import is_named, names_of_guests

_AXES = ("x", "y", "z")


class Within(NamedTuple):
    """A zone, as the core's Within has it. Lengths are in ångström."""

    #: -1 for a distance from some species.
    axis: int
    low: float
    high: float
    species: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.species:
            return f"{self.high:.12g} of {','.join(self.species)}"
        return f"{_AXES[self.axis]} {self.low:.12g} {self.high:.12g}"

    def for_core(self) -> dict[str, Any]:
        return {"axis": self.axis, "low": self.low, "high": self.high}

    def anchors(self, frame: Frame) -> Floats | None:
        """The atoms of its species, if it has any."""
        if not self.species:
            return None
        return atoms_of(frame, self.species, "--within")


def as_within(text: object) -> Within:
    if not isinstance(text, str):
        raise _malformed(text)
    return _parse(text)


@lru_cache(maxsize=16)
def _parse(text: str) -> Within:
    try:
        first, second, rest = text.split(maxsplit=2)
        if second.lower() == "of" and (species := checks.names(rest, "within")):
            distance = checks.number(float(first), "the distance of within", 0, 100)
            return Within(-1, 0, distance, species)
        slab = Within(_AXES.index(first.lower()), float(second), float(rest))
    except ValueError:
        raise _malformed(text) from None
    if not (slab.low < slab.high and math.isfinite(slab.high - slab.low)):
        raise CagefindError(
            f"the slab of within {text!r} must run from a lower position to a higher; "
            "it may cross the boundary of the box, as 'z -5 5' does"
        )
    return slab


def _malformed(text: object) -> CagefindError:
    return CagefindError(
        "within must be a slab, as in 'z 10 40', or a distance from a species, as in "
        f"'8 of PVCap', not {text!r}"
    )


def atoms_of(frame: Frame, words: tuple[str, ...], flag: str) -> Floats:
    """The atoms of the species that an option names."""
    return np.concatenate([_atoms_of(frame, word, flag) for word in words])


def _atoms_of(frame: Frame, word: str, flag: str) -> Floats:
    """The atoms of the molecules and walls of that name, or else the guests' atoms so named."""
    source, names = source_of(frame), names_of_guests(frame)
    is_chosen = np.isin(frame.guest_names, [name for name in names if is_named(name, [word])])
    if source is None:
        found, sizes = frame.guests[is_chosen], atom_numbers(frame).get("guest_sizes")
        if sizes is not None and (len(found) == 0 or (sizes[is_chosen] > 1).any()):
            raise CagefindError(
                f"{flag} needs the atoms of {word}, and a results folder has only the centres of "
                f"its guests ({', '.join(names) or 'none'}); analyse the trajectory"
                + (", or pass --within none" if flag == "--within" else "")
            )
    else:
        solutes, others = source.solutes, source.bystanders
        parts = [solutes.positions[is_chosen.repeat(np.diff(solutes.offsets))]]
        found = np.concatenate(parts + [one.positions for one in others if one.is_named(word)])
        if len(found) == 0:
            found = solutes.positions[(solutes.names == word) | (solutes.elements == word)]
        names += tuple(one.name for one in others)
    if len(found) == 0:
        raise CagefindError(
            f"{flag} names {word}, but besides water the frame has "
            f"{', '.join(dict.fromkeys(names)) or 'nothing'}"
        )
    return found
