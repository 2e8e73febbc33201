"""Which guests are ions, and which count in MCG."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats
from cagefind._base.frame import Frame, atom_numbers, source_of
from cagefind._base.light_types import NamedTuple
from cagefind._input.elements import mass_of_name

# As force fields name them, or as formulas in Hill's order.
_ION_NAMES = """
LI NA K RB CS MG CA SR BA ZN F CL BR I SOD POT CLA CAL CES LIT RUB BAR IOD
SO4 O4S NO3 CO3 HCO3 CHO3 PO4 O4P CLO4 NH4 H4N H3O OH HO
""".split()  # noqa: SIM905
_CHARGED = r"[A-Z][A-Z0-9]*[-+]+\d?"


class GuestRoles(NamedTuple):
    """The user's words: ions besides those that are recognised, and the only guests of MCG."""

    ions: tuple[str, ...] = ()
    mcg: tuple[str, ...] = ()


def names_of_guests(frame: Frame) -> tuple[str, ...]:
    source = source_of(frame)
    return tuple(source.species if source else sorted(set(frame.guest_names.tolist())))


def ions_of(frame: Frame) -> frozenset[str]:
    """The names of the guests that their elements show to be ions."""
    source = source_of(frame)
    return source.ions if source else frozenset(map(str, atom_numbers(frame).get("ion_names", ())))


def guest_masses(frame: Frame) -> Floats:
    """In daltons, from the guests' atoms or else their names; NaN where neither tells."""
    source, masses = source_of(frame), np.empty(len(frame.guests))
    for name in names_of_guests(frame):
        known = (source.masses.get(name) if source else None) or mass_of_name(name)
        masses[frame.guest_names == name] = known or np.nan
    return masses


def is_named(name: str, words: Iterable[str]) -> bool:
    """A LAMMPS type may be given by its number alone."""
    return any(word.upper() in (name.upper(), name.removeprefix("type ")) for word in words)


def guest_flags(frame: Frame, roles: GuestRoles) -> bytes | None:
    """Each guest's flags for the core's Frame; None with no ions and no choice for MCG."""
    flags = _flags_by_name(names_of_guests(frame), roles, ions_of(frame))
    if all(flag == _core.IN_MCG for flag in flags.values()):
        return None
    each = np.full(len(frame.guests), _core.IN_MCG, np.uint8)
    for name, flag in flags.items():
        if flag != _core.IN_MCG:
            each[frame.guest_names == name] = flag
    return each.tobytes()


@lru_cache(maxsize=64)
def _flags_by_name(
    names: tuple[str, ...], roles: GuestRoles, known_ions: frozenset[str]
) -> dict[str, int]:
    flags = {}
    for name in names:
        says_so = name.upper() in _ION_NAMES or bool(re.fullmatch(_CHARGED, name.upper()))
        is_ion = says_so or name in known_ions or is_named(name, roles.ions)
        in_mcg = is_named(name, roles.mcg) if roles.mcg else not is_ion
        flags[name] = is_ion * _core.ION | in_mcg * _core.IN_MCG
    return flags
