"""The check of elements that only a name has given, against the atoms' neighbours."""

from __future__ import annotations

import re

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, Indices
from cagefind._base.errors import CagefindError
from cagefind._input.elements import (
    BEAD,
    UNKNOWN,
    VIRTUAL,
    by_first_letter,
    metal_in_name,
    properties_of,
)
from cagefind._input.recognise.labels import LabelTable

_SAMPLE = 50
_WATER_OXYGEN = re.compile(r"OW\w*|OH2|OICE|O\*", re.IGNORECASE)
# All in ångström. A nucleus is never nearer than the first to a heavy atom, or than the second to
# a hydrogen; and sites of one name are never as near to each other as the third.
_SITE, _SITE_BY_HYDROGEN, _ALIKE = 0.8, 0.5, 0.9
# How far a covalent bond may exceed the sum of its atom's radius and carbon's.
_SLACK = 0.15
# A mineral's cation has four or more oxygens between these; sulfate's and phosphate's are nearer.
_OXIDE = (1.56, 2.6)
# Si-O is 1.62, and Al-O 1.75 or more.
_LONGEST_SILICATE = 1.7


def overrule_names(
    table: LabelTable, positions: Floats, label_of: Indices, box: _core.Box, threads: int
) -> None:
    """Corrects the table's elements, from a sample of these atoms of each label."""
    doubtful = [i for i in table.named_only if _is_doubtful(table, i)]
    counts = _core.count_labels(label_of, len(table.labels), threads) if doubtful else []
    if not (doubtful := [i for i in doubtful if counts[i]]):
        return
    members = [np.flatnonzero(label_of == i).astype(np.uint32) for i in doubtful]
    samples = [each[:: len(each) // _SAMPLE + 1] for each in members]
    sample = np.concatenate(samples)
    try:
        rows, partners, vectors = _core.find_near(
            positions[sample], positions, box, _OXIDE[1], threads
        )
    except CagefindError:  # atoms lie on one another, which is reported later
        return
    lengths, own = np.linalg.norm(vectors.reshape(-1, 3), axis=1), sample[rows]
    for label, atoms in zip(doubtful, samples, strict=True):
        near = (label_of[own] == label) & (partners != own)
        found = _Neighbours(table, label, atoms, own[near], partners[near], lengths[near], label_of)
        table.elements[label] = found.element()


def _is_doubtful(table: LabelTable, label: int) -> bool:
    """A site, an atom that passes for a metal, or a mineral's cation may have such a name."""
    name, element = table.labels[label].name, table.elements[label]
    if element in (BEAD, VIRTUAL):
        return False
    if element == UNKNOWN or by_first_letter(name, element):
        return True
    is_plain = re.fullmatch(rf"\d*{element}(W|ICE)?\d*", name, re.IGNORECASE)
    return not is_plain and (element != "H" or name.upper().startswith("D"))


class _Neighbours:
    """The neighbours of some atoms of one label: for each pair, both atoms and their distance."""

    def __init__(
        self,
        table: LabelTable,
        label: int,
        sample: Indices,
        atoms: Indices,
        partners: Indices,
        lengths: Floats,
        label_of: Indices,
    ) -> None:
        self._name, self._element = table.labels[label].name, table.elements[label]
        self._row_of, self._size = np.searchsorted(sample, atoms), len(sample)
        self._lengths, self._is_earlier = lengths, partners < atoms
        self._is_alike = label_of[partners] == label
        self._elements = np.array(table.elements).take(label_of[partners])
        is_water = [_WATER_OXYGEN.fullmatch(each.name) is not None for each in table.labels]
        self._is_oxide = (self._elements == "O") & ~np.take(is_water, label_of[partners])

    def _mostly(self, pairs: Flags, least: int = 1) -> bool:
        """Whether most of the atoms are in so many of these pairs."""
        counts = np.bincount(self._row_of[pairs], minlength=self._size)
        return bool(2 * np.count_nonzero(counts >= least) > self._size)

    def element(self) -> str:
        lengths, elements, element = self._lengths, self._elements, self._element
        if self._mostly(self._is_alike & (lengths < _ALIKE)):
            return element  # the lengths are wrong, or the sites are a crystal's alternatives
        is_nucleus = (elements != VIRTUAL) & ~self._is_alike
        reach = np.where((elements == "H") | (element == "H"), _SITE_BY_HYDROGEN, _SITE)
        # Of two that overlap, the site is the later, or the one of unknown element.
        yields = self._is_earlier | ((element == UNKNOWN) & (elements != UNKNOWN))
        if element in ("O", "H", UNKNOWN) and self._mostly(is_nucleus & yields & (lengths < reach)):
            return VIRTUAL
        is_apart = (elements != VIRTUAL) & (lengths > _SITE)
        if light := by_first_letter(self._name, element):
            longest = properties_of(light).covalent_radius + properties_of("C").covalent_radius
            return light if self._mostly(is_apart & (lengths < longest + _SLACK)) else element
        is_cation = element != "O" and self._mostly(self._is_oxide, 4)
        if is_cation and len(element) < 2 and not self._mostly(is_apart & (lengths < _OXIDE[0])):
            is_silicon = self._mostly(self._is_oxide & (lengths < _LONGEST_SILICATE), 3)
            return metal_in_name(self._name) or ("Si" if is_silicon else "Al")
        return element
