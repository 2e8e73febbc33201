"""A frame as the core takes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cagefind import _core
from cagefind._base.arrays import Floats, core_box, offsets_of
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, atom_numbers, source_of
from cagefind._base.light_types import NamedTuple
from cagefind._search.additives import Additives
from cagefind._search.guest_roles import GuestRoles, guest_flags
from cagefind._search.settings import Search


class PreparedFrame(NamedTuple):
    frame: Frame
    #: In ångström: the longest O-O distance between neighbours.
    cutoff: float
    additives: Additives | None
    #: Holds the cell lists that the search and the measures share.
    core: _core.Frame
    roles: GuestRoles
    #: The options of the measures, as the core takes them, if a run has prepared it.
    options: Mapping[str, float]

    @property
    def additive_atoms(self) -> _core.AdditiveAtoms | None:
        return None if self.additives is None else self.additives.atoms

    def __reduce__(self) -> tuple[Any, ...]:
        additives = None if self.additives is None else self.additives._replace(atoms=None)
        return prepare, (self.frame, self.cutoff, additives, self.roles, None, self.options)


def prepare(
    frame: Frame,
    cutoff: float = Search.cutoff,
    additives: Additives | None = None,
    roles: GuestRoles | None = None,
    anchors: Floats | None = None,
    options: Mapping[str, float] = {},
    **extras: Any,
) -> PreparedFrame:
    """`anchors` are the atoms from which `within` measures. `extras` are for the core's Frame."""
    if source := source_of(frame):
        extras |= {"guest_offsets": source.solutes.offsets, "guest_atoms": source.solutes.positions}
    elif (sizes := atom_numbers(frame).get("guest_sizes")) is not None:
        extras["guest_offsets"] = offsets_of(sizes)
    roles = roles or GuestRoles()
    core = _core.Frame(
        frame.oxygens,
        frame.hydrogens,
        frame.guests,
        frame.guest_names,
        core_box(frame.box, frame.periodic),
        cutoff,
        None if additives is None else additives.guests,
        None if additives is None else additives.positions,
        frame.origin,
        guest_flags(frame, roles),
        anchors,
        **extras,
    )
    return PreparedFrame(frame, cutoff, additives, core, roles, options)


def as_frame(source: Any) -> Frame:
    if isinstance(source, Frame):
        return source
    if hasattr(source, "universe") or hasattr(source, "get_chemical_symbols"):
        from cagefind._input.trajectory import read

        return read(source)
    raise CagefindError(
        f"expected a Frame, not {type(source).__name__}; make one with cagefind.read(path) or "
        "cagefind.Frame(oxygens, hydrogens, box)"
    )
