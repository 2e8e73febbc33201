"""cagefind as an MDAnalysis analysis class. Importing this module imports MDAnalysis."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from MDAnalysis.analysis.base import AnalysisBase

from cagefind._base import checks
from cagefind._input.trajectory import Names, Trajectory
from cagefind._run.analyser import Surveyor
from cagefind._run.lifetimes import Lifetimes
from cagefind._run.results import Results
from cagefind._run.settings import Settings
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
        self._source = Trajectory(atoms, water=water, guests=guests)
        super().__init__(atoms.universe.trajectory, verbose=verbose)
        self._settings = Settings.from_options(measures, options)
        self._threads = checks.thread_count(threads)

    def _prepare(self) -> None:
        self._store = MemoryStore({"settings": self._settings.as_json(), "complete": True})
        self._lifetimes = Lifetimes(
            self._settings.gap, self._threads, lambda *event: self._store.events.append(event)
        )
        self._open = ExitStack()
        self._read = self._open.enter_context(self._source._reading(self._threads))

    def _single_frame(self) -> None:
        frame = self._read(self._ts.frame)
        assert frame is not None
        survey = Surveyor(self._settings)(frame, self._threads)
        if "lifetimes" in self._settings.measures:
            survey.record["lifetimes"] = self._lifetimes.add(survey)
        self._store.lines.append(json.dumps(survey.record))

    def _conclude(self) -> None:
        self._open.close()
        self._store.summaries = self._lifetimes.finish()
        records = self.results.records = Results(self._store)
        self.results.total, self.results.counts = records.total, records.counts
