"""The arrays of a chunk, as records, events and cages. docs/folder.md lists them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Floats, Indices, Rows, offsets_of
from cagefind._base.errors import CagefindError, DamagedError
from cagefind._base.frame import Frame, altered
from cagefind._base.records import Record, Records
from cagefind._measures.measure import Events
from cagefind._run.molecules import MoleculeSets
from cagefind._run.settings import Settings
from cagefind._search.additives import Additives
from cagefind._search.cage_table import CageTable, in_zone
from cagefind._search.cages import Cages
from cagefind._search.columns import Raw
from cagefind._search.prepared import PreparedFrame, prepare

_NO_RECORDS = Records.from_dicts([]).arrays
_NO_EVENTS = _core.Tracker(0).cut_off()
#: The arrays that hold the records, the events, and the tracker's state.
OF_RECORDS = frozenset({*_NO_RECORDS, "record_bytes"})
OF_EVENTS = frozenset({*_NO_EVENTS, "label_types", "label_kinds", "species"})
OF_TRACKER = frozenset(_core.Tracker(0).state())
OF_GROUPS = frozenset(_core.GroupTracker().state())
#: The arrays of the kept columns, which a chunk leaves out where they are empty.
NOTHING_KEPT = {
    name: none for name, none in _core.Chunk().take().items() if name.startswith("kept_")
}


def for_folder(arrays: Arrays) -> Arrays:
    """A chunk as its file has it."""
    needed = {name: each for name, each in arrays.items() if len(each) or name not in NOTHING_KEPT}
    return needed | _core.split_values(arrays["record_values"])


def from_folder(arrays: Arrays) -> Arrays:
    """The way back, for any of its arrays."""
    joined = {"record_values": _core.join_values(arrays)} if "record_bytes" in arrays else {}
    return NOTHING_KEPT | arrays | joined


def records_in(arrays: Arrays, unknown: re.Pattern[bytes] | None = None) -> Records:
    for name, model in _NO_RECORDS.items():
        if (
            name not in arrays
            or arrays[name].ndim != 1
            or arrays[name].dtype.kind != model.dtype.kind
        ):
            raise DamagedError(f"it has no {name}")
    records = Records(arrays, unknown)
    if not (
        len(records.kinds) == len(records.pointers) > records.columns.max(initial=0)
        and len(records.values) == len(records.columns) == arrays["record_sizes"].sum()
    ):
        raise DamagedError("the columns of its records do not fit together")
    if not np.isfinite(records.column("frame") + records.column("waters")).all():
        raise DamagedError("a record is incomplete")
    return records


def events_in(arrays: Arrays, records: Records, clock: _core.Clock) -> Events:
    """The events of the run's next records, which advance its clock.

    The arrays must be new, or come from the core's `read_events`.
    """
    clock.advance(*map(records.column, ("frame", "time", "after_break")))
    types, species = ([*map(bytes.decode, arrays[n].tolist())] for n in ("label_types", "species"))
    kinds = [_core.KINDS[kind] for kind in arrays["label_kinds"].tolist()]
    identities = Rows(offsets_of(arrays["identity_sizes"]), arrays["identity_waters"])
    ended = (arrays[name] for name in ("lives", "transitions", "stays", "residences", "hops"))
    return Events._make((*ended, identities, types, kinds, species, clock))


class StoredCages:
    """The frames of a chunk whose cages were kept. Each is given by its place in the chunk."""

    #: The keys of columns that these frames cannot give.
    unknown: frozenset[str] = frozenset()

    def __init__(self, arrays: Arrays, settings: Settings, places: list[int] | None = None) -> None:
        """`places` replace the stored ones."""
        self._frames, self._molecules = _core.StoredFrames(arrays), MoleculeSets(arrays)
        self._layouts, self._settings = self._frames.layouts(), settings
        places = places or self._layouts["place"].tolist()
        self._rows = {place: row for row, place in enumerate(places)}

    def __contains__(self, place: int) -> bool:
        return place in self._rows

    def molecules(self, place: int) -> Arrays:
        return self._molecules.at(self._layouts["place"][self._rows[place]])

    def restore(self, place: int, record: Record, threads: int) -> Cages:
        row = self._rows[place]
        layout = self._layouts[row]
        ends = np.cumsum([layout[key] for key in ("n_waters", "n_hydrogens", "n_guests")])
        oxygens, hydrogens, guests, additives = np.split(self._frames.points(row), ends)
        prepared = restore_frame(
            record,
            self._settings,
            self.molecules(place),
            additives,
            oxygens=oxygens,
            hydrogens=hydrogens.reshape(-1, 2, 3) if len(hydrogens) else None,
            box=layout["box"] if layout["has_box"] else None,
            periodic=[layout["periodic"] >> axis & 1 for axis in range(3)],
            guests=guests,
            origin=layout["origin"] if np.isfinite(layout["origin"]).all() else None,
        )
        table = CageTable(self._frames.cages(row, prepared.core, threads), prepared, threads)
        return Cages(in_zone(table.give(self._frames.columns(row))))

    def rows(
        self, places: list[int], keys: list[str], threads: int
    ) -> tuple[Indices, dict[str, Raw]]:
        """How many rows each frame has in a table, and some columns. They share their molecules."""
        molecules = self.molecules(places[0])
        names, additives = molecules.get("guest_names", ()), molecules.get("additive_guests", ())
        empty = {"oxygens": np.empty((0, 3)), "guests": np.zeros((len(names), 3))}
        record = {"frame": 0, "time": None}
        model = restore_frame(
            record, self._settings, molecules, np.zeros((len(additives), 3)), **empty
        )
        rows = np.array([self._rows[place] for place in places], np.uint32)
        network = self._settings.search.network_options(model.cutoff) | {"chords": False}
        return self._frames.rows(rows, keys, model.core, network, dict(model.options), threads)


def restore_frame(
    record: Record,
    settings: Settings,
    molecules: Arrays,
    additives: Floats | None,
    **arguments: Any,
) -> PreparedFrame:
    """`arguments` are a Frame's, and `additives` the positions of those molecules."""
    numbers = dict(molecules)
    try:
        frame = Frame(**arguments, guest_names=numbers.pop("guest_names", ()), time=record["time"])
    except CagefindError as error:
        raise DamagedError(str(error)) from None
    guests = numbers.pop("additive_guests", None)
    frame = altered(frame, index=record["frame"], step=record.get("step"), _atom_numbers=numbers)
    added = None if additives is None or guests is None else Additives(guests, additives)
    return prepare(
        frame, settings.search.cutoff, added, settings.roles, None, settings.core_options()
    )
