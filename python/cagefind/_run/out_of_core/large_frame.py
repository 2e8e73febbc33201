"""A frame whose waters come in batches, as often as they are asked for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Flags, Floats, Integers, Periodic, core_box
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, source_of
from cagefind._input.frame_source import FrameReader
from cagefind._input.recognise.recognition import Recognition, Words
from cagefind._input.snapshot import Atoms, Snapshot
from cagefind._run.out_of_core.spill import BATCH, SpilledAtoms

_MOST_WATERS = 10**12
_WATER_SITES = 6  # at most, in any model


@dataclass
class LargeFrame:
    #: Each batch is (waters, 3, 3), oxygen first, or (waters, 1, 3) without hydrogens.
    batches: Callable[[], Iterator[Floats]]
    waters: int
    sites: int
    box: Floats | None
    periodic: Periodic
    #: What was taken as water.
    water: str
    time: float | None
    step: int | None
    index: int = 0
    #: The memory that it holds, in waters of a search.
    resident: int = 0

    def __len__(self) -> int:
        return self.waters

    def repeat(self, nx: int, ny: int, nz: int) -> LargeFrame:
        counts, box = (nx, ny, nz), self.box
        if box is None or any(n > 1 and not p for n, p in zip(counts, self.periodic, strict=True)):
            raise CagefindError("a frame can be repeated only along the periodic sides of a box")
        if self.waters * math.prod(counts) > _MOST_WATERS:
            raise CagefindError(f"the repeat makes over {_MOST_WATERS:,} waters")

        def batches() -> Iterator[Floats]:
            for batch in self.batches():
                copies = itertools.product(*map(range, counts))
                while some := list(itertools.islice(copies, max(1, BATCH // max(len(batch), 1)))):
                    yield (batch + (np.array(some) @ box)[:, None, None]).reshape(-1, self.sites, 3)

        changes = {
            "batches": batches,
            "waters": self.waters * math.prod(counts),
            "box": box * np.array(counts)[:, None],
        }
        return LargeFrame(**(vars(self) | changes))


def from_frame(frame: Frame) -> LargeFrame:
    def batches() -> Iterator[Floats]:
        for start in range(0, len(frame), BATCH):
            oxygens = frame.oxygens[start : start + BATCH, None]
            hydrogens = [] if frame.hydrogens is None else [frame.hydrogens[start : start + BATCH]]
            yield np.concatenate([oxygens, *hydrogens], axis=1)

    source = source_of(frame)
    water = source.water if source else ""
    sites = 1 if frame.hydrogens is None else 3
    return LargeFrame(
        batches,
        len(frame),
        sites,
        frame.box,
        frame.periodic,
        water,
        frame.time,
        frame.step,
        resident=len(frame) // 3,
    )


def from_spill(
    atoms: SpilledAtoms, snapshot: Snapshot, reader: FrameReader, use_hydrogens: bool
) -> LargeFrame:
    """`snapshot` has the frame's box and labels, but none of its atoms."""
    reader.settle(snapshot)
    box = core_box(snapshot.box, snapshot.periodic)
    assert snapshot.atoms is not None
    positions, label_of = map(np.concatenate, zip(*atoms.sample, strict=True))
    is_oxygen, is_hydrogen, water = _roles(
        Atoms(snapshot.atoms.labels, label_of),
        reader.convert(positions, snapshot),
        np.cumsum([0, *(len(piece) for piece, _ in atoms.sample)]),
        box,
        reader.source.water,
        reader.source.guests,
    )
    atoms.sample = []
    is_hydrogen &= use_hydrogens
    n_waters, n_hydrogens = (
        int(atoms.counts[role[: len(atoms.counts)]].sum()) for role in (is_oxygen, is_hydrogen)
    )

    def batches() -> Iterator[Floats]:
        oxygens = hydrogens = np.empty((0, 3))  # whose partners are in the next batch
        for points, labels in zip(atoms.positions.batches(), atoms.label_of.batches(), strict=True):
            points = reader.convert(points, snapshot)
            oxygens = np.vstack([oxygens, points.compress(is_oxygen[labels], axis=0)])
            if n_hydrogens == 0:
                yield oxygens[:, None]
                oxygens = oxygens[:0]
                continue
            hydrogens = np.vstack([hydrogens, points.compress(is_hydrogen[labels], axis=0)])
            count = min(len(oxygens), len(hydrogens) // 2)
            numbers = np.arange(3 * count, dtype=np.uint32)
            both = np.vstack([oxygens[:count], hydrogens[: 2 * count]])
            o, h, broken = _core.gather_waters(both, numbers[:count], numbers[count:], box, 1)
            oxygens, hydrogens = oxygens[count:], hydrogens[2 * count :]
            if broken or len(oxygens) + len(hydrogens) > BATCH:
                raise CagefindError(_OUT_OF_ORDER)
            yield np.concatenate([o[:, None], h.reshape(-1, 2, 3)], axis=1)

    if n_hydrogens not in (0, 2 * n_waters):
        raise CagefindError(_OUT_OF_ORDER)
    sites = 3 if n_hydrogens else 1
    return LargeFrame(
        batches,
        n_waters,
        sites,
        snapshot.box,
        snapshot.periodic,
        water,
        snapshot.time,
        snapshot.step,
    )


_OUT_OF_ORDER = (
    "a frame too large for --max-memory must list each water's hydrogens near its oxygen, under "
    "names or types that no guest shares; sort the file by id, or pass --angle none"
)


def _roles(
    sample: Atoms,
    positions: Floats,
    cuts: Integers,
    box: _core.Box,
    named: tuple[str, ...],
    not_water: tuple[str, ...],
) -> tuple[Flags, Flags, str]:
    """For each label, whether it is water's oxygen or hydrogen; and a description.

    `cuts` are the places in the sample where its pieces begin and end.
    """
    # The sample's pieces end in the middle of molecules, so its warnings are not the file's.
    recognition = Recognition(sample, positions, box, Words(named, not_water), {}, 1)
    water = recognition.find_water(not_water)
    for message in recognition.absent.values():
        raise CagefindError(message)

    def per_label(atoms: np.ndarray) -> np.ndarray:
        return np.bincount(sample.label_of[atoms], minlength=len(sample.labels))

    outside = per_label(water.others)
    inside = per_label(np.arange(len(positions))) - outside
    is_oxygen = per_label(water.oxygens) > 0
    at_cuts = np.isin(water.others, cuts[:, None] + np.arange(-_WATER_SITES, _WATER_SITES))
    if per_label(water.others[~at_cuts])[is_oxygen].any():
        raise CagefindError(
            "the oxygens of water and of a guest have the same name or type, so this frame cannot "
            "be read within --max-memory"
        )
    is_hydrogen = (np.array(recognition.table.elements) == "H") & (inside > 0)
    return is_oxygen, is_hydrogen, water.description
