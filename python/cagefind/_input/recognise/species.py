"""What molecules are called: as the file calls them, and never two species alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Indices
from cagefind._base.light_types import NamedTuple
from cagefind._input.elements import BEAD, UNKNOWN, VIRTUAL, mass_of_element, mass_of_name
from cagefind._input.recognise.bonding import Bonding
from cagefind._input.recognise.molecules import Molecules
from cagefind._input.recognise.words import new_name
from cagefind._input.snapshot import Label

# A bead's mass can be any element's by chance, so a mass alone names only these.
_NAMED_BY_MASS = {"H", "C", "N", "O", "S"}
# A species with this share of a name keeps it plain, since the others are its damaged molecules.
_MAIN_SHARE = 0.9
_MOST_HYDROGENS = 7


class Atom(NamedTuple):
    label: Label
    element: str
    n_hydrogens: int


class Kind(NamedTuple):
    """Molecules with the same labels, each with as many hydrogens."""

    #: As the file has it, or else the formula or types; with what tells it from any namesake.
    name: str
    #: Others by which the user may choose it.
    aliases: tuple[str, ...]
    atoms: list[Atom]

    @property
    def mass(self) -> float | None:
        """In daltons. A carbon without hydrogens may stand for a united atom, and so tells none."""
        if all(atom.label.mass for atom in self.atoms if atom.element != VIRTUAL):
            return sum(atom.label.mass or 0 for atom in self.atoms) or None
        formula = _formula(self.atoms)
        elements = [atom.element for atom in self.atoms if atom.element != VIRTUAL]
        is_whole = (
            "H" in elements or formula == "CO2" or ("C" not in elements and elements != ["O"])
        )
        if not (formula and is_whole) or any(atom.label.partial for atom in self.atoms):
            return None
        # A name such as H2S, on one atom, knows more than that atom's element.
        is_bead = len(elements) == 1 and mass_of_name(self.name)
        return None if is_bead else sum(map(mass_of_element, elements))

    def is_called(self, word: str) -> bool:
        names = (self.name, self.name.removeprefix("type "), *self.aliases)
        return word.upper() in map(str.upper, names)

    def known_as(self) -> tuple[str, ...]:
        """The species' names, and its atoms' types as in "3+4+5"."""
        return self.name, *self.aliases, "+".join({atom.label.type for atom in self.atoms})


class Species(NamedTuple):
    kinds: list[Kind]
    #: For each molecule.
    kind_of: Indices

    def counts(self) -> Counter[str]:
        """How many molecules have each name."""
        counts: Counter[str] = Counter()
        sizes = _core.count_labels(self.kind_of, len(self.kinds), 1)
        for kind, size in zip(self.kinds, sizes, strict=True):
            counts[kind.name] += size
        return +counts

    def renamed(self, names: Mapping[str, str]) -> Species:
        """The old names stay as aliases."""
        kinds = [
            Kind(new_name(names, *k.known_as()), (k.name, *k.aliases), k.atoms) for k in self.kinds
        ]
        return Species(kinds, self.kind_of)

    def named(self, word: str) -> list[int]:
        """The kinds that have this name, or else those with an atom of this name or type."""
        kinds = list(enumerate(self.kinds))
        return [i for i, k in kinds if word.upper() in map(str.upper, (k.name, *k.aliases))] or [
            i for i, kind in kinds if any(atom.label.matches(word) for atom in kind.atoms)
        ]


def describe_guests(species: Counter[str]) -> str:
    counts = species.most_common()
    listed = ", ".join(f"{count} {name}" for name, count in counts[:8])
    return (listed or "none") + (f" and {len(counts) - 8} more kinds" if len(counts) > 8 else "")


def name_species(
    bonding: Bonding, molecules: Molecules, is_linked: Flags, with_water: Collection[str]
) -> Species:
    """`with_water` are the residues that hold water too, and so name no species."""
    table, (offsets, members) = bonding.table, molecules
    n_hydrogens = np.minimum(bonding.n_hydrogens.take(members), _MOST_HYDROGENS)
    keys = bonding.label_of.take(members) * np.uint32(_MOST_HYDROGENS + 1) + n_hydrogens
    kind_of, examples = _core.find_kinds(keys, offsets, bonding.threads)
    kinds = []
    for example in examples.tolist():
        own = keys[offsets[example] : offsets[example + 1]].tolist()
        pairs = (divmod(key, _MOST_HYDROGENS + 1) for key in own)
        atoms = [Atom(table.labels[i], table.elements[i], count) for i, count in pairs]
        residue = atoms[0].label.residue
        name = residue if residue and residue not in with_water else _name_from_atoms(atoms)
        kinds.append(Kind(name, (residue, name), atoms))

    # A polymer's first and last residues differ from the others, but are no other species.
    sizes = _core.count_labels(kind_of, len(kinds), bonding.threads)
    namesakes: dict[tuple[str, bool], list[int]] = {}
    for i in np.flatnonzero(~is_linked[molecules.firsts[examples]]).tolist():
        # A residue CH4 and the formula CH4 are one species, whatever the model.
        is_residue = kinds[i].name == kinds[i].atoms[0].label.residue
        namesakes.setdefault((kinds[i].name, is_residue), []).append(i)
    for (name, _), numbers in namesakes.items():
        details = _differences([kinds[i].atoms for i in numbers])
        shares: Counter[str] = Counter()
        for i, detail in zip(numbers, details, strict=True):
            shares[detail] += sizes[i]
        for i, detail in zip(numbers, details, strict=True):
            if shares[detail] < _MAIN_SHARE * shares.total():
                kinds[i] = kinds[i]._replace(name=f"{name} ({detail})")
    return Species(kinds, kind_of)


def _name_from_atoms(atoms: list[Atom]) -> str:
    """A lone atom's name, else the formula, else the names or types."""
    label, element, _ = atoms[0]
    if len(atoms) == 1 and (label.element or label.name):
        name = label.element if len(label.name) < 2 and label.element else label.name
        is_symbol = name.rstrip("+-0123456789").title() == element
        return element if is_symbol and label.type.isdecimal() else name
    return _formula(atoms) or _listed(atom.label.name or atom.label.type for atom in atoms)


