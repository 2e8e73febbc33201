"""--show and --slice: what a picture has besides its cages, and the slab that it is cut to."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Flags, Floats, core_box
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, source_of
from cagefind._search.cage_table import Selection
from cagefind._search.guest_roles import is_named, names_of_guests
from cagefind._search.within import Within, as_within, atoms_of
from cagefind._view.colours import colour_of_species, paler
from cagefind._view.drawing import draw_guests
from cagefind._view.placing import corner_of

_WALL_COLOUR = "#A9A296"
_NEEDS_TRAJECTORY = "draw from the trajectory, with `cagefind find FILE --write a.png --show {}`"


class Dots(NamedTuple):
    """The atoms or molecules of one entry in the legend. Lengths are in ångström."""

    name: str
    positions: Floats
    colour: str
    radius: float
    opacity: float


def check_slice(text: Any) -> Within | None:
    if text is None:
        return None
    try:
        slab = as_within(text)
    except CagefindError:
        slab = None
    if slab is None or slab.species:
        raise CagefindError(f"slice must be an axis and two positions, as 'z 10 20', not {text!r}")
    return slab


def in_box(points: Floats, frame: Frame) -> Floats:
    if frame.box is None:
        return points
    cell, reciprocal = core_box(frame.box, frame.periodic).cell()
    shifts = np.floor((points - corner_of(frame)) @ reciprocal.T) * frame.periodic
    wrapped: Floats = points - shifts @ cell
    return wrapped


def in_slice(points: Floats, frame: Frame, slab: Within) -> Flags:
    above = in_box(points, frame)[:, slab.axis] - slab.low
    if frame.box is not None and frame.periodic[slab.axis]:
        above %= abs(frame.box[slab.axis, slab.axis]) or np.inf
    inside: Flags = (above >= 0) & (above <= slab.high - slab.low)
    return inside


def dots_of(cages: Selection, word: str) -> list[Dots]:
    """For one word of --show. It leaves out the waters and guests of the cages themselves."""
    frame, source = cages.frame, source_of(cages.frame)
    if word == "water":
        is_free = cages.memberships()[: len(frame)] == 0
        return [Dots("water", frame.oxygens[is_free], colour_of_species("water"), 0.55, 0.3)]
    if word == "walls":
        if source is None:
            advice = _NEEDS_TRAJECTORY.format(word)
            raise CagefindError(f"a results folder and a Frame of arrays have no walls; {advice}")
        walls = [one for one in source.bystanders if not one.is_left_out]
        if not walls:
            raise CagefindError("--show names walls, but the frame has none")
        return [Dots(one.name, one.positions, _WALL_COLOUR, 1.0, 1) for one in walls]

    is_drawn = np.zeros(len(frame.guests), bool)
    is_drawn[draw_guests(cages)[0]] = True
    if word == "gas":
        if cages.table.are_cups:
            raise CagefindError("--show gas is for cages, and not for cups")
        phases, names = cages.table.column("guest.phase")
        is_gas = (phases == names.index("gas")) & ~is_drawn
        return [
            Dots(f"{name} gas", frame.guests[own], paler(colour_of_species(name)), 1.3, 1)
            for name in names_of_guests(frame)
            if (own := is_gas & (frame.guest_names == name)).any()
        ]
    named = [name for name in names_of_guests(frame) if is_named(name, [word])]
    is_chosen = np.isin(frame.guest_names, named) & ~is_drawn
    if source is None and not named:
        raise CagefindError(
            f"--show names {word}, but these cages come only with the centres of their guests "
            f"({', '.join(names_of_guests(frame)) or 'none'}); {_NEEDS_TRAJECTORY.format(word)}"
        )
    if source is None:
        points = frame.guests[is_chosen]
    elif named:
        solutes = source.solutes
        is_heavy = (solutes.elements != "H") | (word.upper() == "H2")
        points = solutes.positions[is_chosen.repeat(np.diff(solutes.offsets)) & is_heavy]
    else:
        points = atoms_of(frame, (word,), "--show")
    name = named[0] if named else word
    return [Dots(name, points, colour_of_species(name), 1.1, 1)]
