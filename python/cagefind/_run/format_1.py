"""Chunks of format 1, which are read as they are and never rewritten.

They hold their records as JSON, and no events, so lifetimes need the tracker run over them again.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Arrays, core_box, offsets_of
from cagefind._base.errors import DamagedError
from cagefind._base.records import Record, Records
from cagefind._run.chunks import restore_frame
from cagefind._search.cage_table import Selection, unpack_table
from cagefind._search.cages import Cages

#: The array that holds the records. No chunk of a later format has one of that name.
RECORDS = "records"

_FAR_VERTEX = np.dtype([("vertex", "u4"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
_MOLECULES = ("water_atoms", "guest_atoms", "guest_sizes", "additive_guests")


@contextmanager
def _decoding() -> Iterator[None]:
    """Only for code that does nothing but take stored arrays apart."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamagedError(f"{type(error).__name__}: {error}") from None


def as_columns(arrays: Arrays) -> Arrays:
    """The records as format 2 has them."""
    with _decoding():
        return Records.from_dicts(json.loads(arrays[RECORDS].tobytes())).arrays


def checksum(identifying: Iterable[NDArray[Any]]) -> int:
    value = 0
    for array in identifying:
        value = zlib.crc32(array.data, value)
    return value


def checksums(arrays: Arrays) -> list[int]:
    with _decoding():
        return [frame["checksum"].item() for frame in _frames(arrays)]


def _frames(arrays: Arrays) -> list[Arrays]:
    """For each frame, its part of each array that has been read."""
    with _decoding():
        return [
            {
                name: arrays[name][start : start + int(np.prod(shape))].reshape(shape)
                for name, (start, shape) in layout.items()
                if name in arrays
            }
            for layout in json.loads(arrays["layouts"].tobytes())
        ]


def replay(tracker: _core.Tracker, arrays: Arrays, records: Records) -> Arrays:
    """The events of a chunk, and the tracker's state after it."""
    events = []
    with _decoding():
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
            events.append(tracker.replay(frame | more))
        joined = {name: np.concatenate([each[name] for each in events]) for name in events[0]}
    return joined | tracker.state()


class StoredCages:
    """As the class of that name for format 2."""

    def __init__(self, arrays: Arrays) -> None:
        self._frames = _frames(arrays)

    def __contains__(self, place: int) -> bool:
        return place < len(self._frames) and "oxygens" in self._frames[place]

    def restore(self, place: int, record: Record, cutoff: float, threads: int) -> Cages:
        stored = self._frames[place]
        with _decoding():
            vertices = oxygens = stored["oxygens"].astype(np.float64)
            arms, additives = stored.get("hydrogen_arms"), stored.get("additives")
            if additives is not None:
                additives = additives.astype(np.float64)
                vertices = np.vstack([oxygens, additives])
            molecules = {n: stored[n].astype(np.uint32) for n in _MOLECULES if n in stored}
            prepared = restore_frame(
                record,
                cutoff,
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
