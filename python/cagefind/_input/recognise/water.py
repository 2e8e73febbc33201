"""Which atoms are water: by residue, else by element or mass, else by geometry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple, NoReturn

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Floats, Indices
from cagefind._base.cached import cached_property
from cagefind._base.errors import CagefindError, warn
from cagefind._core import BOND_REACH, LONGEST_OH, Choice
from cagefind._input.elements import BEAD, VIRTUAL, element_of, is_water_name, roles_of
from cagefind._input.snapshot import Atoms, Label

# In ångström. Water's nearest neighbours are at 2.8, and those of guests at 3.6 or more.
_BEAD_SPACING = 3.3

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
        # Threads number labels as they meet them, and no message should depend on that.
        self.present = sorted(
            (i for i, count in enumerate(self.counts) if count),
            key=lambda i: [(len(word), word) for word in map(str, self.labels[i])],
        )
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
        listed = []
        for kind, count in tally.most_common(12):
            atoms = f": {' '.join(sorted(names[kind])[:8])}" if names[kind] else ""
            listed.append(f"{kind} ({count} atoms{atoms})")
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

    def _flags(self, labels: Iterable[int]) -> bytes:
        wanted = set(labels)
        return bytes(i in wanted for i in range(len(self.labels)))

    def _atoms(self, labels: Iterable[int]) -> Indices:
        wanted = set(labels).intersection(self.present)
        if not wanted:
            return np.empty(0, np.uint32)
        return _core.select_atoms(self.atoms.label_of, self._flags(wanted), self.threads)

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
            gathered = _core.gather_waters(self.positions, o, h, self.box, self.threads)
            if (broken := gathered[2]) == 0:
                self.gathered = gathered
                return water._replace(hydrogens=h)
        paired = self._with_hydrogens(water, self._having(sites, "H"))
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
    def _geometry(self) -> _core.WaterGeometry:
        return _core.WaterGeometry(
            self.positions, self.atoms.label_of, len(self.labels), self.box, self.threads
        )

    def _with_hydrogens(self, water: Water, labels: list[int]) -> Water:
        """Gives each oxygen the two nearest atoms of these labels, wherever the file has them."""
        hydrogens, lacking, crowded, has_partial = self._geometry.pair_hydrogens(
            water.oxygens, self._flags(labels), bytes(label.partial for label in self.labels)
        )
        if has_partial or crowded > len(water.oxygens) / 10:
            return water._replace(fault="the hydrogens are disordered")
        if lacking:
            return water._replace(fault=f"{lacking} of {len(water.oxygens)} waters lack a hydrogen")
        return water._replace(hydrogens=hydrogens)

    def _by_geometry(self, allowed: list[int], forced: bool) -> Water:
        self._infer_elements()
        choices = self._choose(allowed, forced)
        oxygens, others, has_hydrogens, oxygens_touch = self._geometry.claim(
            bytes(choices.get(i, Choice.NO_ATOMS) for i in range(len(self.labels)))
        )
        if oxygens_touch:
            warn(f"some oxygens are within {BOND_REACH} Å of another; is the box the right one?")
        description = ", ".join(dict.fromkeys(_kind(self.labels[i]) for i in choices))
        water = Water(oxygens, None, others, description, self.elements)
        if not has_hydrogens:
            return water._replace(description=f"{description}, one site")
        water = water._replace(description=f"oxygen {description}, hydrogens found by distance")
        return self._with_hydrogens(water, self._having(self.present, "H"))

    def _choose(self, allowed: list[int], forced: bool) -> dict[int, Choice]:
        """The labels of water's oxygens, and whether to take only their unbonded atoms."""
        free, with_hydrogen, whole = self._geometry.find_free(roles_of(self.labels, self.elements))
        oxygens = self._having(allowed, "O")
        if any(not self.labels[i].partial for i in oxygens):
            oxygens = [i for i in oxygens if not self.labels[i].partial]
        if labels := [i for i in oxygens if whole[i] > 0 and with_hydrogen[i] > free[i] / 2]:
            # In a crystal, a water site may simply have had no hydrogens located.
            labels += [i for i in oxygens if free[i] and not self.labels[i].type]
            return dict.fromkeys(labels, Choice.FREE_ATOMS)
        if forced:
            labels = [i for i in allowed if self.elements[i] not in ("H", VIRTUAL)] or allowed
            any_free = any(free[i] for i in self._having(labels, "O"))
            return dict.fromkeys(labels, Choice.FREE_ATOMS if any_free else Choice.ALL_ATOMS)
        labels = self._bare_waters(allowed, [i for i in oxygens if free[i]], free)
        return {
            i: Choice.FREE_ATOMS if self.elements[i] == "O" else Choice.ALL_ATOMS for i in labels
        }

    def _infer_elements(self) -> None:
        """A bare type is oxygen if its atoms have the shape of water, and its partners hydrogen."""
        unknown = self._having(self.present, "")
        if not unknown:
            return
        shapes = self._geometry.find_shapes(roles_of(self.labels, self.elements))
        centres: Counter[int] = Counter()
        for centre, _, _, count in shapes:
            centres[centre] += count
        found = {i for i, count in centres.items() if count > self.counts[i] / 4}
        partners = {arm for centre, *arms, _ in shapes if centre in found for arm in arms}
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
        points = self.positions.take(self._atoms([label]), axis=0)
        if len(points) > 50_000:  # a cube of 100 Å tells as much
            middle = points[len(points) // 2].copy()
            for axis in range(3):
                points = points.compress(np.abs(points[:, axis] - middle[axis]) < 50, axis=0)
        return _core.count_touching(points, self.box, _BEAD_SPACING, self.threads) > len(points) / 2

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
