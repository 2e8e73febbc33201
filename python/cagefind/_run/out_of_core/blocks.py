"""Cuts a frame into blocks on disk, each with a halo, until every block fits in memory."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, Integers, Periodic, core_box
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, adopt_arrays
from cagefind._run.out_of_core.large_frame import LargeFrame, Molecules, steps_of
from cagefind._run.out_of_core.spill import Spill

# Keeps the cuts off a crystal's planes of symmetry, where rounding would decide who owns a cage.
_OFF_PLANE = 0.0123456789
_MOST_PARTS = 64


class Block(NamedTuple):
    """A block, whose core is from `low` up to `high` along each of three normals."""

    normals: Floats
    low: Floats
    high: Floats
    #: The sides that have not been cut, and still repeat.
    periodic: Periodic


class Part(NamedTuple):
    """The molecules of a block and its halo, with their numbers in the whole frame."""

    frame: Frame
    water_numbers: Integers
    guest_numbers: Integers


class Cutter:
    def __init__(self, frame: LargeFrame, capacity: int, halo: float, has_profile: bool) -> None:
        self._needs_extent = not all(frame.periodic) or (has_profile and frame.origin is None)
        self._frame, self._capacity, self._halo = frame, capacity, halo
        self._rows, reciprocal = core_box(frame.box, frame.periodic).cell()
        self._widths = 1 / np.linalg.norm(reciprocal, axis=1)
        self._normals = reciprocal * self._widths[:, None]
        #: The frame's box, and where they matter, the molecules that lie furthest out.
        self.outline = adopt_arrays(
            self._outermost(frame.waters),
            None,
            frame.box,
            frame.periodic,
            guests := self._outermost(frame.guests),
            np.full(len(guests), ""),
        )
        self.outline.origin = frame.origin

    def _outermost(self, molecules: Molecules) -> Floats:
        points, box = np.empty((0, 3)), self._frame.box
        if not self._needs_extent:
            return points
        across_faces = np.eye(3) if box is None else np.cross(box[[1, 2, 0]], box[[2, 0, 1]])
        directions = np.vstack([self._normals, np.eye(3), across_faces])
        for batch in filter(len, molecules.batches()):
            points = np.vstack([points, batch[:, :3]])
            along = points @ directions.T
            points = points[[*along.argmin(axis=0), *along.argmax(axis=0)]]
        return points

    def blocks(self) -> Iterator[tuple[Block, Part]]:
        frame = self._frame
        low, high = np.full(3, _OFF_PLANE), _OFF_PLANE + self._widths
        if not all(frame.periodic):
            along = np.vstack([self.outline.oxygens, self.outline.guests]) @ self._normals.T
            low = np.where(frame.periodic, low, along.min(axis=0) - _OFF_PLANE)
            high = np.where(frame.periodic, high, along.max(axis=0) + 1)
        whole = Block(self._normals, low, high, frame.periodic)
        return self._cut(whole, (frame.waters, frame.guests))

    def _cut(self, block: Block, kinds: Sequence[Molecules]) -> Iterator[tuple[Block, Part]]:
        """`kinds` are the block's waters and its guests."""
        axis, parts = self._plan(block, sum(each.total for each in kinds))
        edges = np.linspace(block.low[axis], block.high[axis], parts + 1)
        with ExitStack() as stack:
            dealt = [self._deal(each, block.periodic[axis], axis, edges, stack) for each in kinds]
            is_axis = np.arange(3) == axis
            x, y, z = (block.periodic & ~is_axis).tolist()
            for low, high, *spills in zip(edges, edges[1:], *dealt, strict=False):
                part = Block(
                    self._normals,
                    np.where(is_axis, low, block.low),
                    np.where(is_axis, high, block.high),
                    (x, y, z),
                )
                inside = [
                    kind._replace(batches=spill.batches, total=spill.count)
                    for kind, spill in zip(kinds, spills, strict=True)
                ]
                count = sum(each.total for each in inside)
                if count > self._capacity:
                    yield from self._cut(part, inside)
                elif count:
                    yield _unbounded(part), self._load(inside, part.periodic)
                for spill in spills:
                    spill.close()

    def _deal(
        self, molecules: Molecules, repeats: bool, axis: int, edges: Floats, stack: ExitStack
    ) -> list[Spill]:
        """Into a file for each slab between two edges, with its halo."""
        spills = [stack.enter_context(closing(Spill(float, molecules.width))) for _ in edges[1:]]
        for batch in molecules.batches():
            batch = self._unwrapped(batch, axis) if repeats else batch
            along = batch[:, :3] @ self._normals[axis]
            for spill, low, high in zip(
                spills, edges - self._halo, edges[1:] + self._halo, strict=False
            ):
                spill.add(batch.compress((along >= low) & (along < high), axis=0))
        return spills

    def _plan(self, block: Block, count: int) -> tuple[int, int]:
        """The side to cut and into how many parts, aiming at cubes that just fit."""
        sides = block.high - block.low
        axis = int(sides.argmax())
        if sides[axis] < self._halo:
            raise CagefindError(
                f"--max-memory is too small: a block with its halo of {self._halo:g} Å has "
                f"{count:,} molecules, and there is room for {self._capacity:,}"
            )
        with_halo = sides + 2 * self._halo * ~np.array(block.periodic)
        for parts in range(2, _MOST_PARTS):
            longest = sides[axis] / parts
            # Sides much longer than that will be cut in their turn.
            final = np.minimum(with_halo, longest + 2 * self._halo)
            if longest < self._halo or count * math.prod(final / with_halo) < 0.95 * self._capacity:
                break
        return axis, parts

    def _unwrapped(self, batch: Floats, axis: int) -> Floats:
        """Wrapped along one side, plus the images that fall in the halo beyond its two ends."""
        width, step = self._widths[axis], steps_of(self._rows[None, axis], batch.shape[1])
        cells = np.floor((batch[:, :3] @ self._normals[axis] - _OFF_PLANE) / width)
        if cells.any():
            batch = batch - cells[:, None] * step
        along = batch[:, :3] @ self._normals[axis] - _OFF_PLANE
        images = [batch[along < self._halo] + step, batch[along >= width - self._halo] - step]
        return np.concatenate([batch, *images])

    def _load(self, kinds: Sequence[Molecules], periodic: Periodic) -> Part:
        oxygens, hydrogens, water_numbers = _columns(kinds[0])
        guests, species_of, guest_numbers = _columns(kinds[1])
        frame = adopt_arrays(
            oxygens,
            hydrogens.reshape(-1, 2, 3) if hydrogens.size else None,
            self._rows.copy(),
            periodic,
            guests,
            np.array([*(self._frame.species or ())], str)[species_of[:, 0].astype(int)],
        )
        return Part(frame, water_numbers, guest_numbers)


def _columns(molecules: Molecules) -> tuple[Floats, Floats, Integers]:
    """The first site of each, its number, and between those the rest of its row."""
    count = molecules.total
    firsts, rest = np.empty((count, 3)), np.empty((count, molecules.width - 4))
    numbers, start = np.empty(count, np.int64), 0
    for batch in molecules.batches():
        rows = slice(start, start := start + len(batch))
        firsts[rows], rest[rows], numbers[rows] = batch[:, :3], batch[:, 3:-1], batch[:, -1]
    return firsts, rest, numbers


def _unbounded(block: Block) -> Block:
    """Along a side that still repeats, a block owns every image."""
    return block._replace(
        low=np.where(block.periodic, -np.inf, block.low),
        high=np.where(block.periodic, np.inf, block.high),
    )
