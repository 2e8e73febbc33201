"""All that one frame shows of which atoms are water, guests and walls. It depends on no other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices, Strings
from cagefind._base.light_types import NamedTuple
from cagefind._input.elements import BEAD, UNKNOWN, VIRTUAL
from cagefind._input.recognise.bonding import Bonding
from cagefind._input.recognise.doubts import doubts_about
from cagefind._input.recognise.labels import LabelTable
from cagefind._input.recognise.molecules import Molecules, Solids, form_molecules
from cagefind._input.recognise.residues import waters_by_residue
from cagefind._input.recognise.sites import split_into_sites
from cagefind._input.recognise.species import Species, describe_guests, name_species
from cagefind._input.recognise.water import WaterFinder
from cagefind._input.recognise.water_atoms import Water, collect_water
from cagefind._input.recognise.words import Words, is_same_species, unmatched_name
from cagefind._input.snapshot import Atoms, Label

# In ångström: how far a bond that was found by distance may stretch before it counts as broken.
_STRETCH = 0.35
_IONS = ("Li", "Na", "K", "Rb", "Cs", "Mg", "Ca", "Sr", "Ba", "Zn", "F", "Cl", "Br", "I")


class Guests(NamedTuple):
    """Guest g is the atoms members[offsets[g]:offsets[g + 1]]."""

    offsets: Indices
    members: Indices
    names: Strings
    atom_names: Strings
    elements: Strings
    #: How many have each name.
    species: Counter[str]
    #: How many atoms the walls of each name have.
    walls: Counter[str]
    #: The atoms of bonds that only distance showed, and the lengths that would break them.
    watched: tuple[Indices, Indices, Floats] | None
    #: The names of the lone atoms whose elements make them ions.
    ions: frozenset[str]
    #: For each species of wall, and each that the user's guests leave out: a Bystander's name and
    #: words, and its atoms.
    bystanders: list[tuple[str, frozenset[str], Indices]]
    #: The names of the latter.
    left_out: frozenset[str]
    masses: dict[str, float]


class Recognition:
    """The steps of recognition on one frame. `known` is as for LabelTable."""

    def __init__(
        self,
        atoms: Atoms,
        positions: Floats,
        box: _core.Box,
        words: Words,
        known: Mapping[Label, str],
        threads: int,
    ) -> None:
        self._atoms, self._positions, self._box, self._threads = atoms, positions, box, threads
        self._words, self._known = words, known
        self.table = LabelTable(atoms, known, threads)
        #: For the user.
        self.warnings: list[str] = []
        self._oxygen_labels: list[int] = []
        #: For each thing that should be here and is not, the error if no other frame has it.
        self.absent: dict[str, str] = {}
        #: The positions of the water, if they had to be gathered on the way.
        self.gathered: tuple[Floats, Floats, int] | None = None

    def find_water(self, guest_words: tuple[str, ...]) -> Water:
        """No atom that `guest_words` name is water."""
        table, named = self.table, self._words.water
        for word in named:
            if not table.named([word]):
                self.absent[f"--water {word}"] = (
                    f"--water {word} matches nothing; {table.inventory()}"
                )
        allowed = self._allowed(guest_words)
        stated = waters_by_residue(
            table, allowed, bool(named), self._positions, self._box, self._threads
        )
        # With a broken O-H, the residues do not say which hydrogens are whose.
        settled = stated if stated is not None and stated.n_broken == 0 else None
        bonding = self._bond(settled.labels if settled else [])
        unsettled = set(bonding.labels)
        allowed = [i for i in allowed if i in unsettled]
        finder = WaterFinder(bonding, allowed, settled.gathered[0] if settled else np.empty((0, 3)))
        if named:
            is_oxygen = finder.find_named(self._vertices())
        else:
            is_oxygen = finder.find(self._certain_beads(allowed))
        water, self._is_other = collect_water(bonding, is_oxygen, stated, self.warnings)
        if settled is not None and water.oxygens is settled.oxygens:
            self.gathered, labels = settled.gathered, settled.oxygen_labels
        else:
            own = self._atoms.label_of.take(water.oxygens)
            counts = _core.count_labels(own, len(table.labels), 1)
            labels = {i for i in table.present if counts[i]}
        self._oxygen_labels = [i for i in table.present if i in labels]
        if len(water.oxygens) == 0:
            self.absent["water"] = self._no_water()
        else:
            self._check_named(self._oxygen_labels)
        return water

    def find_guests(self, water: Water | None) -> Guests:
        """After `find_water`; or with None, of a frame that holds guests alone."""
        if water is None:
            self._bond([])
            self._is_other = np.ones(len(self._bonding), bool)
        bonding, table = self._bonding, self.table
        solids = form_molecules(bonding, self._is_other)
        molecules = solids.molecules
        with_water = {table.labels[i].residue for i in self._oxygen_labels}
        species = name_species(bonding, molecules, solids.is_linked, with_water)
        walls = name_species(bonding, solids.walls, np.ones(len(bonding), bool), with_water)
        for old in self._words.names:
            known = (name for kind in species.kinds + walls.kinds for name in kind.known_as())
            if not any(is_same_species(old, name) for name in known):
                present = describe_guests(species.counts())
                self.absent[f"--names {old}"] = unmatched_name(old, present)
        species, walls = species.renamed(self._words.names), walls.renamed(self._words.names)
        wall_atoms: Counter[str] = Counter()
        for kind, size in zip(walls.kind_of, np.diff(solids.walls.offsets).tolist(), strict=True):
            wall_atoms[walls.kinds[kind].name] += size
        bystanders = _by_species(bonding, solids.walls, walls, range(len(walls.kinds)))

        if self._words.sites:
            whole = molecules, species
            molecules, species, is_parent = split_into_sites(bonding, *whole, self._words.sites)
            bystanders += _by_species(
                bonding, *whole, np.unique(whole[1].kind_of[is_parent]).tolist()
            )
        n_meant = len(bystanders)
        if words := self._words.guests:
            for word in words:
                if not species.named(word) and not walls.named(word):
                    self.absent[f"--guests {word}"] = (
                        f"--guests {word} matches nothing; besides water the file has "
                        f"{describe_guests(species.counts())} (a file of guests goes to "
                        "--guest-file)"
                    )
            chosen = np.isin(species.kind_of, [i for word in words for i in species.named(word)])
            left_out = np.unique(species.kind_of[~chosen]).tolist()
            bystanders += _by_species(bonding, molecules, species, left_out)
            molecules = molecules.only(chosen)
            species = species._replace(kind_of=species.kind_of[chosen])
        elif water is not None and not self._words.water:
            oxygens = self.gathered[0] if self.gathered else self._positions[water.oxygens]
            taken = table.words(self._oxygen_labels)
            self.warnings += doubts_about(bonding, molecules, species, oxygens, taken)

        label_of = bonding.label_of.take(molecules.members)
        names = np.array([label.name or label.element or label.type for label in table.labels], str)
        lone = [kind for kind in species.kinds if len(kind.atoms) == 1]
        return Guests(
            molecules.offsets,
            bonding.atoms.take(molecules.members),
            np.array([kind.name for kind in species.kinds], str).take(species.kind_of),
            names.take(label_of),
            np.array(table.elements, str).take(label_of),
            species.counts(),
            wall_atoms,
            _watched(bonding, solids),
            frozenset(kind.name for kind in lone if kind.atoms[0].element in _IONS),
            bystanders,
            frozenset(name for name, *_ in bystanders[n_meant:]),
            {k.name: m for k in species.kinds if ":" not in k.name and (m := k.mass)},
        )

    def learnt(self) -> dict[Label, str]:
        """After `find_water`: the elements of this frame's labels, with one-site water as BEAD."""
        table = self.table
        elements = {i: table.elements[i] for i in table.present if table.elements[i] != BEAD}
        elements |= dict.fromkeys(table.having(self._oxygen_labels, UNKNOWN, BEAD), BEAD)
        return {table.labels[i]: element for i, element in elements.items()}

    def _no_water(self) -> str:
        if not self.table.present:
            return "there are no atoms in this frame"
        if self._bonding.is_crushed:
            return (
                "the atoms overlap; the lengths are probably in nm but were read as Å (--units nm)"
            )
        return (
            f"no water found: {self.table.inventory()}; name the water's residue, atom or type "
            "with --water (a file of guests alone goes to --guest-file)"
        )

    def _allowed(self, guest_words: tuple[str, ...]) -> list[int]:
        """The labels that may be water's."""
        table = self.table
        if not self._words.water:
            guests = set(table.named(guest_words, in_residue=False))
            return [i for i in table.present if i not in guests]
        chosen = table.named(self._words.water)
        allowed = set(chosen)
        for residue in {table.labels[i].residue for i in chosen} - {""}:
            members = [i for i in table.present if table.labels[i].residue == residue]
            # An atom's name picks its whole residue, if that is a water and the atom its oxygen.
            is_water = table.having(members, "O", "H", VIRTUAL) == members
            if is_water and {*table.having(members, "O")} <= {*chosen}:
                allowed |= {*members}
        return [i for i in table.present if i in allowed]

    def _vertices(self) -> list[int]:
        """The labels that --water names one by one, and that are no water's, as an ion's."""
        table, found = self.table, []
        for word in self._words.water:
            labels = table.named([word])
            heavy = [i for i in labels if table.elements[i] not in ("H", VIRTUAL)]
            is_residue = any(table.labels[i].residue.upper() == word.upper() for i in labels)
            if not is_residue or len(heavy) == 1:
                found += [i for i in heavy if table.elements[i] not in ("O", BEAD)]
        return found

    def _check_named(self, water_labels: list[int]) -> None:
        """Each word of --water must give a vertex, or a water's hydrogens or sites."""
        table = self.table
        for word in self._words.water:
            labels = table.named([word])
            heavy = [i for i in labels if table.elements[i] not in ("H", VIRTUAL, UNKNOWN)]
            if heavy and not {*labels} & {*water_labels}:
                self.absent[f"--water {word}"] = (
                    f"--water {word} names no water; to put a molecule in the cages' walls, name "
                    "one atom of it, as in TBA:N, or use --additives"
                )

    def _bond(self, left_out: list[int]) -> Bonding:
        """Bonds the atoms of all other labels."""
        without = set(left_out)
        labels = [i for i in self.table.present if i not in without]
        self._bonding = Bonding(
            self.table, labels, self._atoms, self._positions, self._box, self._threads
        )
        return self._bonding

    def _certain_beads(self, allowed: list[int]) -> list[int]:
        """The labels that are shown to be water by more than their mass."""
        labels = self.table.labels
        beads = self.table.having(allowed, BEAD)
        return [i for i in beads if labels[i].mass is None or labels[i] in self._known]


