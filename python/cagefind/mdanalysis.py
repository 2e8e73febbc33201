"""cagefind as an MDAnalysis analysis class. Importing this module imports MDAnalysis."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

from MDAnalysis.analysis.base import AnalysisBase

from cagefind._base import checks
from cagefind._base.errors import CagefindError, collecting_warnings, warn
from cagefind._input.frame_source import FrameReader
from cagefind._input.trajectory import Names, NewNames, Trajectory, frame_source_of
from cagefind._run.analyser import Analyser, Job
from cagefind._run.results import Results
from cagefind._run.run import Run
from cagefind._run.settings import check_settings, keywords
from cagefind._run.signatures import taking
from cagefind._run.store import MemoryStore

__all__ = ["CageAnalysis"]


class CageAnalysis(AnalysisBase):  # type: ignore[misc]
    """The cages in each frame of a Universe or AtomGroup.

    Parameters
    ----------
    atoms : Universe or AtomGroup
    measures, **options
        As for `cagefind.analyze`.
    water, guests, names : optional
        As for `cagefind.Trajectory`.
    threads : int, optional
        By default every CPU, or one for each worker of a parallel backend.
    verbose : bool
        Shows MDAnalysis's progress bar.

    Attributes
    ----------
    results.total : (frames,) array
        The number of cages in each frame.
    results.counts : dict of str to (frames,) array
        For each type, its number in each frame.
    results.records : cagefind.Results
        With every measure and table.

    Examples
    --------
    >>> import MDAnalysis
    >>> from cagefind.mdanalysis import CageAnalysis
    >>> system = MDAnalysis.Universe("examples/methane.gro", "examples/methane.xtc")
    >>> CageAnalysis(system).run(stop=3).results.total.tolist()
    [245, 255, 250]
    """

    _analysis_algorithm_is_parallelizable = True
    results: Any

    @taking(keywords(without=("smooth",)))
    def __init__(
        self,
        atoms: Any,
        measures: str | Iterable[str] = (),
        *,
        water: Names = None,
        guests: Names = None,
        names: NewNames = None,
        threads: int | None = None,
        verbose: bool = False,
        **options: Any,
    ) -> None:
        if not hasattr(atoms, "universe"):
            raise CagefindError(f"expected a Universe or an AtomGroup, not {type(atoms).__name__}")
        self._source = frame_source_of(Trajectory(atoms, water=water, guests=guests, names=names))
        super().__init__(atoms.universe.trajectory, verbose=verbose)
        self._settings = check_settings(measures, options).with_names(self._source.words.names)
        self._threads = checks.thread_count(threads)
        self._threads_per_worker = checks.thread_count(threads or 1)
        #: A serial run takes its frames at once. Workers hand theirs back in `results`.
        self._serial: Run | None = None

    @classmethod
    def get_supported_backends(cls) -> tuple[str, ...]:
        """For MDAnalysis: "serial", "multiprocessing" and "dask"."""
        return "serial", "multiprocessing", "dask"

    def run(self, *arguments: Any, **keywords: Any) -> Any:
        """As in any MDAnalysis analysis. The measure "lifetimes" needs the serial backend."""
        backend = keywords.get("backend", arguments[7] if len(arguments) > 7 else None)
        if backend in (None, "serial") or type(backend).__name__ == "BackendSerial":
            self._serial = self._new_run()
            try:
                with FrameReader(self._source, self._threads) as self._reader:
                    return super().run(*arguments, **keywords)
            finally:
                self._serial = None
                del self._reader
        if self._settings.tracks:
            raise CagefindError(
                "lifetimes follow the cages from frame to frame, and so need backend='serial'; "
                "leave that measure out, or use cagefind.analyze with a Dask client"
            )
        return super().run(*arguments, **keywords)

    def _compute(self, *arguments: Any, **keywords: Any) -> Any:
        """What a worker does, or a part of a serial run."""
        if self._serial is not None:
            return super()._compute(*arguments, **keywords)
        reader = FrameReader(self._source, self._threads_per_worker)
        with collecting_warnings() as warnings, reader as self._reader:
            super()._compute(*arguments, **keywords)
        del self._reader
        self.results.warnings = warnings
        return self

    def _prepare(self) -> None:
        self._analyser = Analyser(Job(self._settings))
        self.results = type(self.results)()
        self.results.analysed, self.results.warnings = [], []

    def _single_frame(self) -> None:
        frame = self._reader.read(self._ts.frame)
        assert frame is not None
        if self._serial is None:
            self.results.analysed.append(self._analyser(frame, self._threads_per_worker))
        else:
            if len(self._serial) == 0:
                self._serial.note_first(frame)
            self._serial.add([self._analyser(frame, self._threads)])

    def _get_aggregator(self) -> Any:
        from MDAnalysis.analysis.results import ResultsGroup

        return ResultsGroup(dict.fromkeys(("analysed", "warnings"), lambda parts: [*chain(*parts)]))

    def _new_run(self) -> Run:
        self._memory = MemoryStore()
        return Run(self._settings, self._source.description(), self._threads, memory=self._memory)

    def _conclude(self) -> None:
        for message in dict.fromkeys(self.results.pop("warnings")):
            warn(message)
        with self._new_run() if self._serial is None else self._serial as run:
            for frame in self.results.pop("analysed"):
                run.add([frame])
        records = self.results.records = Results(self._memory)
        self.results.total, self.results.counts = records.total, records.counts
