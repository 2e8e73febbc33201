"""The measure `lifetimes`: cages' lives and guests' stays, from the tracker's events."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base import checks, papers
from cagefind._base.arrays import Arrays, Coded, Floats, Integers
from cagefind._base.records import Records
from cagefind._measures.charts import (
    MOST_POINTS,
    MOST_TYPES,
    Chart,
    Curves,
    Heatmap,
    Series,
)
from cagefind._measures.flicker import FlickerReviewer, ShuffleReviewer
from cagefind._measures.measure import Block, Events, Measure, Option, Tabulator, keys_in

_MOST_LAGS = 24
_ALL_TYPES = "all"


class _EventTabulator(Tabulator):
    def __init__(self, n_frames: int, measures: Iterable[Measure]) -> None:
        super().__init__(n_frames, measures)
        self.clock = _core.Clock()
        #: The type and kind of each label.
        self.types: list[str] = []
        self.kinds: list[str] = []
        #: How often each row has occurred, and the sum of its times.
        self.counts: Counter[tuple[int, ...]] = Counter()
        self.times: dict[tuple[int, ...], float] = defaultdict(float)

    def add(self, records: Records, events: Events | None) -> Block | None:
        assert events is not None
        self.clock.advance(*map(records.column, ("frame", "time", "after_break")))
        self.types, self.kinds = events.types, events.kinds
        return self.add_events(events)

    def add_events(self, events: Events) -> Block | None:
        raise NotImplementedError

    def named(self, label: int) -> tuple[str, str]:
        return self.types[label], self.kinds[label]

    def count(self, *columns: Integers, times: Floats | None = None) -> None:
        shape = tuple(int(column.max(initial=0)) + 1 for column in columns)
        keys, row_of = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
        rows = [*zip(*(column.tolist() for column in np.unravel_index(keys, shape)), strict=True)]
        self.counts.update(dict(zip(rows, np.bincount(row_of).tolist(), strict=True)))
        if times is not None:
            for row, time in zip(rows, np.bincount(row_of, times).tolist(), strict=True):
                self.times[row] += time


class _Lives(_EventTabulator):
    name = "cage_lives"

    def add_events(self, events: Events) -> Block:
        lives = events.lives
        return {
            "cage": lives["cage"],
            "type": Coded(events.types, lives["label"]),
            "kind": Coded(events.kinds, lives["label"]),
            **self.clock.spans(lives),
            "frames_seen": lives["seen"] if (lives["seen"] > 0).all() else _or_nan(lives["seen"]),
            "became": Coded([*events.types, ""], lives["successor"]),
            "lost_qwra": _or_nan(lives["lost_qwra"]),
            "identity": lives["identity"],
            "successor": _or_nan(lives["successor_cage"]),
        }


def _guest_columns(events: Events, rows: NDArray[Any]) -> dict[str, Integers | Coded]:
    """Which guest was in which cage: the first columns of the stays and of the residences."""
    return {
        "guest": rows["guest"],
        "species": Coded(events.species, rows["species"]),
        "cage": rows["cage"],
        "type": Coded(events.types, rows["label"]),
    }


class _Stays(_EventTabulator):
    name = "guest_stays"

    def add_events(self, events: Events) -> Block:
        stays = events.stays
        return {
            **_guest_columns(events, stays),
            **self.clock.spans(stays),
            "hopped_to": _or_nan(stays["hopped_to"]),
        }


class _Residences(_EventTabulator):
    name = "guest_residences"

    def add_events(self, events: Events) -> Block:
        residences = events.residences
        return {
            **_guest_columns(events, residences),
            **self.clock.spans(residences),
            "cut_at_start": residences["cut_at_start"],
            "melted": _or_nan(residences["melted"]),
            "hopped_to": _or_nan(residences["hopped_to"]),
        }


class _Distribution(_EventTabulator):
    name = "lifetime_distribution"

    def add_events(self, events: Events) -> None:
        spans = self.clock.spans(events.lives)
        cut_off = np.maximum(spans["cut_at_start"], spans["cut_at_end"])
        self.count(events.lives["label"], spans["frames"], cut_off, times=spans["time"])

    def finish(self) -> Block:
        rows = [
            (*self.named(row[0]), *row[1:], n, self.times[row] / n)
            for row, n in self.counts.items()
        ]
        return _sorted_table(("type", "kind", "frames", "cut_off", "count", "time"), rows)


class _Transitions(_EventTabulator):
    name = "transitions"

    def add_events(self, events: Events) -> None:
        self.count(events.transitions["before"], events.transitions["after"])

    def finish(self) -> Block:
        rows = [(*self.named(a), *self.named(b), n) for (a, b), n in self.counts.items()]
        return _sorted_table(("from_type", "from_kind", "to_type", "to_kind", "count"), rows)


class _Survival(_EventTabulator):
    name = "survival"

    def __init__(self, n_frames: int, measures: Iterable[Measure]) -> None:
        super().__init__(n_frames, measures)
        self._lives = _core.Survival()

    def add_events(self, events: Events) -> None:
        self._lives.add(events.lives)

    def finish(self) -> Block:
        lags = np.unique([0, *np.geomspace(1, max(self.n_frames - 1, 1), _MOST_LAGS).round()])
        lags = lags[lags < max(self.n_frames, 1)].astype(np.int64)
        names, type_of = np.unique(np.array(self.types, str), return_inverse=True)
        sums = np.zeros((len(names), len(lags), 3))
        np.add.at(sums, type_of, self._lives.sums(self.clock, len(self.types), lags))
        shown = np.argsort(-sums[:, 0, 0], kind="stable")[:MOST_TYPES]
        origins, unbroken, at_all = np.vstack([sums.sum(axis=0), *sums[shown]]).T
        rows = origins > 0
        return {
            "type": np.array([_ALL_TYPES, *names[shown]]).repeat(len(lags))[rows],
            "frames": np.tile(lags, len(shown) + 1)[rows],
            "time": np.tile([*map(self.clock.mean_time, lags)], len(shown) + 1)[rows],
            "origins": origins[rows].astype(np.int64),
            "continuous": unbroken[rows] / origins[rows],
            "intermittent": at_all[rows] / origins[rows],
        }


def _or_nan(values: Integers) -> Floats:
    return np.where(values < 0, np.nan, values)


def _sorted_table(names: tuple[str, ...], rows: list[Any]) -> Arrays:
    rows.sort()
    return {name: np.array([row[i] for row in rows]) for i, name in enumerate(names)}


def _figures(series: Series) -> Iterator[Chart]:
    yield _survival(series.types[:6], series.table("lifetime_distribution"))
    yield _transitions(series.table("transitions"))
    table = series.table("survival")
    rows, timed = table["type"] == _ALL_TYPES, not np.isnan(table["time"]).any()
    lags = table["time" if timed else "frames"][rows]
    curves = {name: (lags, table[name][rows]) for name in ("continuous", "intermittent")}
    caption = "The chance that a cage is still there after a lag, unbroken or after any breaks."
    yield Curves(
        "survival",
        "Survival of cages",
        caption,
        f"Lag ({'ps' if timed else 'frames'})",
        "Fraction still there",
        curves,
    )


def _survival(types: list[str], table: Arrays) -> Curves:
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
    caption = "The share of the lives of each type that last longer than a given time."
    return Curves(
        "lifetimes",
        "Lifetimes",
        caption,
        f"Lifetime ({'ps' if timed else 'frames'})",
        "Fraction that lives longer",
        curves,
        are_lifetimes=True,
    )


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
    caption = "How often a cage of one type turned into one of another."
    return Heatmap(
        "transitions", "Transitions", caption, "Turned into", "Type", "Count", names, names, counts
    )


def _check_gap(gap: object) -> int:
    return checks.whole_number(gap, "gap", 0)


LIFETIMES = Measure(
    "lifetimes",
    keys=keys_in("lifetimes", "births deaths alive transitions hops twra qwra reformed")
    | {"lifetimes.absence": "frames"},
    options=(Option("gap", 0, _check_gap, "frames that a cage may be missing and live on (0)"),),
    summary={key: ("lifetimes", key) for key in ("births", "deaths", "reformed")},
    figures=_figures,
    tables=(_Lives, _Stays, _Distribution, _Transitions, _Survival, _Residences),
    reviewers=(ShuffleReviewer, FlickerReviewer),
    papers=(papers.ICO,),
    tracks=True,
)
