"""--guest-sites: atoms or groups of a molecule that count as guests of their own."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Flags, offsets_of, row_numbers
from cagefind._base.errors import CagefindError
from cagefind._input.recognise.bonding import Bonding
from cagefind._input.recognise.molecules import Molecules
from cagefind._input.recognise.species import Atom, Kind, Species


def split_into_sites(
    bonding: Bonding, molecules: Molecules, species: Species, sites: tuple[str, ...]
) -> tuple[Molecules, Species, Flags]:
    """The guests, with the sites in place of their molecules; and which molecules those were.

    Each of `sites` is as "PVP:N+C2+O". The k-th atoms of those names in a molecule are one site.
    """
    table, molecule_of = bonding.table, row_numbers(molecules.offsets)
    label_of = bonding.label_of.take(molecules.members)
    is_parent, kinds = np.zeros(len(species.kind_of), bool), [*species.kinds]
    members, sizes, kind_of = [], [], []
    for site in sites:
        parent, _, names = site.rpartition(":")
        own = [i for i, kind in enumerate(species.kinds) if kind.is_called(parent)]
        in_parent = np.isin(species.kind_of, own).take(molecule_of)
        places = [
            np.flatnonzero(in_parent & np.take([x.matches(name) for x in table.labels], label_of))
            for name in names.split("+")
        ]
        if len({len(each) for each in places}) > 1 or not len(places[0]):
            counts = ", ".join(
                f"{len(x)} {n}" for x, n in zip(places, names.split("+"), strict=True)
            )
            raise CagefindError(
                f"--guest-sites {site} needs some of each atom, and as many of each, but the "
                f"molecules called {parent} have {counts}"
            )
        is_parent |= np.isin(species.kind_of, own)
        members.append(molecules.members[np.column_stack(places).ravel()])
        sizes.append(np.full(len(places[0]), len(places)))
        kind_of.append(np.full(len(places[0]), len(kinds)))
        labels = [label_of[each[0]] for each in places]
        atoms = [Atom(table.labels[i], table.elements[i], 0) for i in labels]
        kinds.append(Kind(site, (parent,), atoms))
    rest = molecules.only(~is_parent)
    guests = Molecules(
        offsets_of(np.concatenate([np.diff(rest.offsets), *sizes])),
        np.concatenate([rest.members, *members]),
    )
    each = np.concatenate([species.kind_of[~is_parent], *kind_of]).astype(np.uint32)
    return guests, Species(kinds, each), is_parent
