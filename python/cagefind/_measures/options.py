"""The options of the measures, which every run needs, whichever measures it loads."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple
from cagefind._core import MAX_DEGREE
from cagefind._measures.solid_rule import check_rule, rule_for_core

#: The kinds of profile, besides one by the distance from a species.
AXES, RADIAL = ("x", "y", "z"), "radial"


class Option(NamedTuple):
    """A keyword of `analyze`, and the flag of the same name. The core gets numbers and choices."""

    name: str
    default: Any
    #: Returns the value to use, or raises CagefindError.
    check: Callable[[Any], Any]
    help: str
    #: From the flag's text.
    parse: Callable[[str], Any] = int
    metavar: str | None = "N"
    choices: tuple[str, ...] | None = None
    #: Whether giving it asks for its measure too.
    turns_on: bool = False
    #: Another option, without which it has no effect.
    needs: str | None = None
    #: The core's options, for a value that is no plain number or choice.
    for_core: Callable[[Any], Mapping[str, float]] | None = None

    def core_options(self, value: Any) -> Mapping[str, float]:
        """A choice goes as its place among the choices. None and names are left out."""
        if value is not None and self.for_core:
            return self.for_core(value)
        if value is None or isinstance(value, tuple):
            return {}
        return {self.name: self.choices.index(value) if self.choices else value}


def check_axis(axis: object) -> str:
    if axis not in AXES:
        raise CagefindError(f"the axis of a profile must be x, y or z, not {axis!r}")
    return str(axis)


def check_bins(bins: object) -> int:
    return checks.whole_number(bins, "bins", 1, 10_000)


def anchors_of(profile: object) -> tuple[str, ...] | None:
    """The species of a profile such as "from GRA"."""
    first, _, rest = str(profile).strip().partition(" ")
    return (checks.names(rest, "profile") or None) if first.lower() == "from" else None


def _check_profile(profile: object) -> str | None:
    if species := anchors_of(profile):
        return f"from {','.join(species)}"
    if profile not in (None, RADIAL, *AXES):
        raise CagefindError(
            "the axis of a profile must be x, y or z, or else radial or as in 'from GRA', not "
            f"{profile!r}"
        )
    return None if profile is None else str(profile)


def _limit(name: str, default: float, high: float, help: str, metavar: str) -> Option:
    def check(value: object) -> float:
        return checks.number(value, name, 0, high)

    return Option(name, default, check, f"{help} ({default})", float, metavar, turns_on=True)


def _count(name: str, default: int | None, help: str) -> Option:
    def check(value: object) -> int | None:
        return None if value is default is None else checks.whole_number(value, name, 1)

    return Option(name, default, check, help, turns_on=True)


#: When two guests are linked in MCG.
MCG_LIMITS = (
    _limit("mcg_guest_cutoff", 9, 15, "the furthest that two linked guests are apart", "A"),
    _limit("mcg_water_cutoff", 6, 15, "the furthest that their waters are from each", "A"),
    _limit("mcg_angle", 45, 89, "the half-angle of the cones that hold the waters", "DEG"),
    _count("mcg_waters", 5, "the fewest waters that link two guests (5)"),
    _count("mcg_max_waters", None, "the most, such as 5 for exactly five (default: any number)"),
)


def check_mcg_limits(options: Mapping[str, Any]) -> None:
    least, most = options["mcg_waters"], options["mcg_max_waters"]
    if most is not None and most < least:
        raise CagefindError(f"mcg_max_waters must be at least mcg_waters ({least}), not {most}")


def _check_link(distance: object) -> float:
    return checks.number(distance, "gas_link", 0, 50)


def _check_degrees(degrees: object) -> tuple[int, ...]:
    words = checks.names(degrees, "degrees")
    if not words or not all(word.isdecimal() and 1 <= int(word) <= MAX_DEGREE for word in words):
        raise CagefindError(
            f"degrees must be whole numbers from 1 to {MAX_DEGREE}, not {degrees!r}"
        )
    return tuple(sorted({*map(int, words)}))


def _check_cutoff(cutoff: object) -> float | None:
    return None if cutoff is None else checks.number(cutoff, "steinhardt_cutoff", 0, 12)


def _check_gap(gap: object) -> int:
    return checks.whole_number(gap, "gap", 0)


#: By the name of their measure.
OPTIONS: dict[str, tuple[Option, ...]] = {
    "phases": (
        Option(
            "gas_link",
            5.5,
            _check_link,
            "the furthest apart that a body's molecules are (5.5)",
            float,
            "A",
            turns_on=True,
        ),
    ),
    "order": (
        Option(
            "profile",
            None,
            _check_profile,
            "profiles along x, y or z; radial, about the largest solid; or as in 'from GRA'",
            parse=str,
            metavar="AXIS",
            turns_on=True,
            for_core=lambda kind: {"profile": [*AXES, RADIAL, kind].index(kind)},
        ),
        Option("bins", 25, check_bins, "bins in a profile (25)", needs="profile"),
        Option(
            "mcg",
            (),
            lambda names: checks.names(names, "mcg"),
            "the guests that count in MCG (default: all but ions)",
            parse=str,
            metavar="NAME,...",
            turns_on=True,
        ),
        *MCG_LIMITS,
    ),
    "steinhardt": (
        Option(
            "degrees",
            (3, 4, 6, 12),
            _check_degrees,
            "of Steinhardt's parameters (3,4,6,12)",
            parse=str,
            metavar="L,...",
            turns_on=True,
            for_core=lambda degrees: {f"degrees.{degree}": 1 for degree in degrees},
        ),
        Option(
            "steinhardt_cutoff",
            None,
            _check_cutoff,
            "the furthest neighbour in those (default: --cutoff)",
            parse=float,
            metavar="A",
            turns_on=True,
        ),
    ),
    "solid": (
        Option(
            "solid",
            None,
            check_rule,
            "solid waters: cages (the default), chill, or a threshold like 'qbar6>0.36'",
            parse=str,
            metavar="RULE",
            turns_on=True,
            for_core=rule_for_core,
        ),
    ),
    "lifetimes": (
        Option("gap", 0, _check_gap, "frames that a cage may be missing and live on (0)"),
    ),
}


def all_options() -> list[Option]:
    return [option for options in OPTIONS.values() for option in options]