def _by_species(
    bonding: Bonding, molecules: Molecules, species: Species, kinds: Iterable[int]
) -> list[tuple[str, frozenset[str], Indices]]:
    found = []
    for number in kinds:
        kind = species.kinds[number]
        words = {kind.name, *kind.aliases}
        for label in {atom.label for atom in kind.atoms}:
            words |= {label.name, label.element, label.type}
        atoms = bonding.atoms.take(molecules.only(species.kind_of == number).members)
        found.append((kind.name, frozenset(map(str.upper, words)), atoms))
    return found


def _watched(bonding: Bonding, solids: Solids) -> tuple[Indices, Indices, Floats] | None:
    """A file that numbers or bonds its molecules has no reactions to watch for."""
    numbers = bonding.numbers
    if len(bonding.stated) or (numbers is not None and (numbers != numbers[:1]).any()):
        return None
    walls = solids.walls.members
    hydroxyls = walls[bonding.holders[walls] != walls]
    bonds = np.vstack([solids.bonds, np.column_stack([hydroxyls, bonding.holders[hydroxyls]])])
    if len(bonds) == 0:
        return None
    first, second = np.ascontiguousarray(bonds.T)
    starts = bonding.positions[first]
    ends = bonding.box.next_to(starts, bonding.positions[second])
    lengths = np.linalg.norm(ends - starts, axis=1)
    return bonding.atoms[first], bonding.atoms[second], lengths + _STRETCH
