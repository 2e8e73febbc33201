"""From the oxygens that are water's to all of its atoms."""

from __future__ import annotations

import numpy as np

from cagefind._base.arrays import Flags, Indices
from cagefind._base.errors import CagefindError
from cagefind._base.light_types import NamedTuple
from cagefind._core import LONGEST_OH
from cagefind._input.elements import BEAD, UNKNOWN
from cagefind._input.recognise.bonding import UNKNOWN_BOND, Bonding
from cagefind._input.recognise.residues import ResidueWaters

# If more than this share of the waters have too few or too many hydrogens, none are used.
_ODD_SHARE = 0.1


class Water(NamedTuple):
    oxygens: Indices
    #: Two for each oxygen, or None. For a hydrogen that is lacking, its oxygen stands there.
    hydrogens: Indices | None
    #: All atoms that are no part of a water.
    others: Indices
    description: str
    #: Why bonds cannot use hydrogens that the file does have.
    fault: str = ""
    #: Whether some have more or fewer than two hydrogens.
    has_odd: bool = False


def collect_water(
    bonding: Bonding, is_oxygen: Flags, stated: ResidueWaters | None, warnings: list[str]
) -> tuple[Water, Flags]:
    """The water, and for each bonded atom whether it is something else. Adds to `warnings`.

    The `stated` waters are among the bonded atoms only if some of them are broken.
    """
    table, counts = bonding.table, bonding.per_label(is_oxygen)
    labels = [i for i in bonding.labels if counts[i]]
    is_other = ~_is_of_water(bonding, is_oxygen, labels)
    others = bonding.atoms[is_other]
    settled = stated if stated is not None and stated.n_broken == 0 else None
    if settled is not None and not labels:
        return Water(settled.oxygens, settled.hydrogens, others, settled.description), is_other

    is_bonded = table.having(labels, "O") and is_oxygen[bonding.bonds].all(axis=1).any()
    if is_bonded or bonding.oxygens_touch or bonding.is_crushed:
        warnings.append(
            f"some oxygens are within {UNKNOWN_BOND} Å of another; is the box the right one?"
        )
    oxygens, n_hydrogens = bonding.atoms[is_oxygen], bonding.n_hydrogens[is_oxygen]
    pairs = bonding.hydrogens.compress(is_oxygen, axis=0)
    is_partial = bonding.of_labels([i for i in bonding.labels if table.labels[i].partial])
    has_hydrogens = n_hydrogens.any()
    n_disordered = int(np.count_nonzero((n_hydrogens > 2) | is_partial[pairs[:, 0]]))
    pairs = bonding.atoms.take(pairs)
    description = f"{table.describe(labels)}, one site" if labels else ""
    if has_hydrogens:
        description = f"oxygen {table.describe(labels)}, hydrogens found by distance"
    if settled is not None:
        description = f"{settled.description}; {description}"
        oxygens, pairs = _merged(settled, oxygens, pairs)
    elif stated is not None and np.array_equal(stated.oxygens, oxygens):
        description = stated.description
    water = Water(oxygens, None, others, description)
    if len(table.having(labels, "O", BEAD, UNKNOWN)) < len(labels):
        has_any = (pairs != oxygens[:, None]).any()
        return water._replace(fault="some vertices are no water" if has_any else ""), is_other
    water = _with_hydrogens(water, pairs, n_disordered, warnings)
    if stated is not None and settled is None:
        _check_matches(stated, water)
    return water, is_other


def _is_of_water(bonding: Bonding, is_oxygen: Flags, oxygen_labels: list[int]) -> Flags:
    labels = bonding.table.labels
    is_held: Flags = is_oxygen.take(bonding.holders)
    # A hydrogen or site that has strayed from a water's residue is no guest.
    if residues := {labels[i].residue for i in oxygen_labels} - {""}:
        is_loose = bonding.is_light & (bonding.holders == np.arange(len(bonding)))
        in_residue = [i for i in bonding.labels if labels[i].residue in residues]
        is_held |= is_loose & bonding.of_labels(in_residue)
    return is_held


def _with_hydrogens(water: Water, pairs: Indices, n_disordered: int, warnings: list[str]) -> Water:
    count = len(water.oxygens)
    is_lacking = pairs == water.oxygens[:, None]
    if is_lacking.all():
        return water
    n_lacking = np.count_nonzero(is_lacking[:, 0] | is_lacking[:, 1])
    lack = f"{n_lacking} of {count} waters lack a hydrogen"
    most = max(1, _ODD_SHARE * count)
    if n_disordered > most or n_lacking > most:
        fault = "the hydrogens are disordered" if n_disordered > most else lack
        warnings.append(f"{fault}, so bonds go by distance alone")
        return water._replace(fault=fault)
    if n_lacking:
        warnings.append(f"{lack}; it is taken to point at a neighbour that has room for it")
    return water._replace(hydrogens=pairs.ravel(), has_odd=bool(n_lacking or n_disordered))


def _merged(settled: ResidueWaters, oxygens: Indices, pairs: Indices) -> tuple[Indices, Indices]:
    """The waters of both sources, in the file's order."""
    own = settled.oxygens.repeat(2) if settled.hydrogens is None else settled.hydrogens
    all_oxygens = np.concatenate([settled.oxygens, oxygens])
    order = np.argsort(all_oxygens, kind="stable")
    return all_oxygens[order], np.vstack([own.reshape(-1, 2), pairs])[order]


def _check_matches(stated: ResidueWaters, water: Water) -> None:
    """Many broken residues that distance does not mend are not waters in these coordinates."""
    assert stated.hydrogens is not None
    is_mended = water.hydrogens is not None and len(water.oxygens) >= len(stated.oxygens)
    if not is_mended and stated.n_broken > len(stated.hydrogens) // 10:
        raise CagefindError(
            f"{stated.n_broken} of {len(stated.hydrogens)} water hydrogens are over {LONGEST_OH} Å "
            "from their oxygen; the topology does not match the coordinates, the box is wrong, or "
            "the lengths are in Å but were read as nm (--units angstrom)"
        )
