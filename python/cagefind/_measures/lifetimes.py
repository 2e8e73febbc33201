"""The measure `lifetimes`: cages' lives and guests' stays, from the tracker's events."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base import papers
from cagefind._base.arrays import Arrays, Coded
from cagefind._measures.charts import (
    MOST_POINTS,
    MOST_TYPES,
    Chart,
    Curves,
    Series,
)
from cagefind._measures.events import EventTabulator, or_nan, sorted_table
from cagefind._measures.flicker import FlickerReviewer, ShuffleReviewer
from cagefind._measures.guest_moves import (
    HopRates,
    Hops,
    Replacement,
    Residences,
    Stays,
    guest_findings,
)
from cagefind._measures.measure import Block, Events, Measure, keys_in
from cagefind._measures.transformations import Transformations, Transitions, network_of

_MOST_LAGS = 24
_ALL_TYPES = "all"


class _Lives(EventTabulator):
    name = "cage_lives"

    def add_events(self, events: Events) -> Block:
        lives = events.lives
        return {
            "cage": lives["cage"],
            "type": Coded(events.types, lives["label"]),
            "kind": Coded(events.kinds, lives["label"]),
            **self.clock.spans(lives),
            "frames_seen": lives["seen"] if (lives["seen"] > 0).all() else or_nan(lives["seen"]),
            "became": Coded([*events.types, ""], lives["successor"]),
            "lost_qwra": or_nan(lives["lost_qwra"]),
            "identity": lives["identity"],
            "successor": or_nan(lives["successor_cage"]),
        }


class _Distribution(EventTabulator):
    name = "lifetime_distribution"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        #: The lives of each row whose births were not seen.
        self._old: Counter[tuple[int, ...]] = Counter()

    def add_events(self, events: Events) -> None:
        spans = self.clock.spans(events.lives)
        cut_off = np.maximum(spans["cut_at_start"], spans["cut_at_end"])
        self.counts.add([events.lives["label"], spans["frames"], cut_off], spans["time"])
        old = spans["cut_at_start"] > 0
        labels, frames = events.lives["label"][old].tolist(), spans["frames"][old].tolist()
        self._old.update((label, n, 1) for label, n in zip(labels, frames, strict=True))

    def finish(self) -> Block:
        rows = [
            (*self.named(row[0]), *row[1:], n, time / n, n - self._old[tuple(row)])
            for row, n, time in self.counts.result()
        ]
        return sorted_table(("type", "kind", "frames", "cut_off", "count", "time", "born"), rows)


class _Survival(EventTabulator):
    name = "survival"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._lives = _core.Survival()

    def add_events(self, events: Events) -> None:
        self._lives.add(events.lives)

    def finish(self) -> Block:
        n_frames = self.clock.n_frames
        spaced = np.geomspace(1, max(n_frames - 1, 1), _MOST_LAGS).round()
        lags = np.array(sorted({0, *spaced}), np.int64)  # np.unique would import numpy.ma
        lags = lags[lags < max(n_frames, 1)]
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


def _figures(series: Series) -> Iterator[Chart]:
    yield _survival(series.types[:6], series.table("lifetime_distribution"))
    yield network_of(series.table("transitions"))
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
    """The Kaplan-Meier estimate: a life cut off by the run's end counts as at least that long.

    One that began before the run is left out, since the long lives are the likelier to be there.
    """
    timed = len(table["time"]) > 0 and bool((table["time"] > 0).all())
    curves: dict[str, tuple[Any, Any]] = {}
    for name in types:
        rows = (table["type"] == name) & (table["born"] > 0)
        lengths, which = np.unique(table["time" if timed else "frames"][rows], return_inverse=True)
        ended = np.bincount(which, table["born"][rows])
        died = np.bincount(which, table["born"][rows] * (1 - table["cut_off"][rows]))
        survival = np.cumprod(1 - died / np.cumsum(ended[::-1])[::-1])
        stride = max(1, len(lengths) // MOST_POINTS)
        if len(lengths):
            curves[name] = lengths[::stride], survival[::stride].round(5)
    caption = "The share of the cages born in the run that last longer than a given time."
    return Curves(
        "lifetimes",
        "Lifetimes",
        caption,
        f"Lifetime ({'ps' if timed else 'frames'})",
        "Fraction that lives longer",
        curves,
        are_lifetimes=True,
    )


LIFETIMES = Measure(
    "lifetimes",
    keys=keys_in("lifetimes", "births deaths alive transitions hops twra qwra reformed")
    | {"lifetimes.absence": "frames"},
    summary={key: ("lifetimes", key) for key in ("births", "deaths", "reformed")},
    figures=_figures,
    findings=guest_findings,
    tables=(
        _Lives,
        Stays,
        _Distribution,
        Transitions,
        _Survival,
        Residences,
        Hops,
        HopRates,
        Transformations,
        Replacement,
    ),
    reviewers=(ShuffleReviewer, FlickerReviewer),
    papers=(papers.ICO,),
    tracks=True,
)
