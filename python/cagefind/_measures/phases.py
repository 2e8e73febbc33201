"""The measure `phases`: caged, trapped, dissolved and gaseous guests, and bodies of gas."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

import numpy as np

from cagefind._base.arrays import Coded
from cagefind._base.records import ASIDE, Records
from cagefind._core import BODY_SHAPES
from cagefind._measures.charts import Chart, Graph, Series, change
from cagefind._measures.measure import (
    Block,
    Events,
    Measure,
    Note,
    Reviewer,
    Tabulator,
    keys_in,
    lists_aside,
)

PHASE_NAMES = ("caged", "trapped", "dissolved", "gas")
# A bubble lasts if it is there in so many frames in a row.
_LASTING_FRAMES = 5


class _Bodies(Tabulator):
    name = "gas_bodies"

    def add(self, records: Records, events: Events | None) -> Block:
        block = lists_aside(records, "bodies", "body shape molecules", "volume x y z")
        radii = np.where(block["shape"] == 0, np.cbrt(3 / (4 * math.pi) * block["volume"]), np.nan)
        centres = {axis: block.pop(axis) for axis in "xyz"}
        return {**block, "shape": Coded(BODY_SHAPES, block["shape"]), "radius": radii, **centres}


class _Spells:
    """The unbroken stretches of frames in which each of some things is present."""

    def __init__(self) -> None:
        #: The first frame and time of each that is open, and its frames so far.
        self._open: dict[Any, tuple[int, float, int]] = {}
        self._last: tuple[int, float] | None = None
        self._first_frame = 0
        self._ended: list[tuple[Any, int, int, float, int, float, bool, bool]] = []

    def add(self, frame: int, time: float, present: Iterable[Any]) -> None:
        self._first_frame = frame if self._last is None else self._first_frame
        before, self._open = self._open, {}
        for thing in present:
            first, start, count = before.pop(thing, (frame, time, 0))
            self._open[thing] = first, start, count + 1
        self._end(before, time, is_cut=False)
        self._last = frame, time

    def _end(self, spells: dict[Any, tuple[int, float, int]], time: float, is_cut: bool) -> None:
        for thing, (first, start, count) in spells.items():
            assert self._last is not None
            cuts = first == self._first_frame, is_cut
            self._ended.append(
                (thing, first, self._last[0], start, count, abs(time - start), *cuts)
            )

    def table(self) -> tuple[list[Any], dict[str, Any]]:
        """The thing of each spell, and the other columns. Call it once."""
        self._end(self._open, self._last[1] if self._last else 0, is_cut=True)
        kinds = {
            "first_frame": int,
            "last_frame": int,
            "start": float,
            "frames": int,
            "time": float,
        }
        kinds |= {"cut_at_start": int, "cut_at_end": int}
        rows = sorted(self._ended, key=lambda row: (row[1], row[0]))
        columns: dict[str, Any] = {
            n: np.array([row[i] for row in rows], kinds[n]) for i, n in enumerate(kinds, 1)
        }
        return [row[0] for row in rows], columns


def _each_frame(
    records: Records, rows: Any, things: list[Any]
) -> Iterator[tuple[int, float, list[Any]]]:
    present: list[list[Any]] = [[] for _ in range(len(records))]
    for row, thing in zip(rows.tolist(), things, strict=True):
        present[row].append(thing)
    frames, times = records.column("frame").astype(int).tolist(), records.column("time").tolist()
    return zip(frames, times, present, strict=True)


def _add_bubbles(spells: _Spells, records: Records) -> None:
    rows, ids = records.items(ASIDE, "bodies", "body")
    is_bubble = records.items(ASIDE, "bodies", "shape")[1] == 0
    for frame in _each_frame(records, rows[is_bubble], ids[is_bubble].astype(int).tolist()):
        spells.add(*frame)


class _SpellTable(Tabulator):
    def __init__(self, measures: Iterable[Measure]) -> None:
        super().__init__(measures)
        self.spells = _Spells()


class _BubbleLives(_SpellTable):
    name = "bubble_lives"

    def add(self, records: Records, events: Events | None) -> None:
        _add_bubbles(self.spells, records)

    def finish(self) -> Block:
        bodies, columns = self.spells.table()
        lasts = (columns["frames"] >= _LASTING_FRAMES).astype(np.int64)
        return {"body": np.array(bodies, np.int64), **columns, "lasting": lasts}


class _Bindings(_SpellTable):
    name = "bindings"

    def add(self, records: Records, events: Events | None) -> None:
        rows, sites = [np.empty(0, int)], []
        for name in records.members(ASIDE, "bound"):
            own, guests = records.items(ASIDE, "bound", name)
            rows.append(own)
            sites += [(guest, name) for guest in guests.astype(int).tolist()]
        for frame in _each_frame(records, np.concatenate(rows), sites):
            self.spells.add(*frame)

    def finish(self) -> Block:
        sites, columns = self.spells.table()
        guests = np.array([guest for guest, _ in sites], np.int64)
        return {"guest": guests, "species": np.array([name for _, name in sites], str), **columns}


class _BubbleReviewer(Reviewer):
    def __init__(self) -> None:
        self._spells = _Spells()

    def add(self, records: Records) -> None:
        _add_bubbles(self._spells, records)

    def finish(self) -> Note | None:
        _, lives = deepcopy(self._spells).table()
        lasting = np.flatnonzero(lives["frames"] >= _LASTING_FRAMES)
        if len(lasting) == 0 or lives["cut_at_start"][lasting].any():
            return None
        frame, time = lives["first_frame"][lasting[0]], lives["start"][lasting[0]]
        when = "" if math.isnan(time) else f", at {time:g} ps"
        return Note(f"the first lasting bubble forms in frame {frame}{when}")


class _BulkReviewer(Reviewer):
    def __init__(self) -> None:
        self._n_without = self._n_frames = 0

    def add(self, records: Records) -> None:
        for name in records.members("phases", "mole_fraction")[:1]:
            self._n_without += int(np.isnan(records.column("phases", "mole_fraction", name)).sum())
        self._n_frames += len(records)

    def finish(self) -> Note | None:
        if not self._n_without:
            return None
        return Note(
            f"in {self._n_without} of {self._n_frames} frames the mole fraction is null, since "
            "under 200 waters are over 8 Å from all gas and hydrate"
        )


def _species(series: Series) -> list[str]:
    """The most numerous first."""
    counts = series.records[0].get("phases", {}).get("species", {})
    return sorted(counts, key=lambda name: -sum(counts[name].values()))


def _figures(series: Series) -> Iterator[Chart]:
    names = _species(series)[:2]
    lines = {
        f"{name} {phase}" if names[1:] else phase: series.get("phases", "species", name, phase)
        for name in names
        for phase in PHASE_NAMES
    }
    caption = "The guests in cages, trapped in the solid, dissolved, and in a gas."
    yield Graph(
        "phases", "Phases", caption, "Number of molecules", lines, by_species=bool(names[1:])
    )
    lines = {name: series.get("phases", "mole_fraction", name) for name in _species(series)[:5]}
    caption = "The bulk solution, which is over 8 Å from all gas and hydrate."
    yield Graph("mole_fraction", "Mole fraction", caption, "Mole fraction", lines, by_species=True)
    lines = {"largest bubble": series.get("phases", "largest_bubble")}
    caption = "The molecules in the largest bubble. A cylinder or a slab of gas is none."
    yield Graph("bubbles", "Largest bubble", caption, "Molecules in largest bubble", lines)


def _findings(series: Series) -> Iterator[str]:
    last = series.records[-1].get("phases", {})
    for name in _species(series)[:3]:
        counts = ", ".join(f"{n:,} {key}" for key, n in last["species"].get(name, {}).items() if n)
        fraction = last["mole_fraction"].get(name)
        bulk = "" if fraction is None else f"; its mole fraction in the solution is {fraction:.2g}"
        yield f"At the end, {name} is {counts or 'gone'}{bulk}."
    if any(ends := series.ends("phases", "bubbles")):
        yield f"The number of bubbles {change(*ends)}."


PHASES = Measure(
    "phases",
    keys=keys_in("phases", "species.*.* mole_fraction.* bulk_waters bodies bubbles largest_bubble"),
    summary={
        **{f"{phase} *": ("phases", "species", "*", phase) for phase in PHASE_NAMES[1:]},
        "mole fraction of *": ("phases", "mole_fraction", "*"),
        "bubbles": ("phases", "bubbles"),
    },
    figures=_figures,
    findings=_findings,
    tables=(_Bodies, _BubbleLives, _Bindings),
    reviewers=(_BubbleReviewer, _BulkReviewer),
    series=(("phases", "largest_bubble"),),
    uses_guests=True,
    has_groups=True,
)
