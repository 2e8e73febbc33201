"""Which atoms are water: by residue, else by element or mass, else by geometry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple, NoReturn

import numpy as np

from .. import _core
from .._arrays import Flags, Floats, Indices
from .._errors import CagefindError, warn
from .elements import BEAD, VIRTUAL, element_of, is_water_name
from .snapshot import Atoms, Label

# All in ångström.
LONGEST_OH = 1.3
_SITE_REACH = 0.74  # TIP5P's lone pairs, at 0.7, are the furthest virtual sites from their oxygen
_BOND_REACH = 1.75  # Si-O is 1.6; the closest ions, Li and Al, keep 1.8 from a water
_BEAD_SPACING = 3.3  # water's nearest neighbours are at 2.8, and those of guests at 3.6 or more

_OXYGEN_NAMES = ("OW", "OH2", "OICE")

#: The oxygens, their hydrogens, and how many of those are too far away.
Gathered = tuple[Floats, Floats, int]


class Water(NamedTuple):
    oxygens: Indices
    #: Two for each oxygen, or None.
    hydrogens: Indices | None
    #: All atoms that are no part of a water.
    others: Indices
    description: str
    #: For each label, what it was found to be.
    elements: list[str]
    #: Why bonds cannot use hydrogens that the file does have.
    fault: str = ""


class WaterFinder:
    def __init__(self, atoms: Atoms, positions: Floats, box: _core.Box, threads: int) -> None:
        self.atoms, self.positions, self.box, self.threads = atoms, positions, box, threads
        self.labels = list(atoms.labels)
        self.counts = _core.count_labels(atoms.label_of, len(self.labels), threads)
        #: The water that `find` found, if it had to be gathered on the way.
        self.gathered: Gathered | None = None
        self.present = [i for i, count in enumerate(self.counts) if count]
        # Unless told otherwise, LAMMPS writes C as the element of every type.
        if all(self.labels[i].element == "C" and self.labels[i].type for i in self.present):
            self.labels = [label._replace(element="") for label in self.labels]
        self.elements = [element_of(label) for label in self.labels]

    def find(self, named: Collection[str], not_water: Collection[str]) -> Water:
        """`named` and `not_water` are the user's --water and --guests."""
        if not self.present:
            raise CagefindError("there are no atoms in this frame")
        allowed = [i for i in self.present if not self._is_named(i, not_water, in_residue=False)]
        if not named:
            residues = self._water_residues(allowed)
            return self._by_residue(residues) or self._by_geometry(allowed, forced=False)
        for word in named:
            if not any(self._is_named(i, [word]) for i in self.present):
                raise CagefindError(f"--water {word} matches nothing; {self.inventory()}")
        chosen = [i for i in self.present if self._is_named(i, named)]
        whole = {self.labels[i].residue for i in chosen} - {""}
        members = [i for i in self.present if self.labels[i].residue in whole]
        # An atom name picks its whole residue, if that is a water and the atom its oxygen.
        as_residues = all(self.labels[i].residue for i in chosen) and all(
            i in chosen for i in self._having(members, "O")
        )
        if as_residues and (water := self._by_residue(members)):
            return water
        return self._by_geometry(chosen, forced=True)

    def inventory(self) -> str:
        tally: Counter[str] = Counter()
        names: dict[str, list[str]] = {}
        for i in self.present:
            label = self.labels[i]
            kind = f"residue {label.residue}" if label.residue else _kind(label)
            tally[kind] += self.counts[i]
            names.setdefault(kind, []).extend([label.name] if label.residue else [])
        listed = [
            f"{kind} ({count} atoms{': ' * bool(names[kind])}{' '.join(sorted(names[kind])[:8])})"
            for kind, count in tally.most_common(12)
        ]
        more = f" and {len(tally) - 12} more" if len(tally) > 12 else ""
        return f"the file has {', '.join(listed)}{more}"

    def _is_named(self, i: int, words: Iterable[str], in_residue: bool = True) -> bool:
        label = self.labels[i]
        by_atom = in_residue or not label.residue
        return any(
            word.upper() in (label.residue.upper(), f"{label.residue}:{label.name}".upper())
            or (by_atom and label.matches(word))
            for word in words
        )

    def _mask(self, labels: Iterable[int]) -> Flags:
        table = np.zeros(len(self.labels), dtype=bool)
        table[list(labels)] = True
        return table.take(self.atoms.label_of)

    def _atoms(self, labels: Iterable[int]) -> Indices:
        wanted = set(labels).intersection(self.present)
        if not wanted:
            return np.empty(0, np.uint32)
        flags = bytes(i in wanted for i in range(len(self.labels)))
        return _core.select_atoms(self.atoms.label_of, flags, self.threads)

    def _having(self, labels: Iterable[int], *elements: str) -> list[int]:
        return [i for i in labels if self.elements[i] in elements]

    def _count(self, labels: Iterable[int]) -> int:
        return sum(self.counts[i] for i in labels)

    def _water_residues(self, allowed: list[int]) -> list[int]:
        """The labels of residues that have a water's name, or else a water's atoms."""
        residues: dict[str, list[int]] = {}
        for i in allowed:
            residues.setdefault(self.labels[i].residue, []).append(i)
        found = []
        for residue, members in residues.items():
            oxygens, hydrogens = self._having(members, "O"), self._having(members, "H")
            pure = bool(oxygens) and self._having(members, "O", "H", VIRTUAL) == members
            is_h2o = pure and self._count(hydrogens) == 2 * self._count(oxygens)
            is_stripped = all(
                self.labels[i].name.upper().startswith(_OXYGEN_NAMES) for i in members
            )
            if residue and (is_water_name(residue) or is_h2o or is_stripped):
                found += members
        return found

    def _by_residue(self, members: list[int]) -> Water | None:
        """None if the names do not tell which atom is which."""
        sizes = Counter(self.labels[i].residue for i in members)
        beads = [i for i in members if sizes[self.labels[i].residue] == 1]
        sites = [i for i in members if i not in beads]
        oxygens = self._having(sites, "O") + [i for i in beads if self.elements[i] != "H"]
        if not oxygens or self._having(sites, "O", "H", VIRTUAL) != sites:
            return None
        if any(self.labels[i].partial for i in members):
            return None
        o, others = self._atoms(oxygens), self._atoms(set(self.present) - set(members))
        description = f"residue {', '.join(sizes)}"
        if self._count(members) % len(o) == 0:
            description += f", {self._count(members) // len(o)}-site"
        water = Water(o, None, others, description, self.elements)
        h = self._atoms(self._having(sites, "H"))
        if len(h) == 0:
            return water
        in_order = len(h) == 2 * len(o)
        if in_order:
            gathered = _core.gather_waters(self.positions, o, h, self.box, LONGEST_OH, self.threads)
            if (broken := gathered[2]) == 0:
                self.gathered = gathered
                return water._replace(hydrogens=h)
        paired = self._with_hydrogens(water, self._mask(self._having(sites, "H")))
        if paired.hydrogens is not None or not in_order:
            return paired
        if broken > len(h) // 10:
            raise CagefindError(
                f"{broken} of {len(h)} water hydrogens are over {LONGEST_OH} Å from their oxygen; "
                "the topology does not match the coordinates, the box is wrong, or the lengths "
                "are in Å but were read as nm (--units angstrom)"
            )
        warn(
            f"some water hydrogens are over {LONGEST_OH} Å from their oxygen; "
            "they are used as given"
        )
        return water._replace(hydrogens=h)

    @cached_property
    def _contacts(self) -> tuple[Indices, Indices, Floats, Floats]:
        """Atom, neighbour, vector and distance; each atom's neighbours are consecutive."""
        a, b, vectors = _core.find_contacts(self.positions, self.box, _BOND_REACH, self.threads)
        return a, b, vectors, np.sqrt(np.einsum("ij,ij->i", vectors, vectors))

    def _tally(self, contacts: Flags) -> Indices:
        """For each atom, how many of these contacts it has."""
        counts = np.bincount(self._contacts[0][contacts], minlength=len(self.positions))
        return counts.astype(np.uint32)

    def _oh_contacts(self, is_hydrogen: Flags) -> Flags:
        _, neighbour, _, distance = self._contacts
        bonded: Flags = is_hydrogen[neighbour] & (distance > _SITE_REACH) & (distance <= LONGEST_OH)
        return bonded

    def _with_hydrogens(self, water: Water, is_hydrogen: Flags) -> Water:
        """Gives each oxygen its two nearest hydrogens, wherever they stand in the file."""
        atom, neighbour, _, distance = self._contacts
        bonded = self._oh_contacts(is_hydrogen)
        counts = self._tally(bonded)[water.oxygens]
        partial = self._mask(i for i in self.present if self.labels[i].partial)
        if (counts > 2).mean() > 0.1 or partial[
            neighbour[bonded & np.isin(atom, water.oxygens)]
        ].any():
            return water._replace(fault="the hydrogens are disordered")
        if (lacking := np.count_nonzero(counts < 2)) > 0:
            return water._replace(fault=f"{lacking} of {len(counts)} waters lack a hydrogen")
        order = np.flatnonzero(bonded)[np.lexsort((distance[bonded], atom[bonded]))]
        first = np.searchsorted(atom[order], water.oxygens)
        pairs = np.sort(neighbour[order][first[:, None] + np.arange(2)], axis=1)
        return water._replace(hydrogens=pairs.ravel())

    def _by_geometry(self, allowed: list[int], forced: bool) -> Water:
        self._infer_elements()
        atom, neighbour, _, distance = self._contacts
        is_hydrogen = self._mask(self._having(self.present, "H"))
        is_oxygen = self._mask(self._having(self.present, "O"))
        is_site = self._tally(is_oxygen[neighbour] & (distance <= _SITE_REACH)).astype(bool)
        is_site &= ~self._mask(i for i in self._having(self.present, "C") if self.labels[i].name)
        is_site |= self._mask(self._having(self.present, VIRTUAL))
        is_light = is_hydrogen | (is_site & ~is_oxygen)
        n_hydrogens = self._tally(self._oh_contacts(is_hydrogen))
        # The oxygen of CO2, THF or an alcohol is bonded to another heavy atom. A whole water or
        # methane has no bond to spare, so an atom that close to one merely overlaps it.
        is_full = n_hydrogens >= np.where(is_oxygen, 2, 4)
        is_free = is_full | (self._tally(~(is_light | is_full)[neighbour]) == 0)

        oxygens = self._having(allowed, "O")
        if any(not self.labels[i].partial for i in oxygens):
            oxygens = [i for i in oxygens if not self.labels[i].partial]
        free, wet = self._per_label(is_free), self._per_label(is_free & (n_hydrogens > 0))
        whole = self._per_label(is_free & (n_hydrogens > 1))
        labels = [i for i in oxygens if whole[i] > 0 and wet[i] > free[i] / 2]
        if labels:
            # In a crystal, a water site may simply have had no hydrogens located.
            labels += [
                i for i in oxygens if free[i] and i not in labels and not self.labels[i].type
            ]
            chosen = self._mask(labels) & is_free
        elif forced:
            labels = [i for i in allowed if self.elements[i] not in ("H", VIRTUAL)] or allowed
            chosen = self._mask(labels)
            chosen = chosen & is_free if (chosen & is_free & is_oxygen).any() else chosen
        else:
            labels = self._bare_waters(allowed, [i for i in oxygens if free[i]], free)
            chosen = self._mask(labels) & (is_free | ~is_oxygen)

        if ((chosen & is_oxygen)[atom] & is_oxygen[neighbour]).any():
            warn(f"some oxygens are within {_BOND_REACH} Å of another; is the box the right one?")
        is_water = chosen.copy()
        attached = chosen[atom] & is_light[neighbour] & (distance <= LONGEST_OH)
        is_water[neighbour[attached]] = True
        description = ", ".join(dict.fromkeys(_kind(self.labels[i]) for i in labels))
        water = Water(_indices(chosen), None, _indices(~is_water), description, self.elements)
        if not n_hydrogens[chosen].any():
            return water._replace(description=f"{description}, one site")
        water = water._replace(description=f"oxygen {description}, hydrogens found by distance")
        return self._with_hydrogens(water, is_hydrogen)

    def _per_label(self, mask: Flags) -> list[int]:
        counts = np.bincount(self.atoms.label_of[mask], minlength=len(self.labels))
        return counts.tolist()  # type: ignore[no-any-return]

    def _infer_elements(self) -> None:
        """A bare type is oxygen if its atoms have the shape of water, and its partners hydrogen."""
        unknown = self._having(self.present, "")
        if not unknown:
            return
        atom, neighbour, vectors, distance = self._contacts
        may_be_h = self._mask(self._having(self.present, "", "H"))
        arm = may_be_h[neighbour] & (distance > 0.8) & (distance < 1.13)
        # CH2 and NH2 have two arms too, but also a heavy neighbour closer than any hydrogen bond.
        crowded = self._tally((distance > 0.8) & (distance < 1.58)) > 2
        arms = np.flatnonzero(arm & ((self._tally(arm) == 2) & ~crowded)[atom]).reshape(-1, 2)
        directions = vectors[arms] / distance[arms, None]
        cosines = np.einsum("ij,ij->i", directions[:, 0], directions[:, 1])
        arms = arms[(cosines < 0.1) & (cosines > -0.65)]  # 84° to 131°
        # TIP4P's charge site has that shape too, with shorter arms than the oxygen beside it.
        reach = np.bincount(atom[arms[:, 0]], distance[arms].sum(axis=1), len(self.positions))
        is_site = self._tally((distance <= _SITE_REACH) & (reach[neighbour] > reach[atom])) > 0
        arms = arms[~is_site[atom[arms[:, 0]]]]
        label_of = self.atoms.label_of
        centres = np.bincount(label_of[atom[arms[:, 0]]], minlength=len(self.labels))
        found = [i for i in self._having(self.present, "", "O") if centres[i] > self.counts[i] / 4]
        arms = arms[np.isin(label_of[atom[arms[:, 0]]], found)]
        partners = set(np.unique(label_of[neighbour[arms]]).tolist())
        for i in unknown:
            if (i in found) != (i in partners):
                self.elements[i] = "O" if i in found else "H"

    def _bare_waters(self, allowed: list[int], oxygens: list[int], free: list[int]) -> list[int]:
        """The labels of water without hydrogens."""
        candidates = self._having(allowed, BEAD) or oxygens
        named = all(self.labels[i].name or self.labels[i].element for i in candidates)
        if candidates and (named or len(candidates) == 1):
            return candidates
        unknown = [i for i in self._having(allowed, "") if free[i] > self.counts[i] / 2]
        networks = [i for i in (candidates or unknown)[:100] if self._forms_network(i)]
        if len(networks) != 1:
            self._give_up(networks)
        return networks

    def _forms_network(self, label: int) -> bool:
        """Whether most atoms of a label are as close to one another as waters are."""
        points = self.positions[self.atoms.label_of == label]
        if len(points) > 50_000:
            points = points[np.abs(points - points[len(points) // 2]).max(axis=1) < 50]
        close = _core.find_contacts(points, self.box, _BEAD_SPACING, self.threads)[0]
        return len(np.unique(close)) > len(points) / 2

    def _give_up(self, candidates: list[int]) -> NoReturn:
        if candidates:
            words = [self.labels[i].type or self.labels[i].name for i in candidates]
            raise CagefindError(
                f"cannot tell which atoms are water: {self.inventory()}, of which "
                f"{' and '.join(words)} are spaced like water; pass --water {words[0]}, or "
                f"--water {','.join(words)} for all"
            )
        raise CagefindError(
            f"no water found: {self.inventory()}; name the water's residue, atom or type with "
            "--water (a file of guests alone goes to --guest-file)"
        )


def _kind(label: Label) -> str:
    if label.residue:
        return f"residue {label.residue}" + (f" atom {label.name}" if label.name else "")
    name = label.element or label.name
    if label.type:
        return f"type {label.type}" + (f" ({name})" if name and name != label.type else "")
    return name or "unnamed atoms"


def _indices(mask: Flags) -> Indices:
    return np.flatnonzero(mask).astype(np.uint32)
