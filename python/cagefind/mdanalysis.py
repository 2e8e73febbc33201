"""cagefind as an MDAnalysis analysis class. Importing this module imports MDAnalysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from MDAnalysis.analysis.base import AnalysisBase

from cagefind._base import checks
from cagefind._input.frame_source import FrameReader
from cagefind._input.trajectory import Names, Trajectory, frame_source_of
from cagefind._run.analyser import Analyser, Job
from cagefind._run.collector import Collector
from cagefind._run.results import Results
from cagefind._run.review import review_of
from cagefind._run.settings import check_settings
from cagefind._run.store import MemoryStore

__all__ = ["CageAnalysis"]


class CageAnalysis(AnalysisBase):  # type: ignore[misc]
    """The cages in each frame of a Universe or AtomGroup: `CageAnalysis(u).run(step=10).results`.

    `measures` and `options` are those of `cagefind.analyze`, and `water` and `guests` those of
    `cagefind.Trajectory`.

    Attributes
    ----------
    results.total
        The number of cages in each frame.
    results.counts
        For each type, its number in each frame.
    results.records
        A `cagefind.Results`, with every measure and table.
    """

    def __init__(
        self,
        atoms: Any,
        measures: str | Iterable[str] = (),
        *,
        water: Names = None,
        guests: Names = None,
        threads: int | None = None,
        verbose: bool = False,
        **options: Any,
    ) -> None:
        self._source = frame_source_of(Trajectory(atoms, water=water, guests=guests))
        super().__init__(atoms.universe.trajectory, verbose=verbose)
        self._settings = check_settings(measures, options)
        self._threads = checks.thread_count(threads)

    def run(self, *arguments: Any, **keywords: Any) -> Any:
        """As that of any MDAnalysis analysis."""
        with FrameReader(self._source, self._threads) as self._reader:
            return super().run(*arguments, **keywords)

    def _prepare(self) -> None:
        self._store = MemoryStore({"settings": self._settings.as_json(), "complete": True})
        self._analyser = Analyser(Job(self._settings))
        self._collector = Collector(self._settings, self._threads, self._store.add)

    def _single_frame(self) -> None:
        frame = self._reader.read(self._ts.frame)
        assert frame is not None
        self._collector.add(self._analyser(frame, self._threads))

    def _conclude(self) -> None:
        self._collector.flush()
        review_of(self._store).warn()
        records = self.results.records = Results(self._store)
        self.results.total, self.results.counts = records.total, records.counts
