"""Reads a trajectory within a memory limit: a frame that fits is a Frame, others a LargeFrame."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cagefind._base.errors import CagefindError
from cagefind._base.frame import Frame
from cagefind._input.chain import Chain
from cagefind._input.formats import blaming
from cagefind._input.recognise.recogniser import Recogniser
from cagefind._input.trajectory import Trajectory
from cagefind._run.out_of_core.large_frame import LargeFrame, from_frame, from_spill
from cagefind._run.out_of_core.spill import Budget, SpilledAtoms
from cagefind._run.settings import Settings


@contextmanager
def limited_reading(
    trajectory: Trajectory, settings: Settings, threads: int
) -> Iterator[Callable[[int], Frame | LargeFrame | None]]:
    """As Trajectory._reading."""
    assert settings.max_memory is not None
    budget = Budget(settings.max_memory, bool(settings.measures))
    repeat = trajectory._repeat
    spilled: list[SpilledAtoms] = []

    def overflow(count: int) -> Callable[..., None] | None:
        if count <= budget.atoms:
            return None
        if trajectory._atoms is not None:
            raise CagefindError(
                "a frame too large for --max-memory must name its own atoms; leave out -s"
            )
        spilled[:] = [SpilledAtoms()]
        return spilled[0].add

    def read_frame(number: int) -> Frame | LargeFrame | None:
        found = chain.read(number)
        if found is None:
            return None
        frame: Frame | LargeFrame
        if spilled:
            with blaming(found[1], found[2]):
                probes, use_hydrogens = (
                    trajectory._settled(found[0]),
                    settings.search.angle is not None,
                )
                frame = from_spill(
                    spilled.pop(), probes, trajectory._water, trajectory._guests, use_hydrogens
                )
        else:
            frame = trajectory._recognised(found, number, recogniser, guests)
            if len(frame) * math.prod(repeat or ()) > budget.waters:
                frame = from_frame(frame)
        frame.index = number
        return frame if repeat is None else frame.repeat(*repeat)

    recogniser = Recogniser(trajectory._water, trajectory._guests, threads)
    with (
        Chain(trajectory._files, threads, overflow) as chain,
        trajectory._guest_chain(threads) as guests,
    ):
        yield read_frame
