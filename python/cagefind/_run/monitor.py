"""The analysis of frames as a simulation makes them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

from cagefind import __version__
from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._input.live import LiveInput
from cagefind._run.analyser import Analyser, Job
from cagefind._run.recorder import Recorder
from cagefind._run.run import describe, warn_of_unknown_roles
from cagefind._run.settings import check_settings, without_cages

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from cagefind._input.trajectory import Names


class Monitor:
    """Turns the positions and the box of a running simulation into that frame's record.

    It learns which atoms are water and guests once. It can be pickled, and used in a `with` block,
    which closes its folder.

    Parameters
    ----------
    topology
        A file that names the atoms, an MDAnalysis Universe or AtomGroup, ASE Atoms, or an OpenMM
        Topology.
    measures : str or list of str
        As for `analyze`.
    output : path, optional
        A results folder to write as the frames come. It is saved at least once a minute.
    cages : bool
        False searches no cages, for the measures "order", "steinhardt", "network", "ice" and
        "solid" alone. The record then has no counts.
    water, guests : str or list of str, optional
        As for `Trajectory`.
    overwrite : bool
        Replaces the results in `output`.
    resume : bool
        Continues them after a restart. Frames whose step or time the folder has passed, as after a
        restart from an earlier checkpoint, are analysed but not stored again.
    threads : int
        One by default, since the simulation has the others.
    **options
        Those of `analyze`, such as `method`, `cutoff` (Å) and `within`.

    Examples
    --------
    >>> import cagefind
    >>> import MDAnalysis
    >>> system = MDAnalysis.Universe("examples/methane.gro")
    >>> monitor = cagefind.Monitor("examples/methane.gro", measures=["order"])
    >>> record = monitor(system.atoms.positions, system.dimensions)
    >>> record["total"], record["order"]["mcg"]
    (245, 391)
    """

    def __init__(
        self,
        topology: Any,
        measures: str | Iterable[str] = (),
        output: str | os.PathLike[str] | None = None,
        *,
        cages: bool = True,
        water: Names = None,
        guests: Names = None,
        overwrite: bool = False,
        resume: bool = False,
        threads: int | None = 1,
        **options: Any,
    ) -> None:
        settings = check_settings(measures, options)
        if settings.max_memory is not None:
            raise CagefindError("a Monitor is given whole frames, so it takes no max_memory")
        if resume and output is None:
            raise CagefindError("only a Monitor with a results folder (output=) can be resumed")
        settings = settings if cages else without_cages(settings)
        self._threads = checks.thread_count(threads)
        self._input = LiveInput(topology, water, guests, self._threads)
        self._analyser = Analyser(Job(settings, for_folder=output is not None))
        self._description: dict[str, Any] = {
            "program": "cagefind",
            "version": __version__,
            "settings": settings.as_json(),
            "input": self._input.description,
            "found": None,
            "warnings": [],
        }
        self._recorder = Recorder(
            settings, self._description, self._threads, output, overwrite, resume
        )

    def __call__(
        self,
        positions: ArrayLike,
        box: ArrayLike | None = None,
        *,
        time: float | None = None,
        step: int | None = None,
        periodic: bool | tuple[bool, bool, bool] = True,
        origin: ArrayLike | None = None,
    ) -> dict[str, Any]:
        """Analyses one frame.

        Parameters
        ----------
        positions : (n, 3) array
            Of all the atoms in the topology's order, in Å, in single or double precision, wrapped
            or not.
        box : array, optional
            In Å: three lengths, three lengths and three angles, or three vectors as rows.
        time : float, optional
            In ps.
        step : int, optional
            The simulation's step count.
        periodic, origin
            As for `Frame`.

        Returns
        -------
        dict
            What `cagefind find --json` prints. Its "frame" counts the frames so far, from 0.

        Raises
        ------
        CagefindError
            If the frame has blown up. The Monitor can be used on.
        """
        frame = self._input.frame(positions, box, periodic, origin)
        frame.time = None if time is None else checks.number(time, "time")
        frame.step = None if step is None else checks.whole_number(step, "step", 0, 2**53)
        frame.index = self._recorder.next_number()
        if self._description["found"] is None:
            settings = self._analyser.job.settings
            self._description["found"] = describe(frame, settings.search)
            warn_of_unknown_roles(frame, settings)
        analysed = self._analyser(frame, self._threads)
        self._recorder.add(analysed, frame)
        return analysed.record()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Monitor of {self._input.description['atoms']} atoms>"

    def flush(self) -> None:
        """Saves the frames so far, as is wise when the simulation writes a checkpoint.

        Examples
        --------
        >>> import cagefind
        >>> monitor = cagefind.Monitor("examples/methane.gro", output="live", overwrite=True)
        >>> monitor.flush()
        >>> monitor.close()
        """
        self._recorder.flush()

    def close(self) -> None:
        """Writes the folder's tables and frees it. A later frame opens and continues it.

        Examples
        --------
        >>> import cagefind
        >>> monitor = cagefind.Monitor("examples/methane.gro", output="live", overwrite=True)
        >>> monitor.close()
        """
        self._recorder.close()
