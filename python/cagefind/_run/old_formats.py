"""Folders of formats 1 and 2, converted to today's as they are read. They are never rewritten.

This is the only module that knows of releases. Format 1 holds its records as JSON and no events, so
its lifetimes need the tracker run again. Neither has kept columns, or the ids of successors.
"""

from __future__ import annotations

import json
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Arrays, core_box, offsets_of
from cagefind._base.errors import decoding, warn
from cagefind._base.frame import Frame, altered, atom_numbers
from cagefind._base.records import Record, Records
from cagefind._run import chunks
from cagefind._run.analyser import Analyser, Found, Job, checksum, identifying_arrays
from cagefind._run.molecules import INDICES, MoleculeSets
from cagefind._run.settings import Settings, check_settings, settings_of
from cagefind._search.cage_table import Selection, unpack_table
from cagefind._search.cages import Cages, selection_of

# Only format 1 has the first of these arrays, and only later formats than 2 have the second.
_JSON, _PARTS = "records", "molecule_parts"
#: The arrays that tell a chunk's format, and that are thus read with any others.
MARKS = frozenset({_JSON, _PARTS})

# The first release's measures, and the counts and files that it lacked.
_FIRST_MEASURES = ("guests", "shape", "isomers", "links", "clusters", "order", "lifetimes")
_LATER_COUNTS = re.compile(
    rb"/guests/(types/[^/]*/multiple$|dissolved|by_count/)|/links/kinds/|/lifetimes/reformed"
)
_LATER_FILES = ("box.csv", "summary.csv", "survival.csv", "guest_residences.csv", "series.npz")
# The tables that format 2 lacked as well.
_LATEST_FILES = ("hops.csv", "hop_rates.csv", "transformations.csv", "replacement.csv")
# The tracker's arrays that it lacked.
_LATER_ARRAYS = {
    name: none
    for name, none in (_core.Tracker(0).state() | _core.Tracker(0).cut_off()).items()
    if re.match("hops|departures|left_water|open_(cage_)?face", name)
}
_NO_BREAK = dict.fromkeys(("tracker_start", "after_break"), np.zeros(1, np.int64))
_FAR_VERTEX = np.dtype([("vertex", "u4"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
#: Given a chunk, its frames that have their cages, each with its place in the chunk.
_FramesOf = Callable[[int], Iterable[tuple[int, Record, Cages]]]


def upgraded_run(run: dict[str, Any]) -> dict[str, Any]:
    """A run.json with the options that are newer than it, and the method that really ran."""
    settings = check_settings((), {}).as_json() | run["settings"]
    methods = run.get("methods") or [{"from": 0, "method": settings["method"]}]
    if settings["method"] == "ico" and settings["rings"][1] > 6:
        settings["method"], methods = "htr", [{"from": 0, "method": "htr"}]
    return run | {"settings": settings, "methods": methods, "warnings": run.get("warnings", [])}


def unwritten_files(run: Mapping[str, Any]) -> tuple[str, ...]:
    """The files that this folder's release did not write, and that are thus the user's."""
    if "tables" not in run:
        return _LATER_FILES + _LATEST_FILES
    return () if "hops" in run["tables"] or "lifetimes" not in run["tables"] else _LATEST_FILES


def as_begun(settings: Settings, run: dict[str, Any]) -> Settings:
    """A resumed run's settings, in which "all" is the measures that it was at the start."""
    names = (*run["settings"]["measures"], *_FIRST_MEASURES)
    return settings._replace(measures=tuple(m for m in settings.measures if m.name in names))


def is_old(arrays: Arrays) -> bool:
    return _PARTS not in arrays


def is_first(arrays: Arrays) -> bool:
    return _JSON in arrays


def records_in(arrays: Arrays) -> Records:
    if _JSON not in arrays:
        return chunks.records_in(arrays)
    with decoding():
        columns = Records.from_dicts(json.loads(arrays[_JSON].tobytes())).arrays
    return chunks.records_in(columns, _LATER_COUNTS)


def checksums_of(arrays: Arrays, frame: Any) -> tuple[list[int], int]:
    """The checksums of a chunk's frames, and a frame's by the same rule."""
    if _JSON not in arrays:
        with decoding():
            return arrays["checksums"].tolist(), checksum(frame)
    value = 0
    for array in identifying_arrays(frame):
        value = zlib.crc32(array.data, value)
    with decoding():
        return [each["checksum"].item() for each in _frames(arrays)], value


def _frames(arrays: Arrays) -> list[Arrays]:
    """Each frame's part of the arrays of format 1 that have been read."""
    with decoding():
        return [
            {
                name: arrays[name][start : start + int(np.prod(shape))].reshape(shape)
                for name, (start, shape) in layout.items()
                if name in arrays
            }
            for layout in json.loads(arrays["layouts"].tobytes())
        ]


class EventConverter:
    """Takes all the arrays of each old chunk in turn, and gives its events and tracker state."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._tracker, self._has_all = _core.Tracker(settings["gap"]), settings["keep_every"] == 1

    def __call__(self, arrays: Arrays, records: Records) -> Arrays:
        with decoding():
            if _JSON in arrays:
                return self._replayed(arrays, records)
            lives = {
                n: _widened(arrays[n], "successor_cage", "move") for n in ("lives", "open_lives")
            }
            lives["transitions"] = _widened(arrays["transitions"], "move")
            if self._has_all:  # the stored cages tell the successors
                ended = _core.StoredFrames(arrays).follow(self._tracker)
                for name, again in (
                    ("lives", ended),
                    ("open_lives", self._tracker.state()["open_lives"]),
                ):
                    lives[name]["successor_cage"] = again["successor_cage"]
        return arrays | _NO_BREAK | _LATER_ARRAYS | lives

    def _replayed(self, arrays: Arrays, records: Records) -> Arrays:
        events = []
        for frame, n_waters in zip(_frames(arrays), records.column("waters"), strict=True):
            names, species = np.unique(frame["guest_names"], return_inverse=True)
            more = {
                "n_waters": np.array([n_waters], np.int64),
                "species_names": np.array([name.encode() for name in names.tolist()], "S"),
                "guest_species": species.astype(np.uint32),
                "bonds": frame.get("bonds", np.empty(0, np.uint32)),
                **dict.fromkeys(("water_positions", "guest_positions", "box_rows"), np.empty(0)),
                "periodic_rows": np.zeros(1, np.int64),
            }
            events.append(self._tracker.replay(frame | more | _NO_BREAK))
        joined = {name: np.concatenate([each[name] for each in events]) for name in events[0]}
        return joined | self._tracker.state()


def _widened(events: NDArray[Any], *names: str) -> NDArray[Any]:
    """The events with more fields, in which they have -1."""
    fields = [(name, events.dtype[name]) for name in events.dtype.names or ()]
    wider = np.full(len(events), -1, [*fields, *((name, "i8") for name in names)])
    wider[[name for name, _ in fields]] = events
    return wider


def stored_cages(arrays: Arrays, settings: Settings) -> chunks.StoredCages | FirstCages:
    if _JSON in arrays:
        return FirstCages(arrays, settings)
    return chunks.StoredCages(arrays | _molecules(arrays) if is_old(arrays) else arrays, settings)


def _molecules(arrays: Arrays) -> Arrays:
    """Format 2 has each array of each set on its own, and indices as their differences."""
    sets = MoleculeSets()
    with decoding():
        for place in arrays["molecule_places"].tolist():
            own = {
                n: arrays[k] for n in ("guest_names", *INDICES) if (k := f"{n}_{place}") in arrays
            }
            summed = own.keys() - {"guest_names", "guest_sizes"}
            sets.note(place, own | {n: own[n].cumsum().reshape(own[n].shape) for n in summed})
        return sets.arrays(sys.maxsize)


#: For a resumed folder of format 1 that has profiles.
TWO_ORIGINS = (
    "the folder's first frames are of format 1, whose profiles start at another origin, so "
    "profiles.csv may jump by up to half a box where the new frames begin; for one origin, run "
    "again with --overwrite"
)


def warn_of_nulls(run: dict[str, Any], table: str) -> None:
    """Says why a table lacks what a folder of today's would have."""
    if f"{table}.csv" in _LATEST_FILES[:3] and run.get("format", 3) < 3:
        warn(
            "a folder of an earlier format has no hops and may lack moves; use it as the input of "
            "another run"
        )
    if table == "cage_lives" and run.get("format") == 2 and run["settings"]["keep_every"] > 1:
        warn("successor is null: this folder of format 2 has the cages of only some frames")


def _nulls(run: dict[str, Any], owner: str) -> dict[str, str]:
    """The columns that an old folder cannot give, each with what it lacks."""
    settings, source = run["settings"], run["input"]
    first = str(source.get("topology") or [*source.get("files", ()), ""][0])
    lacks = {
        "residue numbers": (True, f"{owner}.residue"),
        # Only these formats are sure to number their atoms from 1.
        "atom numbers": (not re.search(r"\.(gro|xyz)\b", first), f"{owner}.atom"),
        "the cages of most frames": (
            settings["keep_every"] > 1,
            "cage.cage cage.identity guest.cage",
        ),
        "the cages beyond its zone": (settings["within"], "cage.structure guest.class water.solid"),
        "the atoms of its additives": (settings["additives"], "water.bonds water.rings water.ice"),
    }
    return {key: what for what, (holds, keys) in lacks.items() if holds for key in keys.split()}


class Reanalysis:
    """Gives old chunks their kept columns, by measuring their stored frames again."""

    def __init__(
        self, run: dict[str, Any], keys: list[str], frames_of: _FramesOf, threads: int
    ) -> None:
        owner, settings = keys[0].partition(".")[0], settings_of(run)._replace(keep_every=1)
        self._nulls = {key: what for key, what in _nulls(run, owner).items() if key in keys}
        self._settings = settings.with_search(within=None) if owner == "cage" else settings
        self._frames_of, self._threads, self._n_done = frames_of, threads, 0

    def __call__(self, chunk: int) -> chunks.StoredCages:
        if self._n_done == 0:
            nulls = (
                f"; {k.partition('.')[2]} is null, as it lacks {v}" for k, v in self._nulls.items()
            )
            warn(
                "the folder is of an earlier format, so its stored frames are measured again, "
                f"and a few classes may differ from the records'{''.join(nulls)}"
            )
        tracks = self._settings.tracks
        if not 0 < self._n_done <= chunk:
            self._n_done, self._tracker = 0, _core.Tracker(self._settings.options["gap"])
        # The ids of its cages depend on all the chunks before.
        for each in range(self._n_done if tracks else chunk, chunk + 1):
            stored = self._measured(each, self._tracker if tracks else None)
        self._n_done, stored.unknown = chunk + 1, frozenset(self._nulls)
        return stored

    def _measured(self, number: int, tracker: _core.Tracker | None) -> chunks.StoredCages:
        analyser, places = Analyser(Job(self._settings, for_folder=True)), list[int]()
        chunk, molecules = _core.Chunk(), MoleculeSets()
        for place, record, cages in self._frames_of(number):
            table = selection_of(cages).table.give({"cage.within": (np.ones(len(cages)), ())})
            frame, found = table.located.frame, Found(table, record, self._settings.search)
            done = analyser(
                altered(frame, _atom_numbers=_numbered(frame), _found=found), self._threads
            )
            molecules.note(len(places), done.molecules or {})
            chunk.add([done.result], tracker, False, self._threads)
            places.append(place)
        return chunks.StoredCages(
            molecules.arrays(len(places)) | chunk.take(), self._settings, places
        )


def _numbered(frame: Frame) -> Arrays:
    """A frame's atom indices, with numbers that count the molecules' first atoms from 1."""
    known = dict(atom_numbers(frame))
    if "water_atoms" in known:
        known["water_numbers"] = np.tile(known["water_atoms"][:, 0] + 1, (2, 1))
    if "guest_atoms" in known:
        firsts = known["guest_atoms"][offsets_of(known["guest_sizes"])[:-1]]
        known["guest_numbers"] = np.tile(firsts + 1, (2, 1))
    return known


class FirstCages:
    """The stored frames of format 1, with the interface of `chunks.StoredCages`."""

    def __init__(self, arrays: Arrays, settings: Settings) -> None:
        self._frames, self._settings = _frames(arrays), settings

    def __contains__(self, place: int) -> bool:
        return place < len(self._frames) and "oxygens" in self._frames[place]

    def restore(self, place: int, record: Record, threads: int) -> Cages:
        stored = self._frames[place]
        with decoding():
            vertices = oxygens = stored["oxygens"].astype(np.float64)
            arms, additives = stored.get("hydrogen_arms"), stored.get("additives")
            if additives is not None:
                additives = additives.astype(np.float64)
                vertices = np.vstack([oxygens, additives])
            molecules = {n: stored[n].astype(np.uint32) for n in INDICES if n in stored}
            prepared = chunks.restore_frame(
                record,
                self._settings,
                molecules | {"guest_names": stored["guest_names"]},
                additives,
                oxygens=oxygens,
                hydrogens=None if arms is None else oxygens[:, None] + arms,
                box=stored.get("box"),
                periodic=stored.get("periodic", False),
                guests=stored["guests"],
            )
            cell, _ = core_box(prepared.frame.box, prepared.frame.periodic).cell()
            positions = vertices[stored["cage_waters"]] + stored["cage_images"] @ cell
            anchors = positions[offsets_of(stored["cage_sizes"])[:-1]]
            displacements = positions - anchors.repeat(stored["cage_sizes"], axis=0)
        # Format 1 gives the image of every vertex, so none is left to the nearest-image rule.
        far = np.empty(len(positions), _FAR_VERTEX)
        far["vertex"] = np.arange(len(far))
        far["x"], far["y"], far["z"] = displacements.T
        packed = stored | {"far_vertices": far, "n_waters": np.array([len(vertices)], np.int64)}
        return Cages(Selection(unpack_table(packed, prepared, threads)))
