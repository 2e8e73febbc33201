"""Where results are read from: a results folder, or memory."""

from __future__ import annotations

import json
import os
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Any

from cagefind._base.errors import CagefindError
from cagefind._run.analyser import Survey
from cagefind._run.chunks import list_chunks, read_chunk, read_records, reading
from cagefind._run.lifetimes import EVENT_TABLES, SUMMARY_TABLES, Lifetimes
from cagefind._run.tables import Record, Table

#: Raise it, and add a migration and a fixture, whenever an older release's folder would be misread.
FORMAT = 1


def table_names(settings: dict[str, Any]) -> list[str]:
    measures = settings["measures"]
    names = ["counts", *measures]
    names += ["nucleation"] * ("clusters" in measures) + ["profiles"] * bool(settings["profile"])
    return names + [*EVENT_TABLES, *SUMMARY_TABLES] * ("lifetimes" in measures)


class Store:
    """Iterating it gives the records, any number of times."""

    def __init__(self, run: dict[str, Any], threads: int = 1) -> None:
        self.run, self.threads = run, threads

    def __len__(self) -> int:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Record]:
        raise NotImplementedError

    def record(self, place: int) -> Record:
        raise NotImplementedError

    def survey(self, place: int) -> Survey:
        raise NotImplementedError

    def lifetimes(self, sink: Callable[[str, Table], None] | None) -> dict[str, Table]:
        """Passes the events to `sink`, and returns the summary tables."""
        raise NotImplementedError


class MemoryStore(Store):
    """Records are kept as text, which takes a tenth of the room."""

    def __init__(self, run: dict[str, Any]) -> None:
        super().__init__(run)
        self.lines: list[str] = []
        self.events: list[tuple[str, Table]] = []
        self.summaries: dict[str, Table] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Record]:
        return map(json.loads, self.lines)

    def record(self, place: int) -> Record:
        record: Record = json.loads(self.lines[place])
        return record

    def survey(self, place: int) -> Survey:
        raise CagefindError(
            "the cages themselves are kept only in a folder; pass output= to analyze"
        )

    def lifetimes(self, sink: Callable[[str, Table], None] | None) -> dict[str, Table]:
        for name, block in self.events if sink else ():
            sink(name, block)  # type: ignore[misc]
        return self.summaries


class FolderStore(Store):
    def __init__(self, path: str, threads: int = 1) -> None:
        super().__init__(read_run(path), threads)
        self.path = path
        self.chunks = list_chunks(os.path.join(path, "chunks"))
        self._count = 0
        if self.chunks:
            self._count = self.chunks[-1][0] + len(read_records(self.chunks[-1][1]))
        if (self.chunks and self.chunks[0][0] != 0) or self._count < self.run["frames"]:
            raise CagefindError(f"{path} is damaged: some of its chunks are missing")
        self._cached: tuple[int, list[Survey]] = (-1, [])

    def __len__(self) -> int:
        return self._count

    def _each(self, read: Callable[[str], list[Any]]) -> Iterator[Any]:
        count = 0
        for first, path in self.chunks:
            if first != count:
                raise CagefindError(f"{self.path} is damaged: the chunk before {path} is missing")
            # A run that is still going may have added to the last chunk since it was counted.
            items = read(path)[: self._count - first]
            count += len(items)
            yield from items

    def __iter__(self) -> Iterator[Record]:
        return self._each(read_records)

    def surveys(self) -> Iterator[Survey]:
        return self._each(read_chunk)

    def record(self, place: int) -> Record:
        return self.survey(place).record

    def survey(self, place: int) -> Survey:
        first, path = self.chunks[bisect_right(self.chunks, place, key=lambda c: c[0]) - 1]
        if self._cached[0] != first:
            self._cached = (first, read_chunk(path))
        with reading(path):
            return self._cached[1][place - first]

    def lifetimes(self, sink: Callable[[str, Table], None] | None) -> dict[str, Table]:
        lifetimes = Lifetimes(self.run["settings"]["gap"], self.threads, sink)
        for survey in self.surveys():
            lifetimes.add(survey)
        return lifetimes.finish()


def read_run(folder: str) -> dict[str, Any]:
    path = os.path.join(folder, "run.json")
    if not os.path.isfile(path):
        raise CagefindError(f"{folder} is not a results folder: it has no run.json")
    with reading(path), open(path, encoding="utf-8") as file:
        run: dict[str, Any] = json.load(file)
        if run["program"] != "cagefind":
            raise ValueError("it is another program's")
        if run["format"] > FORMAT:
            raise CagefindError(
                f"{folder} has format {run['format']}, from cagefind {run['version']}; "
                f"this version reads up to format {FORMAT}, so upgrade it"
            )
        sound = isinstance(run["frames"], int) and isinstance(run["input"], dict)
        if not sound or not all(str(name).isidentifier() for name in table_names(run["settings"])):
            raise ValueError("its settings make no sense")
    return run
