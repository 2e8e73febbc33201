"""The few numbers of each frame that rates are fitted to.

A finished folder has them in one small file, since a rate may need a hundred folders, and each of
those has a hundred chunks.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import IO, Any

import numpy as np

from cagefind._base.arrays import Arrays, Floats
from cagefind._base.errors import CagefindError
from cagefind._base.records import Records
from cagefind._measures.drift import DRIFT, Drift
from cagefind._measures.table import measures_of
from cagefind._run.archives import read_archive, write_archive
from cagefind._run.old_formats import unwritten_files
from cagefind._run.store import FolderStore, Store

FILE = "series.npz"
#: What the commands that fit a rate leave in a folder, for its report.
FITS = {
    "growth": "fit_growth.json",
    "nucleation": "fit_nucleation.json",
    "seeding": "fit_seeding.json",
}


class _Columns:
    """Takes a run's records in order."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._parts: dict[str, list[Floats]] = {key: [np.empty(0)] for key in keys}
        self._drift = Drift()

    def add(self, records: Records) -> None:
        for key, parts in self._parts.items():
            path = tuple(key.split("."))
            parts.append(self._drift.steps(records) if path == DRIFT else records.column(*path))

    def joined(self) -> Arrays:
        return {key: np.concatenate(parts) for key, parts in self._parts.items()}


class SeriesWriter(_Columns):
    def __init__(self, settings: Mapping[str, Any]) -> None:
        super().__init__(".".join(path) for each in measures_of(settings) for path in each.series)

    def write(self, file: IO[bytes]) -> None:
        write_archive(file, self.joined(), compressed=False)


def read_series(store: Store, keys: Iterable[str]) -> Arrays:
    """A key is a path in the records, with dots. Its column is NaN where a frame lacks it."""
    columns = _Columns(keys)
    for records in store.each_records():
        columns.add(records)
    return columns.joined()


def read_series_of_folder(path: str, run: Mapping[str, Any], keys: Iterable[str]) -> Arrays:
    """`run` is its run.json."""
    keys = list(keys)
    if run["complete"] and FILE not in unwritten_files(run):
        measures = measures_of(run["settings"])
        stored = {".".join(key) for measure in measures for key in measure.series}
        # A key of a measure that the run lacks is in no frame.
        tops = {key.split(".")[0] for each in measures for key in each.record_keys} | {"box"}
        present = {key for key in keys if key in stored or key.split(".")[0] in tops}
        try:
            found = read_archive(os.path.join(path, FILE), present) if present <= stored else {}
        except CagefindError:  # the chunks have it all
            found = {}
        if all(key in found and found[key].shape == (run["frames"],) for key in present):
            absent = np.full(run["frames"], np.nan)
            return {key: found.get(key, absent).copy() for key in keys}
    return read_series(FolderStore(path), keys)
