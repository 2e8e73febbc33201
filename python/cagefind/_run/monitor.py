"""The analysis of frames as a simulation makes them."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable
from time import monotonic
from typing import TYPE_CHECKING, Any, Self

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._input.formats import is_folder
from cagefind._input.live import LiveInput
from cagefind._input.recognise.words import Words
from cagefind._run.analyser import Analyser
from cagefind._run.restarts import Timeline
from cagefind._run.results import Results, load
from cagefind._run.run import Observer, Run
from cagefind._run.settings import check_settings, keywords, refuse_smoothing, without_cages
from cagefind._run.signatures import taking
from cagefind._run.store import FolderStore, MemoryStore

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from cagefind._input.trajectory import Names, NewNames

_SECONDS_UNSAVED = 60


class _Live(Observer):
    needs_records = True


class Monitor:
    """Turns the positions and the box of a running simulation into that frame's record.

    It learns which atoms are water and guests once. It can be pickled, and used in a `with` block,
    which closes its folder. Threads may share it, and then take turns.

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
    water, guests, names, guest_sites : optional
        As for `Trajectory`.
    overwrite : bool
        Replaces the results in `output`.
    resume : bool
        Continues them after a restart. Frames whose step or time the folder has passed, as after a
        restart from an earlier checkpoint, are analysed but not stored again. After a restart
        from a later one, no life is timed across the frames that are missing.
    threads : int
        One by default, since the simulation has the others.
    **options
        The keywords of `analyze`, such as `method`, `cutoff` (Å) and `within`.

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

    #: False where only each frame's record is wanted, so that memory stays flat.
    _keeps_results = True

    @taking(keywords(without=("max_memory", "smooth")))
    def __init__(
        self,
        topology: Any,
        measures: str | Iterable[str] = (),
        output: str | os.PathLike[str] | None = None,
        *,
        cages: bool = True,
        water: Names = None,
        guests: Names = None,
        names: NewNames = None,
        guest_sites: Any = None,
        overwrite: bool = False,
        resume: bool = False,
        threads: int | None = 1,
        **options: Any,
    ) -> None:
        settings = check_settings(measures, options)
        if settings.max_memory is not None:
            raise CagefindError("a Monitor is given whole frames, so it takes no max_memory")
        refuse_smoothing(settings, "a Monitor")
        self._settings = settings if cages else without_cages(settings)
        self._threads = checks.thread_count(threads)
        self._input = LiveInput(
            topology, Words.checked(water, guests, names, guest_sites), self._threads
        )
        self._path = None if output is None else os.path.abspath(checks.path(output, "output"))
        self._memory = MemoryStore() if output is None and self._keeps_results else None
        self._overwrite, self._resume, self._count = overwrite, resume, 0
        self.__setstate__({})
        self._opened()

    def _follow(self, path: str) -> None:
        """Carries on from the frames of a folder that another process resumes, but in memory."""
        if is_folder(path):
            self._memory = MemoryStore.copy_of(FolderStore(path))
            self.__setstate__({})

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            self.flush()
            live = ("_lock", "_callers", "_run", "_analyser", "_timeline", "_closer")
            state = {name: value for name, value in vars(self).items() if name not in live}
            return state | {"_memory": None if self._memory is None else self._memory.snapshot()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy opens its run again for the next frame, as a Monitor that was closed does."""
        vars(self).update(state)
        self._lock, self._callers, self._process = threading.RLock(), set[int](), os.getpid()
        self._run: Run | None = None

    def _own_run(self) -> Run | None:
        """A forked child leaves the folder to its parent, and is from then on like a copy."""
        if self._path is not None and self._process != os.getpid():
            self._run, self._process = None, os.getpid()
        return self._run

    def _opened(self) -> Run:
        if self._own_run() is None:
            source, flags = self._input.description, (self._overwrite, self._resume)
            run = Run(
                self._settings,
                source,
                self._threads,
                self._path,
                *flags,
                memory=self._memory,
                observer=_Live(),
            )
            n_behind = self._count and max(len(run) - self._count, 0)
            self._timeline = Timeline(run.earlier, n_behind, self._path or "the Monitor")
            self._run, self._analyser, self._saved_at = run, Analyser(run.job), monotonic()
            # So a script that forgets to close its Monitor loses nothing.
            self._closer = weakref.finalize(
                self, _close_own, run if self._path else None, os.getpid()
            )
        assert self._run is not None
        return self._run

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
            If the frame has blown up, or the folder cannot be written. The Monitor can be used on,
            and frames that could not be saved wait in memory for the next try.
        """
        time = None if time is None else checks.number(time, "time")
        step = None if step is None else checks.whole_number(step, "step", 0, 2**53)
        with self._lock:
            self._callers.add(threading.get_ident())
            frame, run = self._input.frame(positions, box, periodic, origin), self._opened()
            frame.time, frame.step, frame.index = time, step, len(run)
            if run.description["found"] is None:
                run.note_first(frame)
            verdict = self._timeline.judge(frame, len(self._callers) > 1)
            ready = self._analyser.get_ready(frame, frame.index, verdict == "after break")
            analysed = self._analyser.analyse(ready, None, self._threads)
            if verdict == "repeat":
                return analysed.record() | ({"lifetimes": None} if run.settings.tracks else {})
            try:
                run.add([analysed])
            finally:  # a frame has joined the run even if its chunk could not be saved
                if len(run) > frame.index:
                    self._timeline.note(frame)
                    self._overwrite, self._resume, self._count = False, bool(self._path), len(run)
            if self._path is not None and monotonic() > self._saved_at + _SECONDS_UNSAVED:
                self.flush()
            return analysed.record()

    @property
    def results(self) -> Results:
        """The `Results` of the frames so far, with or without a folder."""
        with self._lock:
            self.flush()
            if self._memory is not None:
                return Results(self._memory.snapshot())
            if self._path is None or not (self._count or (self._resume and is_folder(self._path))):
                raise CagefindError(
                    "the Monitor has had no frame yet, so its folder has no results"
                )
            return load(self._path)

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
        with self._lock:
            if (run := self._own_run()) is not None:
                run.flush()
                self._saved_at = monotonic()

    def close(self) -> None:
        """Writes the folder's tables and frees it. A later frame opens and continues it.

        If the disk is full, it can be called again once there is room.

        Examples
        --------
        >>> import cagefind
        >>> monitor = cagefind.Monitor("examples/methane.gro", output="live", overwrite=True)
        >>> monitor.close()
        """
        with self._lock:
            if (run := self._own_run()) is not None:
                run.close()
                self._closer.detach()
                self._run = None


def _close_own(run: Run | None, process: int) -> None:
    if run is not None and os.getpid() == process:  # and not in a forked child, as it exits
        with run:
            pass
