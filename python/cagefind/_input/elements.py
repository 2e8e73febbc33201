"""The first step of recognition: an atom's element, from the best evidence that its label has."""

from __future__ import annotations

import functools
import re

from cagefind._base.light_types import NamedTuple
from cagefind._input.snapshot import Label

#: A site without a nucleus, such as TIP4P's charge. Not a symbol of any element.
VIRTUAL = "virtual"
#: A whole water molecule as one bead, such as mW.
BEAD = "bead"
#: Only geometry can tell more.
UNKNOWN = ""

_WATER_MODELS = r"SOL|HOH|WAT(ER)?|H2O|D2O|DOD|ICE|TIP[345]P?|SPCE?|OPC3?"
_WATER_RESIDUES = re.compile(
    rf"{_WATER_MODELS}|H20|OH2|ICE\w|TIP\w*|T[345]P\w*|TP[345]\w*|SPC\w*|SWM\d|M?W|FB[34]|HO4"
)
_BEAD_NAMES = re.compile(rf"{_WATER_MODELS}|M?W")
_SITE_NAMES = re.compile(r"M\d*|MW\w*|MICE\d*|L\d*|LP\w*|EP\w*|DUM\w*|VS\w*|X")
# Elsewhere these are atoms, but in a water they are sites.
_WATER_SITE_NAMES = re.compile(r"OM|OD|OL\d|DOH2")
# One bead for a whole guest. CH2 and CH3 are carbons, since that is how they bond.
_MOLECULE_NAMES = re.compile(r"CH4|CO2|H2S|SO2|N2O|[CS]F[46]|C\dH\d+|ME(TH?\w*)?|PRO\w*")

# Without those, such as Ho, Os and Nh, that are far more often a force field's types.
_TWO_LETTERS = """
He Li Be Ne Na Mg Al Si Cl Ar Ca Sc Ti Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Zr Nb Mo Ru Rh
Pd Ag Cd In Sn Sb Te Xe Cs Ba La Ce Eu Gd Hf Ta Re Ir Pt Au Hg Tl Pb Bi Rn
""".split()  # noqa: SIM905
# In one letter case, CA, CD, HG and the like are far more often a carbon or hydrogen.
_IN_ANY_CASE = "Li Na Mg Al Si Cl Ar Ti Mn Fe Zn Br Kr Rb Zr Ag Xe Ba Au".split()  # noqa: SIM905
# The elements that force fields add letters to, as in OW, HB2 and Cx.
_WITH_SUFFIX = "HDCNOFPS"
_ALONE = "BKVIYU"
_CHARMM_IONS = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "CES": "Cs", "LIT": "Li"}

# In daltons. It tells nitrogen (14.007) from a united-atom CH2 (14.027).
_MASS_TOLERANCE = 0.015
_HEAVIEST_SITE = 0.5
_HEAVIEST_BEAD = 25
WATER_MASS = 18.015


class Properties(NamedTuple):
    #: In ångström.
    covalent_radius: float
    is_metal: bool = False


# gemmi's values for the elements of most runs, which need not wait for it to be imported.
_COMMON_MASSES = {"H": 1.008, "D": 2.014, "C": 12.011, "N": 14.007, "O": 15.999}
_LIGHT_MASSES = _COMMON_MASSES | {"F": 18.998, "P": 30.974, "S": 32.06}
_COMMON_RADII = {"H": 0.31, "C": 0.73, "N": 0.71, "O": 0.66}


def element_of(label: Label) -> str:
    """A symbol, VIRTUAL, BEAD or UNKNOWN. A stated element beats a mass, and a mass a name."""
    name, mass = label.name or label.element, label.mass
    if mass is not None and mass < _HEAVIEST_SITE:
        return VIRTUAL
    by_name = _element_from_whole_name(name, label.residue)
    if by_name == BEAD and (mass is None or mass < _HEAVIEST_BEAD):
        return BEAD
    # Programs guess elements from names, and so take a charge site MW for molybdenum or worse.
    is_guessed = label.element[:1].upper() in ("", "X", name[:1].upper())
    if by_name == VIRTUAL and mass is None and is_guessed:
        return VIRTUAL
    if symbol := _stated_element(label.element):
        return symbol
    if mass is not None and (symbol := element_of_mass(mass)):
        return symbol
    if mass is not None and (light := by_first_letter(name, by_name)):
        # A united atom has up to four hydrogens more, and repartitioning takes up to 6 daltons.
        return light if -7 < mass - _LIGHT_MASSES[light] < 4.1 else by_name
    return UNKNOWN if by_name in (BEAD, VIRTUAL) else by_name


def is_named_only(label: Label) -> bool:
    """Whether nothing but its name speaks for its element. A program may have guessed that."""
    has_mass = label.mass is not None and bool(element_of_mass(label.mass))
    is_stated = label.element and not (
        label.name and by_first_letter(label.name, label.element.title())
    )
    return bool(label.name) and not (has_mass or is_stated or label.partial)


def by_first_letter(name: str, element: str) -> str:
    """The light element that a name such as Nam or Car may mean, if it was read as another."""
    first = name.lstrip("0123456789")[:1].upper()
    is_other = len(element) == 2 and element not in ("Cl", "Si", "Se") and element[0] == first
    return first if is_other and first in _LIGHT_MASSES else UNKNOWN


def metal_in_name(name: str) -> str:
    """The metal that a name such as ClayFF's mgo or feo starts with, or UNKNOWN."""
    symbol = name[:2].title()
    return symbol if symbol in _TWO_LETTERS and properties_of(symbol).is_metal else UNKNOWN


