"""The waters among a frame's atoms on disk."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, core_box
from cagefind._base.errors import CagefindError
from cagefind._input.frame_source import FrameReader
from cagefind._input.recognise.recognition import Recognition
from cagefind._input.snapshot import Atoms, Snapshot
from cagefind._run.out_of_core.large_frame import Molecules, numbered
from cagefind._run.out_of_core.spill import BATCH, SpilledAtoms

_WATER_SITES = 6  # at most, in any model

_OUT_OF_ORDER = (
    "a frame too large for --max-memory must list each water's hydrogens near its oxygen, under "
    "names or types that no guest shares; sort the file by id, or pass --angle none"
)


class Roles(NamedTuple):
    """What the atoms of each label are."""

    is_oxygen: Flags
    is_hydrogen: Flags
    #: Whether some are part of a water, and whether some are not.
    in_water: Flags
    outside_water: Flags
    #: Of what was taken as water.
    description: str


def find_roles(atoms: SpilledAtoms, snapshot: Snapshot, reader: FrameReader) -> Roles:
    """The atoms' roles, from the sample. `snapshot` has the box and labels, but no atoms."""
    assert snapshot.atoms is not None
    labels, source = snapshot.atoms.labels, reader.source
    positions, label_of = map(np.concatenate, zip(*atoms.sample, strict=True))
    cuts = np.cumsum([0, *(len(piece) for piece, _ in atoms.sample)])
    atoms.sample = []
    # The sample's pieces end in the middle of molecules, so its warnings are not the file's.
    recognition = Recognition(
        Atoms(labels, label_of),
        reader.convert(positions, snapshot),
        core_box(snapshot.box, snapshot.periodic),
        source.words,
        {},
        1,
    )
    water = recognition.find_water(source.words.guests)
    if message := next(iter(recognition.absent.values()), None):
        raise CagefindError(message)

    def per_label(some: np.ndarray) -> np.ndarray:
        return np.bincount(label_of[some], minlength=len(labels))

    in_water = per_label(np.arange(len(positions))) > per_label(water.others)
    at_cuts = np.isin(water.others, cuts[:, None] + np.arange(-_WATER_SITES, _WATER_SITES))
    outside_water = per_label(water.others[~at_cuts]) > 0
    is_oxygen = per_label(water.oxygens) > 0
    if outside_water[is_oxygen].any():
        raise CagefindError(
            "the oxygens of water and of a guest have the same name or type, so this frame cannot "
            "be read within --max-memory"
        )
    is_hydrogen = (np.array(recognition.table.elements) == "H") & in_water
    return Roles(is_oxygen, is_hydrogen, in_water, outside_water, water.description)


def stream_waters(
    atoms: SpilledAtoms, roles: Roles, snapshot: Snapshot, reader: FrameReader, use_hydrogens: bool
) -> Molecules:
    box = core_box(snapshot.box, snapshot.periodic)
    is_oxygen, is_hydrogen = roles.is_oxygen, roles.is_hydrogen & use_hydrogens
    n_waters, n_hydrogens = (
        int(atoms.counts[role[: len(atoms.counts)]].sum()) for role in (is_oxygen, is_hydrogen)
    )
    if n_hydrogens not in (0, 2 * n_waters):
        raise CagefindError(_OUT_OF_ORDER)

    def batches() -> Iterator[Floats]:
        oxygens = hydrogens = np.empty((0, 3))  # whose partners are in the next batch
        done = 0
        for points, labels in zip(atoms.positions.batches(), atoms.label_of.batches(), strict=True):
            points = reader.convert(points, snapshot)
            oxygens = np.vstack([oxygens, points.compress(is_oxygen[labels], axis=0)])
            if n_hydrogens == 0:
                batch, oxygens = numbered(done, oxygens), oxygens[:0]
            else:
                hydrogens = np.vstack([hydrogens, points.compress(is_hydrogen[labels], axis=0)])
                count = min(len(oxygens), len(hydrogens) // 2)
                numbers = np.arange(3 * count, dtype=np.uint32)
                both = np.vstack([oxygens[:count], hydrogens[: 2 * count]])
                o, h, broken = _core.gather_waters(both, numbers[:count], numbers[count:], box, 1)
                oxygens, hydrogens = oxygens[count:], hydrogens[2 * count :]
                if broken or len(oxygens) + len(hydrogens) > BATCH:
                    raise CagefindError(_OUT_OF_ORDER)
                batch = numbered(done, o, h.reshape(-1, 6))
            done += len(batch)
            yield batch

    return Molecules(batches, n_waters, 10 if n_hydrogens else 4)
