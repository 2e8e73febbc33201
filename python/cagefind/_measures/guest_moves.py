"""Where the guests stay and go: their stays, residences and hops, and which replaces which."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from cagefind._base.arrays import Coded, Rows, offsets_of
from cagefind._base.light_types import NDArray
from cagefind._base.poisson import poisson_limits
from cagefind._measures.charts import Series
from cagefind._measures.events import EventTabulator, or_nan, sorted_table
from cagefind._measures.measure import Block, Events, Measure

# A stay waits for so many frames to learn where its guest has hopped to.
_LONGEST_CROSSING = 50
# A hop is undone by one that comes within so many frames, and ends within so many ångström.
_RETURN_FRAMES, _SAME_SITE = 2, 2.5


class _Spells(EventTabulator):
    """The rows keep their order, but wait for the hops that follow them."""

    #: The events, and the member of a hop that has the last frame of the one that it follows.
    kind: ClassVar[str]
    end: ClassVar[str]

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._waiting: deque[NDArray[Any]] = deque()
        self._species: list[str] = []

    def add_events(self, events: Events) -> Block | None:
        self._waiting.append(getattr(events, self.kind))
        self._species, hops = events.species, events.hops
        for place in range(len(self._waiting) if len(hops) else 0):
            rows = self._waiting[place] = self._waiting[place].copy()
            targets = dict(
                zip(hops[["guest", self.end]].tolist(), hops["to_cage"].tolist(), strict=True)
            )
            for row in np.flatnonzero(
                np.isin(rows["guest"], hops["guest"]) & (rows["hopped_to"] < 0)
            ):
                rows["hopped_to"][row] = targets.get((rows["guest"][row], rows["last"][row]), -1)
        now = self._waiting[-1]["ended"].max(initial=0)
        ready = []
        while self._waiting[0]["ended"].max(initial=0) < now - _LONGEST_CROSSING:
            ready.append(self._waiting.popleft())
        if not ready:
            return None
        return self._block(np.concatenate(ready) if len(ready) > 1 else ready[0])

    def finish(self) -> Block:
        return self._block(np.concatenate(self._waiting))

    def _block(self, rows: NDArray[Any]) -> Block:
        block: dict[str, Any] = {
            "guest": rows["guest"],
            "species": Coded(self._species, rows["species"]),
            "cage": rows["cage"],
            "type": Coded(self.types, rows["label"]),
            **self.clock.spans(rows),
        }
        if self.kind == "residences":
            block |= {"cut_at_start": rows["cut_at_start"], "melted": or_nan(rows["melted"])}
        return block | {"hopped_to": or_nan(rows["hopped_to"])}


class Stays(_Spells):
    name, kind, end = "guest_stays", "stays", "last_caged"


class Residences(_Spells):
    name, kind, end = "guest_residences", "residences", "last"


class Hops(EventTabulator):
    name = "hops"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self._hops: list[NDArray[Any]] = []
        self._stamps: list[Any] = []
        self.species: list[str] = []

    def add(self, records: Any, events: Events | None) -> Block | None:
        self._stamps.append(records.stamps(np.arange(len(records))))
        return super().add(records, events)

    def add_events(self, events: Events) -> None:
        self._hops.append(events.hops)
        self.species = events.species

    def lasting(self) -> NDArray[Any]:
        """The hops, less each that is undone at once, and the one that undoes it."""
        hops = np.concatenate(self._hops)
        is_kept = np.ones(len(hops), bool)
        for a, b in pairwise(np.argsort(hops["guest"], kind="stable").tolist()):
            first, second = hops[a], hops[b]
            is_soon = (
                first["guest"] == second["guest"]
                and second["frame"] - first["frame"] <= _RETURN_FRAMES
            )
            if (
                is_kept[a]
                and is_soon
                and math.hypot(*first["vector"] + second["vector"]) < _SAME_SITE
            ):
                is_kept[[a, b]] = False
        kept: NDArray[Any] = hops[is_kept]
        return kept

    def finish(self) -> Block:
        hops = self.lasting()
        stamps = {n: np.concatenate([each[n] for each in self._stamps]) for n in ("frame", "time")}
        return {
            **{name: values[hops["frame"]] for name, values in stamps.items()},
            "guest": hops["guest"],
            "species": Coded(self.species, hops["species"]),
            "from_type": Coded(self.types, hops["from_label"]),
            "to_type": Coded(self.types, hops["to_label"]),
            "face": np.where(hops["face"] > 0, hops["face"], np.nan),
            "length": np.linalg.norm(hops["vector"], axis=1),
            "to_cage": hops["to_cage"],
            "frames": hops["frame"] - hops["last_caged"],
        }


class HopRates(Hops):
    name = "hop_rates"

    def add_events(self, events: Events) -> None:
        super().add_events(events)
        residences = events.residences
        times = self.clock.spans(residences)["time"]
        self.counts.add([residences["species"], residences["label"]], times)

    def finish(self) -> Block:
        spent: dict[tuple[int, str], float] = {}
        for (species, label), _, time in self.counts.result():
            spent[species, self.types[label]] = (
                spent.get((species, self.types[label]), 0) + time / 1000
            )
        kinds = self.lasting()[["species", "from_label", "to_label", "face"]].tolist()
        counts = Counter((one, self.types[a], self.types[b], face) for one, a, b, face in kinds)
        rows = []
        for (species, before, after, face), count in counts.items():
            ns = spent.get((species, before), math.nan)
            rates = [each / ns for each in (count, *poisson_limits(count))]
            rows.append((self.species[species], before, after, face, count, ns * 1000, *rates))
        names = ("species", "from_type", "to_type", "face", "count", "time", "rate", "low", "high")
        table = sorted_table(names, rows)
        return table | {"face": np.where(table["face"] > 0, table["face"], np.nan)}


class Replacement(EventTabulator):
    """It goes by residences, so that a cage that opens for a moment frees no guest."""

    name = "replacement"

    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        #: The residences that began with the run, and the ones that it may end in.
        self._first: list[NDArray[Any]] = []
        self._last: list[NDArray[Any]] = []
        self._identities: list[Rows] = []
        self._lives: list[NDArray[Any]] = []
        self._species: list[str] = []
        self._starts_filled = False

    def add_events(self, events: Events) -> None:
        residences, self._species = events.residences, events.species
        self._starts_filled |= bool((events.stays["first"] == 0).any())
        self._first.append(residences[residences["first"] == 0])
        self._last.append(residences[residences["last"] == self.clock.n_frames - 1])
        if len(events.species) > 1:
            self._identities.append(events.identities)
            self._lives.append(
                np.array([events.lives["cage"], events.lives["identity"]], np.uint32)
            )

    def _is_swap(self, first: NDArray[Any], arrivals: NDArray[Any]) -> list[bool]:
        """Whether each arrival's cage has over half the waters of one that held another species."""
        if not (len(arrivals) and self._lives):
            return [False] * len(arrivals)
        cages, identities = np.hstack(self._lives)
        order = np.argsort(cages)
        offsets = offsets_of(np.concatenate([np.diff(each.offsets) for each in self._identities]))
        waters = np.concatenate([each[1] for each in self._identities])

        def waters_of(cage: int) -> list[int]:
            identity = identities[
                order[min(cages.searchsorted(cage, sorter=order), len(order) - 1)]
            ]
            return waters[offsets[identity] : offsets[identity + 1]].tolist()  # type: ignore[no-any-return]

        holders: dict[int, list[tuple[int, int, int]]] = {}
        for cage, species in first[["cage", "species"]].tolist():
            for water in (own := waters_of(cage)):
                holders.setdefault(water, []).append((cage, species, len(own)))
        swaps = []
        for cage, species in arrivals[["cage", "species"]].tolist():
            shared = Counter(
                each for water in waters_of(cage) for each in {*holders.get(water, ())}
            )
            swaps.append(
                any(2 * n > size and old != species for (_, old, size), n in shared.items())
            )
        return swaps

    def finish(self) -> Block:
        first, last = np.concatenate(self._first), np.concatenate(self._last)
        last = last[last["last"] == self.clock.n_frames - 1]
        arrivals = last[~np.isin(last["guest"], first["guest"])]

        def count(residences: NDArray[Any]) -> NDArray[Any]:
            return np.bincount(residences["species"], minlength=len(self._species))

        at_start, freed = count(first), count(first[~np.isin(first["guest"], last["guest"])])
        swaps = count(arrivals[np.array(self._is_swap(first, arrivals), bool)])
        changes = {
            "caged_at_start": at_start,
            "freed": freed,
            "recovery": freed / np.where(at_start, at_start, np.nan),
            "swaps": swaps,
            "new_growth": count(arrivals) - swaps,
        }
        if self._starts_filled and len(first) == 0:  # its first frames were kept without residences
            changes = dict.fromkeys(changes, np.full(len(at_start), np.nan))
        return {"species": np.array(self._species, str), **changes, "caged_at_end": count(last)}


def guest_findings(series: Series) -> Iterator[str]:
    if not series.has_events:
        return
    table = series.table("replacement")
    for row in range(len(table["species"])) if len(table["species"]) > 1 else ():
        name, share, swaps, grown = (
            table[key][row] for key in ("species", "recovery", "swaps", "new_growth")
        )
        if share > 0:
            yield f"Of the {name} that was caged at the start, {share:.0%} has been freed."
        if swaps > 0:
            yield (
                f"{swaps:,} {name} have taken over the cages of other guests, and {grown:,} grown "
                "new ones."
            )
    if count := len(series.table("hops")["guest"]):
        yield f"Guests hop from cage to cage {count:,} times."
