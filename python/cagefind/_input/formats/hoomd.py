"""HOOMD-blue's .gsd, through gsd. Any frame may have its own atoms, types and bonds."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import numpy as np

from cagefind._base.extras import need
from cagefind._input.formats.compression import unpacked
from cagefind._input.formats.libraries import library_errors
from cagefind._input.snapshot import Atoms, FileIndex, Label, Reader, Snapshot


class GsdReader(Reader):
    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        hoomd = need("gsd.hoomd", "formats")
        with ExitStack() as files, library_errors("gsd"):
            self._frames = files.enter_context(hoomd.open(unpacked(source, files)))
            index.count = len(self._frames)
            self._files = files.pop_all()

    def close(self) -> None:
        self._files.close()

    def read(self, frame: int) -> Snapshot | None:
        if frame >= (self.index.count or 0):
            return None
        with library_errors("gsd"):
            stored = self._frames[frame]
            x, y, z, xy, xz, yz = stored.configuration.box.tolist()
            box = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
            positions = stored.particles.position.astype(np.float64).reshape(-1, 3)
            snapshot = Snapshot(positions, _atoms(stored), box, origin=-box.sum(axis=0) / 2)
            snapshot.step = int(stored.configuration.step)
            if stored.configuration.dimensions == 2:
                snapshot.periodic, snapshot.states_periodic = (True, True, False), True
            return snapshot


def _atoms(stored: Any) -> Atoms:
    particles = stored.particles
    kinds, firsts, label_of = np.unique(particles.typeid, return_index=True, return_inverse=True)
    names = [particles.types[kind] for kind in kinds.tolist()]
    # A mass of 1 is the format's default, and so says nothing.
    masses = [None if mass in (0, 1) else mass for mass in particles.mass[firsts].tolist()]
    labels = [Label(name=n, type=n, mass=mass) for n, mass in zip(names, masses, strict=True)]
    bodies, bonds = particles.body, stored.bonds.group.astype(np.uint32).reshape(-1, 2)
    # A body of -1 is none, as molecule 0 is for LAMMPS.
    molecules = (bodies + 1).astype(np.uint32) if (bodies != -1).any() else None
    bonds = bonds[(bonds < particles.N).all(axis=1)]
    return Atoms(labels, label_of.astype(np.uint32), molecules, bonds=bonds if len(bonds) else None)
