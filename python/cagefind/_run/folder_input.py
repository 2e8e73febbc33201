"""A results folder as the input of another run, which then needs no trajectory."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cagefind._base import checks
from cagefind._base.errors import CagefindError, warn
from cagefind._base.frame import altered
from cagefind._input.snapshot import FileIndex, Reader, Snapshot
from cagefind._run.analyser import Found
from cagefind._run.series import read_series
from cagefind._run.settings import Settings, settings_of
from cagefind._run.store import FolderStore, read_run
from cagefind._search.cages import selection_of
from cagefind._search.methods import METHODS, same_cages


class FolderReader(Reader):
    """Reads the frames whose cages were kept. Each brings those cages along."""

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        self._store = FolderStore(source, threads)
        self._places, self._latest = self._store.kept(), len(self._store)
        index.count = len(self._places)
        if not self._places:
            raise CagefindError("the folder has no stored frames, only their counts")
        if not index.numbers:
            index.numbers = (
                read_series(self._store, ["frame"])["frame"][self._places].astype(int).tolist()
            )

    def read(self, frame: int) -> Snapshot | None:
        if frame >= len(self._places):
            return None
        store, place = self._store, self._places[frame]
        # A break may be before a frame that is passed over.
        since, self._latest = min(self._latest + 1, place), place
        after_break = any("after_break" in store.record(i) for i in range(since, place + 1))
        table, record = selection_of(store.cages(place)).table, store.record(place)
        search = store.settings.search if store.has_all_cages(place) else None
        found = Found(table, record, search, after_break, store.settings.smooth)
        ready = altered(table.located.frame, _found=found)
        return Snapshot(np.empty((0, 3)), None, None, time=ready.time, step=ready.step, frame=ready)


def with_search_of(folder: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Some keywords of a run, and for the rest of its search those of the folder that it reads."""
    settings = settings_of(read_run(folder))
    search: dict[str, Any] = dict(vars(settings.search)) | {"smooth": settings.smooth}
    method = str(given.get("method", search["method"]))
    if method != search["method"] and not same_cages(method, search["method"]):
        own = {"rings", *(name for each in METHODS.values() for name in each.options)}
        search = {name: value for name, value in search.items() if name not in own}
    return search | dict(given)


def check_folders(folders: Iterable[str], settings: Settings, output: Any) -> None:
    for folder in folders:
        if output is not None and os.path.realpath(
            checks.path(output, "output")
        ) == os.path.realpath(folder):
            raise CagefindError(
                f"{folder} cannot be both the input and the output; choose another -o"
            )
        if (every := read_run(folder)["settings"]["keep_every"]) > 1:
            warn(f"{folder} was run with --keep-every {every}, so it has only one frame in {every}")
    lacking = [each.name for each in settings.measures if each.needs_rings or each.name == "shape"]
    if settings.search.additives and lacking:
        warn(
            f"a folder lacks its additives' atoms, so {', '.join(lacking)} has water's rings alone"
        )
