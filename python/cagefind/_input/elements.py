"""What a label tells of an atom's element."""

from __future__ import annotations

import re
from collections.abc import Sequence

from cagefind._core import AtomRole
from cagefind._input.snapshot import Label

#: A site without a nucleus, such as TIP4P's charge. Not a symbol of any element.
VIRTUAL = "virtual"
#: A whole water molecule as one bead, such as mW.
BEAD = "bead"

WATER_NAMES = re.compile(
    r"SOL|HOH|WAT(ER)?|H2O|H20|D2O|DOD|OH2|ICE\w?|TIP\w*|T[345]P\w*|TP[345]\w*|SPC\w*|OPC3?|"
    r"SWM\d|M?W|FB[34]|HO4"
)
_VIRTUAL_NAMES = re.compile(
    r"M[W\d]*|MW\w+|MICE\d*|LP?\d*|LP\w+|EP\w*|OM|OD|OL\d|DW\w*|DUM\w*|VS\w*|DOH2|X"
)
_TWO_LETTERS = {
    "He",
    "Li",
    "Be",
    "Ne",
    "Na",
    "Mg",
    "Al",
    "Si",
    "Cl",
    "Ar",
    "Ca",
    "Ti",
    "Cr",
    "Mn",
    "Fe",
    "Co",
    "Ni",
    "Cu",
    "Zn",
    "Ga",
    "Ge",
    "As",
    "Se",
    "Br",
    "Kr",
    "Rb",
    "Sr",
    "Ag",
    "Cd",
    "Sn",
    "Xe",
    "Cs",
    "Ba",
    "Hf",
    "Os",
    "Pt",
    "Au",
    "Hg",
    "Pb",
    "Rn",
}
# In capitals, CA, CD, HG, OS and the like are far more often a carbon, hydrogen or oxygen.
_IN_CAPITALS = {"LI", "NA", "MG", "AL", "SI", "CL", "AR", "FE", "ZN", "BR", "KR", "XE"}
# Close enough to tell oxygen (15.999) from united-atom methane (16.04).
_MASSES = {"H": 1.008, "D": 2.014, "C": 12.011, "N": 14.007, "O": 15.999, "S": 32.06, BEAD: 18.015}
_MASS_TOLERANCE = 0.02


def element_from_name(name: str) -> str:
    """The leading symbol of a name such as OW, 1HW, Cl- or O2-; empty if it has no letter."""
    letters = re.match(r"\d*([A-Za-z]*)", name)[1]  # type: ignore[index]
    if letters[:2] in _TWO_LETTERS or letters in _IN_CAPITALS:
        return letters[:2].title()
    return "H" if letters.upper() == "D" else letters[:1].upper()


def element_of(label: Label) -> str:
    """A symbol, VIRTUAL, BEAD, or empty if only geometry can tell."""
    name = label.name.upper()
    if label.mass is not None and label.mass < 0.5:
        return VIRTUAL
    if not label.residue and name != "OH2" and WATER_NAMES.fullmatch(name or label.element.upper()):
        return BEAD
    # Programs guess elements from names, and so take a charge site MW for molybdenum or worse.
    if _VIRTUAL_NAMES.fullmatch(name) and (
        label.residue == "" or is_water_name(label.residue) or name[0] in "MLE"
    ):
        return VIRTUAL
    if symbol := element_from_name(label.element.title()):
        return symbol
    for symbol, mass in _MASSES.items():
        if label.mass is not None and abs(label.mass - mass) < _MASS_TOLERANCE:
            return "H" if symbol == "D" else symbol
    return element_from_name(label.name)


def is_water_name(residue: str) -> bool:
    return WATER_NAMES.fullmatch(residue.upper()) is not None


def roles_of(labels: Sequence[Label], elements: Sequence[str]) -> bytes:
    """For each label, the core's AtomRole."""
    roles = {
        "": AtomRole.UNKNOWN_ELEMENT,
        "O": AtomRole.OXYGEN,
        "H": AtomRole.HYDROGEN,
        VIRTUAL: AtomRole.VIRTUAL_SITE,
    }
    return bytes(
        AtomRole.NAMED_CARBON
        if element == "C" and label.name
        else roles.get(element, AtomRole.OTHER_ELEMENT)
        for label, element in zip(labels, elements, strict=True)
    )