def _listed(words: Iterable[str]) -> str:
    kinds = sorted(set(words), key=lambda word: (len(word), word))
    return ("type " if kinds[0].isdecimal() else "") + "+".join(kinds)


def _formula(atoms: list[Atom]) -> str:
    """The formula in Hill's order. Empty if an element is in doubt."""
    shares: dict[str, float] = {}
    for label, element, _ in atoms:
        is_by_mass = not (label.name or label.element)
        if element in (UNKNOWN, BEAD) or (is_by_mass and element not in {*_NAMED_BY_MASS, VIRTUAL}):
            return ""
        # A lone atom of mass 2 is H2, one of 16 methane, and one of 32 O2 or methanol.
        if is_by_mass and element in ("H", "O", "S") and len(atoms) == 1:
            return ""
        if element != VIRTUAL:
            shares[element] = shares.get(element, 0) + label.occupancy
    # In a crystal, a guest's atoms may be spread over many sites, and its cage only partly filled.
    whole = min(1, max(shares.values(), default=1)) or 1
    counts = {element: max(1, round(share / whole)) for element, share in shares.items()}
    hill = sorted(counts, key=lambda e: ("C" in counts and e != "C", "C" in counts and e != "H", e))
    return "".join(_times(element, counts[element]) for element in hill)


def _times(word: str, count: int) -> str:
    return f"{word}{count}" if count > 1 else word


def _differences(namesakes: list[list[Atom]]) -> list[str]:
    """The first description that tells apart all the species that have one name."""
    descriptions = [_descriptions(atoms) for atoms in namesakes]
    for column in zip(*descriptions, strict=True):
        if len(set(column)) == len(set(descriptions)):
            return list(column)
    return [", ".join(filter(None, each)) for each in descriptions]


def _descriptions(atoms: list[Atom]) -> tuple[str, str]:
    """What a molecule is made of, and what tells it from its isomers."""
    label = atoms[0].label
    if len(atoms) == 1:
        name = label.name if atoms[0].element == UNKNOWN else label.name.rstrip("0123456789")
        return name, f"type {label.type}" if label.type.isdecimal() else ""
    made_of = _formula(atoms) or f"{len(atoms)} atoms"
    if label.residue or any(atom.label.partial for atom in atoms):
        return made_of, ""
    groups = Counter(
        element + (_times("H", count) if count else "")
        for _, element, count in atoms
        if element not in ("H", VIRTUAL, UNKNOWN)
    )
    return made_of, " ".join(f"{n}×{each}" if n > 1 else each for each, n in sorted(groups.items()))
