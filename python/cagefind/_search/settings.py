"""The settings of one search for cages, checked once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError, warn
from cagefind._base.light_types import dataclass
from cagefind._search.methods import METHODS, same_cages
from cagefind._search.within import Within, as_within

# In ångström. Large enough to keep scheduling cheap, small enough that a frame of a few thousand
# waters still has a block for each thread.
_BLOCK_SIZE = 14.0

# ICO's cups have no larger rings. With those, HTR's growth finds the same cages.
_LARGEST_CUP_RING = 6

# The limits (above, at most) of the settings that are plain numbers.
_LIMITS = {
    "cutoff": (0, 1000),
    "angle": (0, 180),
    "block_size": (0, math.inf),
    "d1": (-math.inf, math.inf),
    "d2": (-math.inf, math.inf),
    "theta": (-math.inf, math.inf),
    "deviation": (0, math.inf),
    "grid_spacing": (0.09, 12),
    "grid_radius": (1.41, 30),
    "ray_offset": (0, 10),
    "ray_angle": (0, 90),
}


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def warn_of_missing_faces(method: str, sizes: tuple[int, int]) -> None:
    if METHODS[method].rings[0] == 3 and sizes[0] > 3:
        warn(
            f"{method} is given rings of {sizes[0]} to {sizes[1]} waters, so it lacks the "
            "triangles, and misses the cages that have one"
        )


@dataclass
class Search:
    """The arguments of `find_cages`, which describes them."""

    method: str = "htr"
    cutoff: float = 3.5
    angle: float | None = 30
    rings: tuple[int, int] | None = None
    chords: int = 3
    block_size: float | None = None
    d1: float | None = None
    d2: float | None = None
    theta: float | None = None
    deviation: float | None = None
    grid_spacing: float = 1.0
    grid_radius: float = 12.0
    ray_offset: float = 1.0
    ray_angle: float = 85.0
    additives: tuple[str, ...] = ()
    donors: tuple[str, ...] = ()
    acceptors: tuple[str, ...] = ()
    ions: tuple[str, ...] = ()
    without_ice: bool = False
    within: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise CagefindError(f"unknown method {self.method!r}; choose from {', '.join(METHODS)}")
        checked: dict[str, Any] = {
            "rings": self._checked_rings(),
            "chords": checks.whole_number(self.chords, "chords", 0),
            "without_ice": bool(self.without_ice),
            "within": None if self.within in (None, "none") else str(as_within(self.within)),
        }
        for name, limits in _LIMITS.items():
            value = getattr(self, name)
            if value is not None or (name != "angle" and getattr(Search, name) is not None):
                checked[name] = checks.number(value, name, *limits)
        for name in ("additives", "donors", "acceptors", "ions"):
            checked[name] = checks.names(getattr(self, name), name)
        if (checked["donors"] or checked["acceptors"]) and not checked["additives"]:
            raise CagefindError(
                "donors and acceptors are atoms of additives; name the additives too"
            )
        if self.method == "ico" and checked["rings"][1] > _LARGEST_CUP_RING:
            checked["method"] = "htr"
        self.__dict__.update(checked)
        self._warn_of_unused()

    @staticmethod
    def from_settings(settings: Mapping[str, Any]) -> Search:
        """A search from the settings of a run, which may have others too."""
        return Search(**{name: settings[name] for name in SEARCH_DEFAULTS if name in settings})

    def _warn_of_unused(self) -> None:
        for name in dict.fromkeys(name for each in METHODS.values() for name in each.options):
            takers = [method for method, each in METHODS.items() if name in each.options]
            # The other methods allow no chords, so asking for none changes nothing.
            is_usual = getattr(self, name) in (getattr(Search, name), 0)
            if self.method not in takers and not is_usual:
                others = " and ".join(takers)
                warn(f"{flag_of(name)} has no effect on {self.method}; it is for {others}")

    def _checked_rings(self) -> tuple[int, int]:
        usual, most = METHODS[self.method].rings, METHODS[self.method].largest_ring
        try:
            smallest, largest = usual if self.rings is None else self.rings
        except (TypeError, ValueError):
            raise CagefindError(
                f"rings must be the smallest and the largest size, like (4, 6), not {self.rings!r}"
            ) from None
        smallest = checks.whole_number(smallest, "the smallest ring size", 3, most)
        name = f"the largest ring size for {self.method}"
        return smallest, checks.whole_number(largest, name, smallest, most)

    def finds_same_as(self, other: Search) -> bool:
        """Whether both find the same cages in the whole of a frame."""
        free = dict.fromkeys(("method", "block_size", "ions", "within"))
        is_alike = self.method == other.method or same_cages(self.method, other.method)
        return is_alike and vars(self) | free == vars(other) | free

    @property
    def sizes(self) -> tuple[int, int]:
        assert self.rings is not None
        return self.rings

    @property
    def zone(self) -> Within | None:
        return None if self.within is None else as_within(self.within)

    @property
    def needs_chords(self) -> bool:
        return METHODS[self.method].finds_only_secs and self.chords > 0

    @property
    def filters_rings(self) -> bool:
        return (self.d1, self.d2, self.theta, self.deviation) != (None, None, None, None)

    def ring_filter(self, cutoff: float) -> dict[str, float]:
        """The core's RingFilter. GRADE's diagonals scale with the cutoff of the bonds."""
        return {
            "pentagon_diagonal": -math.inf if self.d1 is None else 1.6 * cutoff - self.d1,
            "hexagon_diagonal": -math.inf if self.d2 is None else 2 * cutoff - self.d2,
            "theta": math.inf if self.theta is None else self.theta,
            "deviation": math.inf if self.deviation is None else self.deviation,
        }

    def network_options(self, cutoff: float) -> dict[str, Any]:
        """The core's NetworkOptions."""
        return {
            "angle": self.angle or 180,
            "block_size": self.block_size or _BLOCK_SIZE,
            "min_ring": self.sizes[0],
            "max_ring": self.sizes[1],
            "chords": self.needs_chords,
            "filtered": self.filters_rings,
            "filter": self.ring_filter(cutoff),
        }

    def finder_options(self) -> dict[str, Any]:
        """The core's FinderOptions."""
        names = ("chords", "grid_spacing", "grid_radius", "ray_offset", "ray_angle", "without_ice")
        return {name: getattr(self, name) for name in names}


#: By the name of each setting.
SEARCH_DEFAULTS = {name: getattr(Search, name) for name in Search.__annotations__}
