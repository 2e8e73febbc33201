"""What the user says of a file's molecules: --water, --guests and --names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple


class Words(NamedTuple):
    water: tuple[str, ...] = ()
    guests: tuple[str, ...] = ()
    #: A new name for each of some species, which are given by their names or types.
    names: Mapping[str, str] = {}
    #: Each as "TBA:C2".
    sites: tuple[str, ...] = ()

    @staticmethod
    def checked(water: Any, guests: Any, names: Any, sites: Any = None) -> Words:
        return Words(
            checks.names(water, "water"),
            checks.names(guests, "guests"),
            as_names(names),
            as_sites(sites),
        )

    def description(self) -> dict[str, Any]:
        """Its description for run.json."""
        named: dict[str, Any] = {"names": dict(self.names)} if self.names else {}
        named |= {"guest_sites": [*self.sites]} if self.sites else {}
        return {"water": list(self.water), "guests": list(self.guests), **named}


def as_names(given: Any) -> dict[str, str]:
    """The new names, from a mapping or from text such as "2=CH4,3+4+5=THF"."""
    if isinstance(given, Mapping):
        given = [f"{old}={new}" for old, new in given.items()]
    names: dict[str, str] = {}
    for pair in checks.names(given, "names"):
        old, _, new = map(str.strip, pair.partition("="))
        if not (old and new and new.isprintable()) or "=" in new:
            raise CagefindError(f"names must be pairs such as 2=CH4 or 3+4+5=THF, not {pair!r}")
        if names.setdefault(old, new) != new:
            raise CagefindError(f"names calls {old} both {names[old]} and {new}")
    return names


def as_sites(given: Any) -> tuple[str, ...]:
    """Each with its molecule, from text such as "TBA:C2,C6,PVP:C3+C4" or from a mapping."""
    if isinstance(given, Mapping):
        given = [
            f"{name}:{x}" for name, own in given.items() for x in checks.names(own, "guest_sites")
        ]
    sites, parent = [], ""
    for word in ",".join(checks.names(given, "guest_sites")).split(",") if given else ():
        own, _, atoms = word.strip().rpartition(":")
        parent = own or parent
        if not (parent and all(atoms.split("+"))):
            raise CagefindError(f"guest_sites must be such as TBA:C2,C6 or PVP:C3+C4, not {word!r}")
        sites.append(f"{parent}:{atoms}")
    return tuple(dict.fromkeys(sites))


def is_same_species(first: str, second: str) -> bool:
    """Whether two names differ only in case, in the word "type", or in the order of their types."""
    parts = [set(name.upper().removeprefix("TYPE ").split("+")) for name in (first, second)]
    return parts[0] == parts[1]


def new_name(names: Mapping[str, str], *known: str) -> str:
    """The user's name for a species that is known by any of some names; else the first of those."""
    found = (new for name in known for old, new in names.items() if is_same_species(old, name))
    return next(found, known[0])


def unmatched_name(old: str, present: str) -> str:
    return f"--names {old} matches nothing; besides water there is {present}"
