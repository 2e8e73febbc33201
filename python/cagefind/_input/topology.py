"""The atoms' names, from a file other than the one that has their coordinates."""

from __future__ import annotations

import re
from contextlib import ExitStack
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats, Integers, Periodic
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._base.light_types import NamedTuple
from cagefind._input.chain import Chain, Files
from cagefind._input.formats import NAMELESS, errors_name_file, format_of, is_folder
from cagefind._input.formats.compression import plain_name, unpacked
from cagefind._input.formats.objects import is_mdanalysis, mdanalysis_atoms
from cagefind._input.snapshot import Atoms, Snapshot

# Formats with no coordinates, or none that MDAnalysis reads in all its versions.
_THROUGH_MDANALYSIS = re.compile(r"\.(tpr|psf|prmtop|parm7|top)$", re.IGNORECASE)
# If a larger share of the atoms has other types, they are in another order, and the topology's
# molecules and bonds are void.
_MOST_CHANGED = 0.25
_NO_NAMES = "this format names no atoms, so it cannot be the topology"


class Topology(NamedTuple):
    atoms: Atoms
    #: In ångström, if the file has one. It only helps where a frame's cell is in doubt.
    box: Floats | None = None
    #: Positions that are all zero are none.
    has_positions: bool = False
    #: These two stand for any frame that does not state its own.
    periodic: Periodic = (True, True, True)
    origin: Floats | None = None

    @property
    def centre(self) -> Floats | None:
        """The middle of the box, which stays where it is as LAMMPS's barostats scale that."""
        return (
            None if self.origin is None or self.box is None else self.origin + self.box.sum(0) / 2
        )

    def atoms_of(self, snapshot: Snapshot) -> Atoms:
        """Its own atoms, unless the frame's type numbers show that they have changed."""
        mine, own = self.atoms, snapshot.atoms
        if own is None or not all(x.type.isdecimal() for x in (*mine.labels, *own.labels)):
            return mine
        before, now = (
            np.array([int(label.type[:18]) for label in each.labels], np.int64).take(each.label_of)
            for each in (mine, own)
        )
        is_as_many = len(before) == len(now)
        if is_as_many and (np.array_equal(before, now) or _is_renumbered(before, now)):
            return mine
        known = {label.type: i for i, label in reversed([*enumerate(mine.labels)])}
        places = [known.get(x.type, len(mine.labels) + i) for i, x in enumerate(own.labels)]
        labels, label_of = (
            [*mine.labels, *own.labels],
            np.array(places, np.uint32).take(own.label_of),
        )
        if not is_as_many or np.mean(before != now) > _MOST_CHANGED:
            return own._replace(labels=labels, label_of=label_of)
        return mine._replace(
            labels=labels, label_of=np.where(before == now, mine.label_of, label_of)
        )


def _is_renumbered(before: Integers, now: Integers) -> bool:
    """Whether only the numbers differ, as when H5MD counts from 0 and LAMMPS from 1."""
    _, firsts, kind_of = np.unique(before, return_index=True, return_inverse=True)
    is_alike = np.array_equal(now[firsts][kind_of], now) and len({*now[firsts]}) == len(firsts)
    return is_alike and bool((now != before).all())


def read_topology(source: Any) -> Topology:
    if is_mdanalysis(source) and not hasattr(source.universe, "trajectory"):
        return Topology(mdanalysis_atoms(source.atoms))
    with errors_name_file(source):
        if isinstance(source, str) and _THROUGH_MDANALYSIS.search(plain_name(source)):
            return Topology(_through_mdanalysis(source))
        if is_folder(source) or (isinstance(source, str) and format_of(source) in NAMELESS):
            raise CagefindError(_NO_NAMES)
    with Chain(Files([source]), 1) as chain:
        first = chain.read(0)
    assert first is not None
    with errors_name_file(source):
        if first[0].atoms is None:
            raise CagefindError(_NO_NAMES)
    own = first[0]
    assert own.atoms is not None
    periodic = own.periodic if own.states_periodic else (True, True, True)
    return Topology(own.atoms, own.box, bool(own.positions.any()), periodic, own.origin)


def _through_mdanalysis(path: str) -> Atoms:
    from cagefind._input.formats.libraries import check_counts, library_errors

    mdanalysis = need("MDAnalysis", "mdanalysis")
    with ExitStack() as files, library_errors("MDAnalysis"):
        plain = unpacked(path, files)
        check_counts(plain, "psf" if plain.lower().endswith(".psf") else "prmtop")
        return mdanalysis_atoms(mdanalysis.Universe(plain).atoms)
