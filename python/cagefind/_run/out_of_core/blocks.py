"""Cuts a frame into blocks on disk, each with a halo, until every block fits in memory."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, Periodic, core_box
from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame, adopt_arrays
from cagefind._run.out_of_core.large_frame import LargeFrame
from cagefind._run.out_of_core.spill import Spill

# Keeps the cuts off a crystal's planes of symmetry, where rounding would decide who owns a cage.
_OFF_PLANE = 0.0123456789
_MOST_PARTS = 64


class Block(NamedTuple):
    """Its core is from `low` up to `high` along each of three normals."""

    normals: Floats
    low: Floats
    high: Floats
    #: The sides that have not been cut, and still repeat.
    periodic: Periodic


class Cutter:
    def __init__(self, frame: LargeFrame, capacity: int, halo: float) -> None:
        self._frame, self._capacity, self._halo = frame, capacity, halo
        self._rows, reciprocal = core_box(frame.box, frame.periodic).cell()
        self._widths = 1 / np.linalg.norm(reciprocal, axis=1)
        self._normals = reciprocal * self._widths[:, None]

    def blocks(self) -> Iterator[tuple[Block, Frame]]:
        frame = self._frame
        low, high = np.full(3, _OFF_PLANE), _OFF_PLANE + self._widths
        if not all(frame.periodic):
            along = (batch[:, 0] @ self._normals.T for batch in frame.batches() if len(batch))
            ends = np.array([(some.min(axis=0), some.max(axis=0)) for some in along])
            low = np.where(frame.periodic, low, ends[:, 0].min(axis=0) - _OFF_PLANE)
            high = np.where(frame.periodic, high, ends[:, 1].max(axis=0) + 1)
        return self._cut(
            Block(self._normals, low, high, frame.periodic), frame.batches(), len(frame)
        )

    def _cut(
        self, block: Block, batches: Iterable[Floats], count: int
    ) -> Iterator[tuple[Block, Frame]]:
        axis, parts = self._plan(block, count)
        edges = np.linspace(block.low[axis], block.high[axis], parts + 1)
        with ExitStack() as stack:
            spills = [
                stack.enter_context(closing(Spill(np.float64, self._frame.sites, 3)))
                for _ in range(parts)
            ]
            for batch in batches:
                batch, along = (
                    self._unwrapped(batch, axis)
                    if block.periodic[axis]
                    else (batch, batch[:, 0] @ self._normals[axis])
                )
                for spill, low, high in zip(
                    spills, edges - self._halo, edges[1:] + self._halo, strict=False
                ):
                    spill.add(batch.compress((along >= low) & (along < high), axis=0))
            is_axis = np.arange(3) == axis
            x, y, z = (block.periodic & ~is_axis).tolist()
            for spill, low, high in zip(spills, edges, edges[1:], strict=False):
                part = Block(
                    self._normals,
                    np.where(is_axis, low, block.low),
                    np.where(is_axis, high, block.high),
                    (x, y, z),
                )
                if spill.count > self._capacity:
                    yield from self._cut(part, spill.batches(), spill.count)
                elif spill.count:
                    yield _unbounded(part), self._load(spill, part.periodic)
                spill.close()

    def _plan(self, block: Block, count: int) -> tuple[int, int]:
        """The side to cut and into how many parts, aiming at cubes that just fit."""
        sides = block.high - block.low
        axis = int(sides.argmax())
        if sides[axis] < self._halo:
            raise CagefindError(
                f"--max-memory is too small: a block with its halo of {self._halo:g} Å has "
                f"{count:,} waters, and there is room for {self._capacity:,}"
            )
        with_halo = sides + 2 * self._halo * ~np.array(block.periodic)
        for parts in range(2, _MOST_PARTS):
            longest = sides[axis] / parts
            # Sides much longer than that will be cut in their turn.
            final = np.minimum(with_halo, longest + 2 * self._halo)
            if longest < self._halo or count * math.prod(final / with_halo) < 0.95 * self._capacity:
                break
        return axis, parts

    def _unwrapped(self, batch: Floats, axis: int) -> tuple[Floats, Floats]:
        """Wrapped along one side, plus the images that fall in the halo beyond its two ends."""
        width, row = self._widths[axis], self._rows[axis]
        cells = np.floor((batch[:, 0] @ self._normals[axis] - _OFF_PLANE) / width)
        if cells.any():
            batch = batch - (cells[:, None] * row)[:, None]
        along = batch[:, 0] @ self._normals[axis] - _OFF_PLANE
        images = [batch[along < self._halo] + row, batch[along >= width - self._halo] - row]
        batch = np.concatenate([batch, *images])
        return batch, batch[:, 0] @ self._normals[axis]

    def _load(self, spill: Spill, periodic: Periodic) -> Frame:
        oxygens, hydrogens = (
            np.empty((spill.count, 3)),
            np.empty((spill.count, self._frame.sites - 1, 3)),
        )
        start = 0
        for batch in spill.batches():
            rows = slice(start, start := start + len(batch))
            oxygens[rows], hydrogens[rows] = batch[:, 0], batch[:, 1:]
        return adopt_arrays(
            oxygens,
            hydrogens if hydrogens.size else None,
            self._rows.copy(),
            periodic,
            np.empty((0, 3)),
            np.empty(0, str),
        )


def _unbounded(block: Block) -> Block:
    """Along a side that still repeats, a block owns every image."""
    return block._replace(
        low=np.where(block.periodic, -np.inf, block.low),
        high=np.where(block.periodic, np.inf, block.high),
    )
