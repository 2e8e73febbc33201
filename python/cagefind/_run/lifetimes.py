"""Lives of cages and stays of guests, from the surveys of a run in their order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Integers, Strings
from cagefind._base.columns import tally
from cagefind._base.errors import CagefindError
from cagefind._base.threads import threads_within
from cagefind._run.analyser import Survey
from cagefind._run.stored import as_indices, offsets_of
from cagefind._run.tables import Table
from cagefind._search.cage_table import KINDS

#: Tables with a row an event, and those that sum the events up.
EVENT_TABLES = ("cage_lives", "guest_stays")
SUMMARY_TABLES = ("lifetime_distribution", "transitions")


class Lifetimes:
    """Passes rows of the EVENT_TABLES to `sink` as they come, so that it need not keep them."""

    def __init__(
        self, gap: int, threads: int, sink: Callable[[str, Table], None] | None = None
    ) -> None:
        self._tracker = _core.Tracker(gap)
        self._threads, self.sink = threads, sink
        self._labels: dict[tuple[str, str], int] = {}  # a number for each type and kind
        self._lengths: Counter[tuple[int, ...]] = Counter()  # label, frames, cut off
        self._transitions: Counter[tuple[int, ...]] = Counter()
        self._first: dict[str, Any] | None = None
        self._last: dict[str, Any] = {}
        self._count = 0
        self._species: Strings = np.empty(0, dtype=str)

    def add(self, survey: Survey) -> dict[str, int]:
        """Returns the frame's entry under "lifetimes"."""
        record, arrays = survey.record, survey.arrays
        self._first, self._last = self._first or record, record
        species = arrays["guest_names"]
        if record["waters"] != self._first["waters"] or (
            self._count and len(species) != len(self._species)
        ):
            raise CagefindError(
                f"frame {record['frame']}: lifetimes need the same molecules in every frame"
            )
        self._threads = threads_within(record["waters"], self._threads)
        self._species, self._count = species, self._count + 1
        lives, transitions, stays, births, alive, twra, qwra = self._tracker.add(
            offsets_of(arrays["cage_sizes"]),
            as_indices(arrays["cage_waters"], self._threads),
            offsets_of(arrays["cage_faces"]),
            offsets_of(arrays["face_sizes"]),
            as_indices(arrays["face_corners"], self._threads),
            self._label_cages(survey),
            offsets_of(arrays["cage_guest_counts"]),
            as_indices(arrays["cage_guests"], self._threads),
            len(species),
            as_indices(arrays.get("bonds", np.empty(0)), self._threads),
            self._threads,
        )
        self._transitions.update(tally(*transitions.T, threads=self._threads))
        self._note(lives, stays)
        return {
            "births": births,
            "deaths": len(lives),
            "alive": alive,
            "transitions": len(transitions),
            "hops": int((stays[:, 6] >= 0).sum()),
            "twra": twra,
            "qwra": qwra,
        }

    def finish(self) -> dict[str, Table]:
        """Ends the lives that are left, and returns the SUMMARY_TABLES."""
        lives, _, stays, *_ = self._tracker.finish(self._threads)
        self._note(lives, stays)
        names = list(self._labels)
        lengths = sorted(
            (*names[label], n, cut, count) for (label, n, cut), count in self._lengths.items()
        )
        moves = sorted((*names[a], *names[b], count) for (a, b), count in self._transitions.items())
        distribution = _columns(("type", "kind", "frames", "cut_off", "count"), lengths)
        distribution["time"] = distribution["frames"].astype(float) * self._spacing("time")
        return {
            "lifetime_distribution": distribution,
            "transitions": _columns(
                ("from_type", "from_kind", "to_type", "to_kind", "count"), moves
            ),
        }

    def _label_cages(self, survey: Survey) -> Any:
        names = survey.arrays["type_names"]
        codes = survey.arrays["types"].astype(np.int64) * len(KINDS) + survey.arrays["kinds"]
        labels = np.zeros(len(names) * len(KINDS), dtype=np.uint32)
        for (code,) in sorted(tally(codes, threads=self._threads)):
            key = names[code // len(KINDS)].decode(), KINDS[code % len(KINDS)]
            labels[code] = self._labels.setdefault(key, len(self._labels))
        return labels[codes]

    def _spacing(self, key: str) -> float:
        """Between frames, on average so far; NaN if unknown."""
        first, last = (self._first or {}).get(key), self._last.get(key)
        known = first is not None and last is not None and self._count > 1
        return (last - first) / (self._count - 1) if known else np.nan  # type: ignore[operator]

    def _note(self, lives: Integers, stays: Integers) -> None:
        cage, label, first, last, seen, cut_at_end, successor, lost_qwra = lives.T
        cut_off = (first == 0) | (cut_at_end == 1)
        self._lengths.update(
            tally(label, last - first + 1, cut_off.view(np.uint8), threads=self._threads)
        )
        if self.sink is None:
            return
        types, kinds = np.array([*self._labels, ("", "")], dtype=str).T
        self.sink(
            "cage_lives",
            {"cage": cage, "type": types[label], "kind": kinds[label]}
            | self._span(first, last, cut_at_end)
            | {"frames_seen": seen, "became": types[successor], "lost_qwra": _or_nan(lost_qwra)},
        )
        guest, cage, label, first, last, cut_at_end, hopped_to = stays.T
        self.sink(
            "guest_stays",
            {"guest": guest, "species": self._species[guest], "cage": cage, "type": types[label]}
            | self._span(first, last, cut_at_end)
            | {"hopped_to": _or_nan(hopped_to)},
        )

    def _span(self, first: Integers, last: Integers, cut_at_end: Integers) -> Table:
        start = (self._first or {}).get("frame", 0)
        step = round(self._spacing("frame")) if self._count > 1 else 1
        return {
            "first_frame": start + step * first,
            "last_frame": start + step * last,
            "frames": last - first + 1,
            "time": (last - first + 1) * self._spacing("time"),
            "cut_at_start": (first == 0).astype(np.int64),
            "cut_at_end": cut_at_end,
        }


def _or_nan(values: Integers) -> Any:
    return np.where(values < 0, np.nan, values)


def _columns(names: tuple[str, ...], rows: list[Any]) -> Table:
    return {name: np.array([row[i] for row in rows]) for i, name in enumerate(names)}
