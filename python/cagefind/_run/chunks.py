"""The arrays of a chunk of format 2, as records, events and cages. docs/results.md lists them."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind import _core
from cagefind._base.arrays import Arrays, Floats, Rows, offsets_of
from cagefind._base.errors import CagefindError, DamagedError
from cagefind._base.frame import Frame, set_atom_numbers
from cagefind._base.records import Record, Records
from cagefind._measures.measure import Events
from cagefind._run.molecules import MoleculeSets
from cagefind._search.additives import Additives
from cagefind._search.cage_table import CageTable, Selection
from cagefind._search.cages import Cages
from cagefind._search.prepared import PreparedFrame, prepare

_NO_RECORDS = Records.from_dicts([]).arrays
#: The arrays that hold the records, the events, and the tracker's state.
OF_RECORDS = frozenset(_NO_RECORDS)
OF_EVENTS = frozenset({*_core.Tracker(0).cut_off(), "label_types", "label_kinds", "species"})
OF_TRACKER = frozenset(_core.Tracker(0).state())


def records_in(arrays: Arrays) -> Records:
    for name, model in _NO_RECORDS.items():
        if (
            name not in arrays
            or arrays[name].ndim != 1
            or arrays[name].dtype.kind != model.dtype.kind
        ):
            raise DamagedError(f"it has no {name}")
    records = Records({name: arrays[name] for name in _NO_RECORDS})
    if not (
        len(records.kinds) == len(records.pointers) > records.columns.max(initial=0)
        and len(records.values) == len(records.columns) == arrays["record_sizes"].sum()
    ):
        raise DamagedError("the columns of its records do not fit together")
    if not np.isfinite(records.column("frame") + records.column("waters")).all():
        raise DamagedError("a record is incomplete")
    return records


def events_in(
    arrays: Arrays, places: range, n_identities: int, cut_off: Arrays | None = None
) -> Events:
    """Those of the frames at `places`, and after them any that the end of the run cuts off.

    The frames before have had `n_identities`.
    """
    events = _core.load_events(arrays)
    if cut_off is not None:
        events = {name: np.concatenate([ended, cut_off[name]]) for name, ended in events.items()}
    if not arrays.keys() >= OF_EVENTS:
        raise DamagedError("its events lack their names")
    types, species = ([*map(bytes.decode, arrays[n].tolist())] for n in ("label_types", "species"))
    lives, transitions, stays = events["lives"], events["transitions"], events["stays"]
    residences, sizes = events["residences"], events["identity_sizes"]
    if sizes.sum() != len(events["identity_waters"]):
        raise DamagedError("its identities do not fit their waters")
    spans = [each[end] for each in (lives, stays, residences) for end in ("first", "last")]
    labels = range(len(types))
    limits: list[tuple[Any, ...]] = [
        (places, lives["ended"], stays["ended"], residences["ended"]),
        (range(places.stop), *spans, lives["last"] - lives["first"]),
        (labels, lives["label"], stays["label"], transitions["before"], transitions["after"]),
        (range(-1, len(types)), lives["successor"]),
        (labels, residences["label"]),
        (range(n_identities + len(sizes)), lives["identity"]),
        (range(len(species)), stays["species"], residences["species"]),
        (range(len(_core.KINDS)), arrays["label_kinds"]),
    ]
    for allowed, *columns in limits:
        for column in columns:
            if len(column) and not allowed.start <= column.min() <= column.max() < allowed.stop:
                raise DamagedError("its events do not fit its frames")
    kinds = [_core.KINDS[kind] for kind in arrays["label_kinds"].tolist()]
    identities = Rows(offsets_of(sizes), events["identity_waters"])
    return Events(lives, transitions, stays, residences, identities, types, kinds, species)


class StoredCages:
    """Those of a chunk's frames, which are given by their places in it."""

    def __init__(self, arrays: Arrays) -> None:
        self._frames, self._molecules = _core.StoredFrames(arrays), MoleculeSets(arrays)
        self._layouts = self._frames.layouts()
        self._rows = {place: row for row, place in enumerate(self._layouts["place"].tolist())}

    def __contains__(self, place: int) -> bool:
        return place in self._rows

    def restore(self, place: int, record: Record, cutoff: float, threads: int) -> Cages:
        row = self._rows[place]
        layout = self._layouts[row]
        ends = np.cumsum([layout[key] for key in ("n_waters", "n_hydrogens", "n_guests")])
        oxygens, hydrogens, guests, additives = np.split(self._frames.points(row), ends)
        prepared = restore_frame(
            record,
            cutoff,
            self._molecules.at(place),
            additives,
            oxygens=oxygens,
            hydrogens=hydrogens.reshape(-1, 2, 3) if len(hydrogens) else None,
            box=layout["box"] if layout["has_box"] else None,
            periodic=[layout["periodic"] >> axis & 1 for axis in range(3)],
            guests=guests,
            origin=layout["origin"] if np.isfinite(layout["origin"]).all() else None,
        )
        table = self._frames.cages(row, prepared.core, threads)
        return Cages(Selection(CageTable(table, prepared, threads)))


def restore_frame(
    record: Record, cutoff: float, molecules: Arrays, additives: Floats | None, **arguments: Any
) -> PreparedFrame:
    """`arguments` are those of a Frame, and `additives` their positions."""
    try:
        frame = Frame(
            **arguments, guest_names=molecules.get("guest_names", ()), time=record["time"]
        )
    except CagefindError as error:
        raise DamagedError(str(error)) from None
    frame.index, frame.step = record["frame"], record.get("step")
    known = molecules.keys() & {"water_atoms", "guest_atoms", "guest_sizes"}
    set_atom_numbers(frame, {name: molecules[name] for name in known})
    if additives is None or "additive_guests" not in molecules:
        return prepare(frame, cutoff)
    return prepare(frame, cutoff, Additives(molecules["additive_guests"], additives))
