"""A frame whose molecules come in batches, as often as they are asked for."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, Periodic
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, source_of
from cagefind._run.out_of_core.spill import BATCH
from cagefind._search.guest_roles import ions_of

_MOST_WATERS = 10**12


class Molecules(NamedTuple):
    """The waters of a frame, or its guests.

    A batch has a row for each: x, y and z of each of its sites, then for a guest the number of its
    species, and last its own number in the frame. A water's first site is its oxygen.
    """

    batches: Callable[[], Iterator[Floats]] = lambda: iter(())
    total: int = 0
    width: int = 5

    def repeat(self, counts: tuple[int, int, int], box: Floats) -> Molecules:
        """Numbered as by `Frame.repeat`."""

        def batches() -> Iterator[Floats]:
            for batch in self.batches():
                copies = enumerate(itertools.product(*map(range, counts)))
                while some := list(itertools.islice(copies, max(1, BATCH // max(len(batch), 1)))):
                    numbers, cells = map(np.array, zip(*some, strict=True))
                    steps = steps_of(cells @ box, self.width)
                    steps[:, -1] = numbers * self.total
                    yield (batch + steps[:, None]).reshape(-1, self.width)

        return Molecules(batches, self.total * math.prod(counts), self.width)


def sites_of(batch: Floats) -> Floats:
    """A view, of shape (molecules, sites, 3)."""
    n_sites = (batch.shape[1] - 1) // 3
    return batch[:, : 3 * n_sites].reshape(len(batch), n_sites, 3)


def steps_of(moves: Floats, width: int) -> Floats:
    """What to add to a row to move its molecule, for each of some vectors."""
    steps = np.zeros((len(moves), width))
    sites_of(steps)[:] = moves[:, None]
    return steps


def numbered(first: int, *columns: Floats) -> Floats:
    """A batch, from all its columns but the last."""
    flat = [each.reshape(len(each), math.prod(each.shape[1:])) for each in columns]
    return np.column_stack([*flat, np.arange(first, first + len(flat[0]))])


@dataclass
class LargeFrame:
    waters: Molecules
    box: Floats | None
    periodic: Periodic
    #: What was taken as water.
    water: str
    time: float | None
    step: int | None
    guests: Molecules = field(default_factory=Molecules)
    #: How many guests have each name, in the order of the species' numbers. None if none are read.
    species: Counter[str] | None = None
    ions: frozenset[str] = frozenset()
    origin: Floats | None = None
    index: int = 0
    #: The memory that it holds, in waters of a search.
    resident: int = 0

    def __len__(self) -> int:
        return self.waters.total

    @property
    def has_hydrogens(self) -> bool:
        return self.waters.width > 4

    def first_sites(self) -> list[Floats]:
        """The sites of the waters in its first few batches."""
        return [*map(sites_of, itertools.islice(self.waters.batches(), 4))]

    def repeat(self, nx: int, ny: int, nz: int) -> LargeFrame:
        counts, box, copies = (nx, ny, nz), self.box, nx * ny * nz
        if box is None or any(n > 1 and not p for n, p in zip(counts, self.periodic, strict=True)):
            raise CagefindError("a frame can be repeated only along the periodic sides of a box")
        if len(self) * copies > _MOST_WATERS:
            raise CagefindError(f"the repeat makes over {_MOST_WATERS:,} waters")
        return replace(
            self,
            waters=self.waters.repeat(counts, box),
            guests=self.guests.repeat(counts, box),
            species=self.species and Counter({s: n * copies for s, n in self.species.items()}),
            box=box * np.array(counts)[:, None],
        )


def from_frame(frame: Frame, with_guests: bool) -> LargeFrame:
    def in_batches(*columns: Floats) -> Molecules:
        def batches() -> Iterator[Floats]:
            for start in range(0, len(columns[0]), BATCH):
                yield numbered(start, *(each[start : start + BATCH] for each in columns))

        width = 1 + sum(math.prod(each.shape[1:]) for each in columns)
        return Molecules(batches, len(columns[0]), width)

    source = source_of(frame)
    large = LargeFrame(
        in_batches(frame.oxygens, *([] if frame.hydrogens is None else [frame.hydrogens])),
        frame.box,
        frame.periodic,
        source.water if source else "",
        frame.time,
        frame.step,
        ions=ions_of(frame),
        origin=frame.origin,
        resident=len(frame) // 3,
        index=frame.index,
    )
    if with_guests:
        names, species_of, sizes = np.unique(
            frame.guest_names, return_inverse=True, return_counts=True
        )
        large.guests = in_batches(frame.guests, species_of.astype(float))
        large.species = Counter(dict(zip(names.tolist(), sizes.tolist(), strict=True)))
    return large
