"""cagefind inside LAMMPS, through that program's Python module."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._input.snapshot import Atoms, Label, atoms_from_labels
from cagefind._run.monitor import Monitor
from cagefind._run.results import Results
from cagefind._run.signatures import defaults_of, taking

__all__ = ["CageMonitor"]

# For each of LAMMPS's styles: its length in Å, its time in ps, and its mass in g/mol.
_UNITS = {
    "real": (1, 1e-3, 1),
    "metal": (1, 1, 1),
    "nano": (10, 1e3, 602214.076),
    "electron": (0.529177210903, 1e-3, 1),
}


class CageMonitor:
    """Analyses the present state of a LAMMPS instance each time that it is called.

    Atoms are taken in the order of their ids, however LAMMPS has sorted them. Under MPI, every rank
    must make the same calls; all get the record, and the first writes the folder.

    Parameters
    ----------
    lmp : lammps.lammps
        With its atoms in place, in the units real, metal, nano or electron.
    measures, output, **options
        As for `cagefind.Monitor`. Water and guests are recognised from the types, masses and
        molecule ids, unless a `topology` is among them.

    Examples
    --------
    >>> from lammps import lammps
    >>> from cagefind.lammps import CageMonitor
    >>> lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
    >>> lmp.commands_list(
    ...     ["units real", "lattice diamond 6.36", "region all block 0 3 0 3 0 3",
    ...      "create_box 1 all", "create_atoms 1 box", "mass 1 18.015"]
    ... )
    >>> CageMonitor(lmp, ["ice"])()["ice"]["cubicity"]
    1.0
    """

    @taking({"topology": None} | defaults_of(Monitor))
    def __init__(
        self,
        lmp: Any,
        measures: str | Iterable[str] = (),
        output: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> None:
        if not hasattr(lmp, "extract_box"):
            raise CagefindError(f"expected a lammps.lammps instance, not {type(lmp).__name__}")
        self._lmp = lmp
        style = lmp.extract_global("units")
        if style not in _UNITS:
            raise CagefindError(f"LAMMPS's units must be {', '.join(_UNITS)}, not {style}")
        self._length, self._time, self._mass = _UNITS[style]
        if lmp.get_natoms() == 0:
            raise CagefindError("LAMMPS has no atoms yet; read or create them first")
        if lmp.extract_setting("world_rank") > 0:
            output, options["resume"] = None, False
        topology = options.pop("topology", None)
        self._monitor = Monitor(
            self._atoms() if topology is None else topology, measures, output, **options
        )

    @property
    def results(self) -> Results:
        """The `Results` of the frames so far."""
        return self._monitor.results

    def _gather(self, name: str, width: int = 1) -> NDArray[Any]:
        """Rank by rank, since LAMMPS sorts by id only where the ids have no gaps."""
        values = np.ctypeslib.as_array(self._lmp.gather_atoms_concat(name, name == "x", width))
        return values.reshape(-1, width) if width > 1 else values

    def _atoms(self) -> Atoms:
        lmp, order = self._lmp, np.argsort(self._gather("id"))
        types, label_of = np.unique(self._gather("type")[order], return_inverse=True)
        masses = lmp.extract_atom("mass")
        labels = [
            Label(type=str(kind), mass=masses[kind] * self._mass if masses else None)
            for kind in types.tolist()
        ]
        has_molecules = lmp.extract_setting("molecule_flag") > 0
        molecules = self._gather("molecule")[order].astype(np.uint32) if has_molecules else None
        each = [labels[i] for i in label_of.tolist()]
        return atoms_from_labels(each, molecules, molecules, self._gather("id")[order])

    def __call__(self) -> dict[str, Any]:
        """The record of the present frame. `fix python/invoke` may call it too."""
        lmp = self._lmp
        low, high, xy, yz, xz, periodic, _ = lmp.extract_box()
        a, b, c = np.subtract(high, low)
        step = lmp.extract_global("ntimestep")
        since, before = lmp.extract_global("atimestep"), lmp.extract_global("atime")
        return self._monitor(
            self._gather("x", 3)[np.argsort(self._gather("id"))] * self._length,
            np.array([[a, 0, 0], [xy, b, 0], [xz, yz, c]]) * self._length,
            time=(before + (step - since) * lmp.extract_global("dt")) * self._time,
            step=step,
            periodic=(bool(periodic[0]), bool(periodic[1]), bool(periodic[2])),
            origin=np.multiply(low, self._length),
        )

    def run(self, steps: int, every: int) -> Iterator[dict[str, Any]]:
        """Runs LAMMPS in stretches, as the result is iterated. Leave the loop to stop early.

        Parameters
        ----------
        steps : int
            In all. Fixes that ramp a value, such as a temperature, do so over all of them.
        every : int
            The steps from one frame to the next.

        Yields
        ------
        dict
            The record after each stretch.
        """
        steps, every = (
            checks.whole_number(steps, "steps", 0, 2**62),
            checks.whole_number(every, "every", 1),
        )
        start = self._lmp.extract_global("ntimestep")
        for done in range(0, steps, every):
            count = min(every, steps - done)
            self._lmp.command(f"run {count} start {start} stop {start + steps} post no")
            yield self()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Writes the folder's tables and frees it."""
        self._monitor.close()
