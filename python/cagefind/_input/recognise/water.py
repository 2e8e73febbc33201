"""The third step of recognition, for water: which of the bonded atoms are its oxygens."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats
from cagefind._base.errors import CagefindError
from cagefind._input.elements import BEAD, UNKNOWN, VIRTUAL, is_water_name
from cagefind._input.recognise.bonding import Bonding

# In ångström: the bond of an oxygen to a metal whose element the file does not give.
_METAL_OXYGEN = 2.25
# More bare types than this are not tried as one-site water.
_MOST_TYPES = 100


class WaterFinder:
    """`allowed` are the labels that may be water, and `settled` the oxygens found by residue."""

    def __init__(self, bonding: Bonding, allowed: list[int], settled: Floats) -> None:
        self._bonding, self._table, self._settled = bonding, bonding.table, settled
        self._allowed = allowed
        oxygens = self._table.having(allowed, "O")
        # In a crystal, partly occupied oxygens are a guest's, unless there are no others.
        self._oxygens = [i for i in oxygens if not self._table.labels[i].partial] or oxygens
        self._is_oxygen = bonding.of_labels(self._oxygens)
        self._metals = bonding.metals()
        is_metal = bonding.of_labels(self._metals)
        self._n_metals = bonding.bonded_to(is_metal)
        self._is_off_metal: Flags = self._n_metals == 0
        #: Heavy atoms with no covalent bond to another.
        self._is_free: Flags = ~bonding.is_light & (bonding.bonded_to(~is_metal) == 0)
        self._is_whole = self._whole()

    def find(self, certain: Collection[int]) -> Flags:
        """Whether each atom is a water's oxygen. Beads with `certain` labels all are."""
        is_water = self._is_whole | self._odd()
        is_water |= self._bare(is_water, certain)
        if is_water.any() or len(self._settled):
            return is_water
        return self._by_spacing()

    def find_named(self, vertices: list[int]) -> Flags:
        """The result of `find`, when the user has called the allowed labels water.

        All atoms of the labels `vertices` count, as a semiclathrate's ions do.
        """
        is_vertex = self._bonding.of_labels(vertices) & ~self._bonding.is_light
        return self._named() | is_vertex

    def _named(self) -> Flags:
        bonding, table = self._bonding, self._table
        is_bare: Flags = self._is_free & (bonding.n_hydrogens == 0)
        if self._is_whole.any() or len(self._settled):
            is_bead = bonding.of_labels(table.having(self._allowed, BEAD))
            is_lone = self._is_oxygen & self._is_off_metal
            return self._is_whole | self._odd() | (is_bare & (is_bead | is_lone))
        labels = [i for i in self._allowed if table.elements[i] not in ("H", VIRTUAL)]
        is_named = bonding.of_labels(labels or self._allowed)
        # Any atom can be named as a net's vertex, but of oxygens only the free ones are meant.
        is_free = self._is_free & (self._n_metals <= 1)
        return is_named & is_free if (self._is_oxygen & is_free).any() else is_named

    def _whole(self) -> Flags:
        """Oxygens with two hydrogens, whatever else is near them; or more, as in a crystal."""
        bonding = self._bonding
        n_hydrogens = np.where(self._is_oxygen, bonding.n_hydrogens, 0)
        is_whole: Flags = n_hydrogens >= 2
        # Hydronium under a name of its own is an ion.
        is_waters_label = bonding.per_label(is_whole & (n_hydrogens != 3)) > 0
        if is_waters_label.any() or len(self._settled):
            is_whole &= is_waters_label.take(bonding.label_of)
        return is_whole

    def _odd(self) -> Flags:
        """Free oxygens that are called what water is called, but lack a hydrogen or both."""
        bonding, table = self._bonding, self._table
        is_lacking: Flags = self._is_oxygen & self._is_free & (bonding.n_hydrogens < 2)
        named = [i for i in self._oxygens if is_water_name(table.labels[i].residue)]
        is_alike = (bonding.per_label(self._is_whole) > 0).take(bonding.label_of)
        is_odd: Flags = is_lacking & is_alike & self._is_off_metal
        if self._metals:  # the cations of a hydroxide
            is_odd &= bonding.n_hydrogens == 0
        odd = np.flatnonzero(is_odd)
        if len(odd) and (unknown := table.having(bonding.labels, UNKNOWN)):
            others = bonding.positions[bonding.of_labels(unknown) & ~bonding.is_light]
            near = _core.find_near(bonding.positions[odd], others, bonding.box, _METAL_OXYGEN, 1)
            is_odd[odd[near[0]]] = False
        return is_odd | (is_lacking & bonding.of_labels(named))

    def _bare(self, is_water: Flags, certain: Collection[int]) -> Flags:
        """Beads, and oxygens whose hydrogens are not given, where they join the network."""
        bonding, table = self._bonding, self._table
        is_candidate = self._bare_oxygens(is_water)
        n_free = bonding.per_label(self._is_free)
        beads = [i for i in table.having(self._allowed, BEAD) if n_free[i] > table.counts[i] / 2]
        is_candidate |= bonding.of_labels(beads) & ~bonding.is_light
        labels = np.flatnonzero(bonding.per_label(is_candidate)).tolist()
        is_alone = not (is_water.any() or len(self._settled))
        if {*labels} <= {*certain} or (is_alone and len(labels) == 1):
            return is_candidate
        waters = np.vstack([self._settled, bonding.positions[is_water | is_candidate]])
        points, label_of = bonding.positions[is_candidate], bonding.label_of[is_candidate]
        joined, _ = _core.judge_groups(points, label_of, waters, bonding.box, bonding.threads)
        if is_alone and not joined:
            return is_candidate
        return is_candidate & bonding.of_labels([*joined, *certain])

    def _bare_oxygens(self, is_water: Flags) -> Flags:
        bonding, labels = self._bonding, self._table.labels
        has_water = bonding.per_label(is_water) > 0
        is_free = bonding.of_labels([i for i in self._oxygens if not has_water[i]]) & self._is_free
        # In a crystal one hydrogen may have been located, but a simulation's OH is hydroxide.
        sites = [i for i in self._oxygens if not (labels[i].residue or labels[i].type)]
        may_have_one = bonding.of_labels([] if self._metals else sites)
        is_free &= bonding.n_hydrogens <= may_have_one
        is_bare: Flags = is_free & self._is_off_metal
        if self._is_whole.any():
            return is_bare
        # With no hydrogens to go by, an oxygen on one metal is a water if others of its kind are.
        is_alike = (bonding.per_label(is_bare) > 0).take(bonding.label_of)
        is_bare |= is_free & is_alike & (self._n_metals == 1)
        return is_bare

    def _by_spacing(self) -> Flags:
        """The one label of unknown element whose atoms are as close together as waters are."""
        bonding, table = self._bonding, self._table
        n_free = bonding.per_label(self._is_free)
        unknown = table.having(self._allowed, UNKNOWN)
        networks = []
        for i in [i for i in unknown if n_free[i] > table.counts[i] / 2][:_MOST_TYPES]:
            points = bonding.positions[bonding.label_of == i]
            group_of = np.zeros(len(points), np.uint32)
            if _core.judge_groups(points, group_of, points, bonding.box, bonding.threads)[0]:
                networks.append(i)
        if len(networks) > 1:
            words = [table.labels[i].type or table.labels[i].name for i in networks]
            raise CagefindError(
                f"cannot tell which atoms are water: {table.inventory()}, of which "
                f"{' and '.join(words)} are spaced like water; pass --water {words[0]}, or "
                f"--water {','.join(words)} for all"
            )
        return bonding.of_labels(networks)
