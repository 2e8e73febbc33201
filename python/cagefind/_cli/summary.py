"""The short table that `cagefind find` prints for a person."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from cagefind._base.cached import cached_property
from cagefind._base.records import Path, Record, Records
from cagefind._measures.charts import MOST_TYPES, look_up
from cagefind._measures.counts import COUNTS
from cagefind._run.settings import Settings

_MOST_SPECIES = 6


class Summary:
    def __init__(self, settings: Settings) -> None:
        measures = (COUNTS, *settings.measures)
        self._lines = {name: path for each in measures for name, path in each.summary.items()}
        self.n_frames = self.n_bonds = 0
        self.first: Record = {}
        self._latest = Records.from_dicts([])
        self._sums = dict.fromkeys(self._lines, 0.0)
        self._terms: Counter[str] = Counter()  # of each sum
        #: The lines that are counts, which are 0 in a frame that lacks them, and such frames.
        self._are_counts: set[str] = set()
        self._lacking: Counter[str] = Counter()
        self._types: Counter[str] = Counter()

    def add(self, records: Records) -> None:
        if not self.first:
            self._lines = dict(_each_line(self._lines, records))
            self._sums = dict.fromkeys(self._lines, 0.0)
        self.first, self._latest = self.first or records[0], records
        self.n_frames += len(records)
        self.n_bonds += int(records.column("bonds", absent=0).sum())
        self._types.update(records.cages_by_type())
        for name, path in self._lines.items():
            values = records.column(*path)
            known = values[~np.isnan(values)].tolist()
            self._sums[name] = sum(known, self._sums[name])
            self._terms[name] += len(known)
            self._lacking[name] += len(records) - records.count_of(*path)
            if name not in self._are_counts and records.is_count(*path):
                self._are_counts.add(name)

    @cached_property
    def last(self) -> Record:
        """Once all the records have been added."""
        return self._latest[-1]

    def table(self) -> str:
        frames = self.n_frames
        ranked = sorted(self._types, key=lambda name: (-self._types[name], name))
        most = len(ranked) if len(ranked) <= 2 * MOST_TYPES else MOST_TYPES
        groups = {name: [name] for name in ranked[:most]}
        if ranked[most:]:
            groups[f"{len(ranked) - most} other types"] = ranked[most:]
        groups["total"] = ranked

        rows: list[tuple[Any, ...]] = [("cage type", "first", "last", "mean")]
        at_ends = [dict(end["counts"]) for end in (self.first, self.last)]
        for label, names in groups.items():
            ends = [sum(counts.get(name, 0) for name in names) for counts in at_ends]
            rows.append((label, *ends, f"{sum(self._types[n] for n in names) / frames:.2f}"))
        measured = [name for name in self._lines if self._terms[name]]
        if measured:
            rows.append(("", "", "", ""))
        for name in measured:
            ends = [look_up(end, self._lines[name]) for end in (self.first, self.last)]
            terms = self._terms[name]
            if name in self._are_counts and self._lacking[name]:
                ends, terms = [end or 0 for end in ends], terms + self._lacking[name]
            rows.append((name, *map(_spell, ends), _spell(self._sums[name] / terms)))

        width = max(len(row[0]) for row in rows)
        lines = [f"{row[0]:{width}}{row[1]:>10}{row[2]:>10}{row[3]:>12}".rstrip() for row in rows]
        if frames == 1:
            lines = [
                f"{row[0]:{width}}{row[1]:>10}".rstrip()
                for row in [("cage type", "count"), *rows[1:]]
            ]
        return "\n".join([*lines, "", "1 frame" if frames == 1 else f"{frames} frames"])


def _each_line(lines: dict[str, Path], records: Records) -> Iterator[tuple[str, Path]]:
    """A line with * becomes one for each of the first few keys there."""
    for name, path in lines.items():
        if "*" not in path:
            yield name, path
            continue
        place = path.index("*")
        for key in records.members(*path[:place])[:_MOST_SPECIES]:
            yield name.replace("*", key), (*path[:place], key, *path[place + 1 :])


def _spell(value: float | None) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.3f}"
