"""The measure `lifetimes`: cages' lives and guests' stays, from the tracker's events."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind._base import checks, papers
from cagefind._base.arrays import Arrays, Floats, Integers
from cagefind._base.records import Records
from cagefind._measures.charts import MOST_POINTS, MOST_TYPES, Chart, Heatmap, Series, Survival
from cagefind._measures.measure import Block, Coded, Events, Measure, Option, Tabulator


class _Clock:
    """Turns the tracker's frames, which count from 0, into the trajectory's frames and times."""

    def __init__(self) -> None:
        self._count = 0
        self._origin = 0.0, np.nan  # the number and time of the run's first frame
        #: The mean time between frames, up to each of the latest chunk.
        self._spacings: Floats = np.empty(0)
        self._step = 1

    def advance(self, records: Records) -> None:
        if len(records) == 0:
            return
        frames, times = records.column("frame"), records.column("time")
        if self._count == 0:
            self._origin = frames[0], times[0]
        places = np.arange(self._count, self._count + len(records))
        self._spacings = (times - self._origin[1]) / np.where(places > 0, places, np.nan)
        self._step = round((frames[-1] - self._origin[0]) / max(places[-1], 1))
        self._count += len(records)

    @property
    def spacing(self) -> float:
        """In picoseconds; NaN if unknown."""
        return float(self._spacings[-1]) if self._count else np.nan

    def spans(self, events: NDArray[Any]) -> Arrays:
        """The columns that lives and stays share, for events of the latest chunk."""
        first, last, start = events["first"], events["last"], int(self._origin[0])
        return {
            "first_frame": start + self._step * first,
            "last_frame": start + self._step * last,
            "frames": last - first + 1,
            "time": (last - first + 1) * self._spacings[events["ended"] - self._count],
            "cut_at_start": (first == 0).astype(np.int64),
            "cut_at_end": events["cut_at_end"],
        }


class _EventTabulator(Tabulator):
    def __init__(self, n_frames: int) -> None:
        super().__init__(n_frames)
        self.clock = _Clock()
        #: The type and kind of each label.
        self.labels: list[tuple[str, str]] = []
        self.counts: Counter[tuple[int, ...]] = Counter()

    def add(self, records: Records, events: Events | None) -> Block | None:
        assert events is not None
        self.clock.advance(records)
        self.labels = list(zip(events.types, events.kinds, strict=True))
        return self.add_events(events)

    def add_events(self, events: Events) -> Block | None:
        raise NotImplementedError

    def count(self, *columns: Integers) -> None:
        """Adds up how often each row occurs."""
        shape = tuple(int(column.max(initial=0)) + 1 for column in columns)
        keys, counts = np.unique(np.ravel_multi_index(columns, shape), return_counts=True)
        rows = zip(*(column.tolist() for column in np.unravel_index(keys, shape)), strict=True)
        self.counts.update(dict(zip(rows, counts.tolist(), strict=True)))


class _Lives(_EventTabulator):
    name = "cage_lives"

    def add_events(self, events: Events) -> Block:
        lives = events.lives
        return {
            "cage": lives["cage"],
            "type": Coded(events.types, lives["label"]),
            "kind": Coded(events.kinds, lives["label"]),
            **self.clock.spans(lives),
            "frames_seen": lives["seen"],
            "became": Coded([*events.types, ""], lives["successor"]),
            "lost_qwra": _or_nan(lives["lost_qwra"]),
        }


class _Stays(_EventTabulator):
    name = "guest_stays"

    def add_events(self, events: Events) -> Block:
        stays = events.stays
        return {
            "guest": stays["guest"],
            "species": Coded(events.species, stays["species"]),
            "cage": stays["cage"],
            "type": Coded(events.types, stays["label"]),
            **self.clock.spans(stays),
            "hopped_to": _or_nan(stays["hopped_to"]),
        }


class _Distribution(_EventTabulator):
    name = "lifetime_distribution"

    def add_events(self, events: Events) -> None:
        lives = events.lives
        cut_off = (lives["first"] == 0) | (lives["cut_at_end"] == 1)
        self.count(lives["label"], lives["last"] - lives["first"] + 1, cut_off)

    def finish(self) -> Block:
        rows = [(*self.labels[label], *rest, n) for (label, *rest), n in self.counts.items()]
        table = _sorted_table(("type", "kind", "frames", "cut_off", "count"), rows)
        return table | {"time": table["frames"].astype(float) * self.clock.spacing}


class _Transitions(_EventTabulator):
    name = "transitions"

    def add_events(self, events: Events) -> None:
        self.count(events.transitions["before"], events.transitions["after"])

    def finish(self) -> Block:
        rows = [(*self.labels[a], *self.labels[b], n) for (a, b), n in self.counts.items()]
        return _sorted_table(("from_type", "from_kind", "to_type", "to_kind", "count"), rows)


def _or_nan(values: Integers) -> Floats:
    return np.where(values < 0, np.nan, values)


def _sorted_table(names: tuple[str, ...], rows: list[Any]) -> Arrays:
    rows.sort()
    return {name: np.array([row[i] for row in rows]) for i, name in enumerate(names)}


def _figures(series: Series) -> Iterator[Chart]:
    yield _survival(series.types[:6], series.table("lifetime_distribution"))
    yield _transitions(series.table("transitions"))


def _survival(types: list[str], table: Arrays) -> Survival:
    """The Kaplan-Meier estimate: a life cut off by the run counts as at least that long."""
    timed = len(table["time"]) > 0 and bool((table["time"] > 0).all())
    curves: dict[str, tuple[Any, Any]] = {}
    for name in types:
        rows = table["type"] == name
        lengths, which = np.unique(table["time" if timed else "frames"][rows], return_inverse=True)
        ended = np.bincount(which, table["count"][rows])
        died = np.bincount(which, table["count"][rows] * (1 - table["cut_off"][rows]))
        survival = np.cumprod(1 - died / np.cumsum(ended[::-1])[::-1])
        stride = max(1, len(lengths) // MOST_POINTS)
        curves[name] = lengths[::stride], survival[::stride].round(5)
    return Survival("Lifetimes", f"Lifetime ({'ps' if timed else 'frames'})", curves)


def _transitions(table: Arrays) -> Heatmap:
    columns = (table[key].tolist() for key in ("from_type", "to_type", "count"))
    moves = list(zip(*columns, strict=True))
    busy: Counter[str] = Counter()
    for before, after, count in moves:
        busy[before] += count
        busy[after] += count
    names = [name for name, _ in busy.most_common(MOST_TYPES)]
    counts = np.zeros((len(names), len(names)))
    for before, after, count in moves:
        if before in names and after in names:
            counts[names.index(before), names.index(after)] += count
    counts[counts == 0] = np.nan
    return Heatmap("Transitions", "Turned into", "Type", "Count", names, names, counts)


LIFETIMES = Measure(
    "lifetimes",
    keys={
        f"lifetimes.{key}": ""
        for key in ("births", "deaths", "alive", "transitions", "hops", "twra", "qwra")
    },
    options=(
        Option(
            "gap",
            0,
            lambda gap: checks.whole_number(gap, "gap", 0),
            "frames that a cage may be missing and live on (0)",
        ),
    ),
    summary={"births": ("lifetimes", "births"), "deaths": ("lifetimes", "deaths")},
    figures=_figures,
    tables=(_Lives, _Stays, _Distribution, _Transitions),
    papers=(papers.ICO,),
    tracks=True,
)
