"""cagefind inside LAMMPS, through that program's Python module."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._input.snapshot import Atoms, Label, atoms_from_labels
from cagefind._run.monitor import Monitor
from cagefind._run.results import Results
from cagefind._run.signatures import defaults_of, taking

__all__ = ["CageMonitor"]

_Result = TypeVar("_Result")

# For each of LAMMPS's styles: its length in Å, its time in ps, and its mass in g/mol.
_UNITS = {
    "real": (1, 1e-3, 1),
    "metal": (1, 1, 1),
    "nano": (10, 1e3, 602214.076),
    "electron": (0.529177210903, 1e-3, 1),
}


class CageMonitor:
    """Analyses the present state of a LAMMPS instance each time that it is called.

    Atoms are taken in the order of their ids, however LAMMPS has sorted them. Their types may
    change, and they may come and go. Under MPI, every rank must make the same calls. The first
    writes the folder, and all get the same record. With mpi4py, an error on one is raised on all;
    without it, an error on the first ends the job.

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
        self._ranks = _Ranks(lmp, output is not None)
        followed = None
        if not self._ranks.is_first:
            followed, output = output if options.pop("resume", False) else None, None
        topology, self._stated = options.pop("topology", None), self._statements()
        atoms = self._atoms()

        def start() -> None:
            self._monitor = Monitor(
                atoms if topology is None else topology, measures, output, **options
            )
            self._monitor._input.change_atoms(atoms)
            if followed is not None:
                self._monitor._follow(os.fsdecode(followed))

        self._ranks.agree(start)

    @property
    def results(self) -> Results:
        """The `Results` of the frames so far."""
        return self._monitor.results

    def _gather(self, name: str, width: int = 1) -> NDArray[Any]:
        """Rank by rank, since LAMMPS sorts by id only where the ids have no gaps."""
        values = np.ctypeslib.as_array(self._lmp.gather_atoms_concat(name, name == "x", width))
        return values.reshape(-1, width) if width > 1 else values

    def _statements(self) -> NDArray[Any]:
        """Rows with the atoms' ids, types and any molecules, in the order of the ids."""
        has_molecules = self._lmp.extract_setting("molecule_flag") > 0
        rows = np.array([*map(self._gather, ("id", "type", "molecule")[: 2 + has_molecules])])
        self._order = np.argsort(rows[0])
        return rows.take(self._order, axis=1)

    def _atoms(self) -> Atoms:
        ids, types, *numbers = self._stated
        masses = self._lmp.extract_atom("mass")
        labels = {
            kind: Label(type=str(kind), mass=masses[kind] * self._mass if masses else None)
            for kind in np.unique(types).tolist()
        }
        molecules = numbers[0].astype(np.uint32) if numbers else None
        return atoms_from_labels([labels[x] for x in types.tolist()], molecules, molecules, ids)

    def __call__(self) -> dict[str, Any]:
        """The record of the present frame. `fix python/invoke` may call it too."""
        lmp = self._lmp
        low, high, xy, yz, xz, periodic, _ = lmp.extract_box()
        a, b, c = np.subtract(high, low)
        step = lmp.extract_global("ntimestep")
        since, before = lmp.extract_global("atimestep"), lmp.extract_global("atime")
        earlier, self._stated = self._stated, self._statements()
        if not np.array_equal(earlier, self._stated):
            self._monitor._input.change_atoms(self._atoms())
        analyse = partial(
            self._monitor,
            self._gather("x", 3)[self._order] * self._length,
            np.array([[a, 0, 0], [xy, b, 0], [xz, yz, c]]) * self._length,
            time=(before + (step - since) * lmp.extract_global("dt")) * self._time,
            step=step,
            periodic=(bool(periodic[0]), bool(periodic[1]), bool(periodic[2])),
            origin=np.multiply(low, self._length),
        )
        return self._ranks.agree(analyse)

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

    def __exit__(self, kind: object, *exception: object) -> None:
        if kind is None:
            self._ranks.agree(self.close)
        else:  # which may be on one rank alone
            self.close()

    def close(self) -> None:
        """Writes the folder's tables and frees it."""
        self._monitor.close()


class _Ranks:
    """The MPI ranks of a LAMMPS instance. With a folder, the first can fail on its own."""

    def __init__(self, lmp: Any, has_folder: bool) -> None:
        self._are_several = lmp.extract_setting("world_size") > 1
        self.is_first: bool = lmp.extract_setting("world_rank") <= 0
        self._writes = self.is_first and has_folder
        self._world = _communicator(lmp) if self._are_several else None

    def agree(self, work: Callable[[], _Result]) -> _Result:
        """The first rank's result on every rank; or on every rank the error of any."""
        if not self._are_several:
            return work()
        result: Any = None
        failure: Exception | None = None
        try:
            result = work()
        except Exception as error:
            failure = error
        if self._world is not None:
            said = None if failure is None else str(failure) or type(failure).__name__
            outcomes = self._world.allgather((result if self.is_first else None, said))
            result = outcomes[0][0]
            if failure is None and (errors := [text for _, text in outcomes if text]):
                failure = CagefindError(errors[0])
        elif failure is not None and self._writes:
            # The others cannot be told, and would wait for ever. The launcher ends them.
            print(f"cagefind: error: {failure}", file=sys.stderr, flush=True)
            os._exit(1)
        if failure is not None:
            raise failure
        return result  # type: ignore[no-any-return]


def _communicator(lmp: Any) -> Any:
    """LAMMPS's own, or None. Its get_mpi_comm refuses any mpi4py that is newer than itself."""
    try:
        mpi = import_module("mpi4py.MPI")
    except (ImportError, RuntimeError):
        return None
    world = mpi.Comm.f2py(lmp.lib.lammps_get_mpi_comm(lmp.lmp))
    return world if world.size == lmp.extract_setting("world_size") else None