def _stated_element(text: str) -> str:
    """The element of a symbol in any case, perhaps with a charge. LAMMPS allows any text."""
    found = re.fullmatch(r"([A-Za-z]{1,2})(\d?[-+]\d?)?", text)
    symbol = found[1].title() if found else UNKNOWN
    if symbol in _TWO_LETTERS or (symbol and symbol not in ("D", "X") and _is_symbol(symbol)):
        return symbol
    return element_from_name(text)


def _is_symbol(text: str) -> bool:
    if text in _COMMON_RADII:
        return True
    import gemmi

    return bool(gemmi.Element(text).atomic_number) and text not in ("Ho", "Os", "Hs")


def _element_from_whole_name(name: str, residue: str) -> str:
    upper = name.upper()
    # MW is TIP4P's site in a residue, and may be either without one.
    if _BEAD_NAMES.fullmatch(upper) and not (residue and upper == "MW" and name != "mW"):
        return BEAD
    # In SPCE_O the model's name says nothing of the atom.
    parts = [part for part in re.split(r"_|-(?=[A-Za-z])", name) if part]
    name = next((part for part in parts if not re.fullmatch(_WATER_MODELS, part.upper())), "")
    upper = name.upper()
    if _SITE_NAMES.fullmatch(upper) or (
        _WATER_SITE_NAMES.fullmatch(upper) and is_water_name(residue)
    ):
        return VIRTUAL
    # An ion's residue repeats its name, which tells calcium from an alpha carbon.
    if residue and upper.rstrip("+-0123456789") == residue.upper().rstrip("+-0123456789"):
        symbol = upper.rstrip("+-0123456789").title()
        if symbol in _TWO_LETTERS and not is_molecule_name(name):
            return symbol
    return element_from_name(name)


def element_from_name(name: str) -> str:
    """The element of a name such as OW, 1HW, H20, Cl- or na; UNKNOWN for one such as Me or CO2."""
    letters = re.match(r"\d*([A-Za-z]*)", name)[1]  # type: ignore[index]
    if not letters or is_molecule_name(name):
        return UNKNOWN
    if letters[:2] in _TWO_LETTERS or letters.title() in _IN_ANY_CASE:
        return letters[:2].title()
    if letters in _CHARMM_IONS:
        return _CHARMM_IONS[letters]
    first = letters[0].upper()
    if first in _WITH_SUFFIX or (first in _ALONE and len(letters) == 1):
        return "H" if first == "D" else first
    return UNKNOWN


@functools.lru_cache(maxsize=256)
def element_of_mass(mass: float) -> str:
    """A symbol, BEAD or UNKNOWN. A mass such as 16.0 or 35.5 is taken to have been rounded."""
    decimals = 0 if mass.is_integer() else 1 if round(mass, 1) == mass else 2

    def nearest(masses: dict[str, float]) -> str:
        symbol = min(masses, key=lambda each: abs(masses[each] - mass))
        fits = abs(masses[symbol] - mass) < max(_MASS_TOLERANCE, 0.5 * 10**-decimals)
        return ("H" if symbol == "D" else symbol) if fits else UNKNOWN

    if symbol := nearest(_COMMON_MASSES | {BEAD: WATER_MASS}):
        return symbol
    import gemmi

    return nearest({each.name: each.weight for each in map(gemmi.Element, range(2, 93))})


def is_molecule_name(name: str) -> bool:
    """Whether an atom's name is that of a whole guest, such as CH4."""
    return _MOLECULE_NAMES.fullmatch(name.upper()) is not None


def is_water_name(residue: str) -> bool:
    return _WATER_RESIDUES.fullmatch(residue.upper()) is not None


@functools.cache
def properties_of(symbol: str) -> Properties:
    if symbol in _COMMON_RADII:
        return Properties(_COMMON_RADII[symbol])
    import gemmi

    element = gemmi.Element(symbol)
    return Properties(element.covalent_r, element.is_metal)


def mass_of_element(symbol: str) -> float:
    if symbol in _LIGHT_MASSES:
        return _LIGHT_MASSES[symbol]
    import gemmi

    return float(gemmi.Element(symbol).weight)


# The names that force fields give common guests.
_FORMULAS = {"MET": "CH4", "METH": "CH4", "METHANE": "CH4", "ME": "CH4", "THF": "C4H8O"}
_FORMULAS |= {"CP": "C5H10", "ETHANE": "C2H6", "PROPANE": "C3H8", "XE": "Xe", "AR": "Ar"}
_FORMULAS |= {"KR": "Kr", "NE": "Ne", "HE": "He", "NA": "Na", "CL": "Cl", "BR": "Br"}


def mass_of_name(name: str) -> float | None:
    """The mass of a species that is called by its formula, such as CO2, or a usual name."""
    formula = _FORMULAS.get(name.upper(), name)
    # Other letters and counts are more likely a residue's or an atom's name.
    parts = re.findall(r"(Xe|Ar|Kr|Ne|He|Na|Cl|Br|[CHNOSF])([2-9]|[1-3]\d|)", formula)
    is_whole = "".join(map("".join, parts)) == formula and len(formula) > 1
    is_molecule = len({*dict(parts)}) == len(parts) and (
        any(n for _, n in parts) or len(parts) == 1
    )
    if not (is_whole and (is_molecule or formula == "CO")) or re.fullmatch(r"C\d+", formula):
        return None
    return sum(mass_of_element(symbol) * int(count or 1) for symbol, count in parts)
