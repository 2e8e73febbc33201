"""A frame's cages as small plain arrays, and back. docs/results.md describes each array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._additives import Additives
from .._arrays import Indices
from .._cages import Cages
from .._census import Census
from .._frame import Frame
from .._network import Bonds

Arrays = dict[str, NDArray[Any]]


def _narrow(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest type that holds them."""
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    return values.astype(np.min_scalar_type(high if low >= 0 else min(low, -high - 1)))


def offsets_of(sizes: NDArray[Any]) -> Indices:
    return np.append(np.uint32(0), np.cumsum(sizes, dtype=np.uint32))


def as_indices(values: NDArray[Any]) -> Indices:
    return np.ascontiguousarray(values.ravel(), dtype=np.uint32)


def topology_arrays(cages: Cages) -> Arrays:
    census, listing = cages._census, cages._census.listing
    return {
        "type_names": np.array(census.type_names, dtype="S"),
        "types": _narrow(census.type_of),
        "kinds": census.kinds,
        "cage_sizes": _narrow(np.diff(listing.offsets)),
        "cage_waters": _narrow(listing.waters),
        "cage_faces": _narrow(np.diff(listing.face_offsets)),
        "face_sizes": _narrow(np.diff(listing.corner_offsets)),
        "face_corners": _narrow(listing.corners),
    }


def geometry_arrays(cages: Cages) -> Arrays:
    census, frame = cages._census, cages._census.located
    images = frame._images(census.positions - census.vertices[census.listing.waters])
    arrays: Arrays = {
        "oxygens": frame.oxygens.astype(np.float32),
        "guests": frame.guests.astype(np.float32),
        "guest_names": np.array(frame.guest_names),
        "cage_images": _narrow(images),
    }
    if frame.hydrogens is not None:
        oxygens = frame.oxygens[:, None]
        arms = frame._next_to(oxygens, frame.hydrogens) - oxygens
        arrays["hydrogen_arms"] = arms.clip(-1e4, 1e4).astype(np.float16)
    if frame.box is not None:
        arrays |= {"box": frame.box, "periodic": np.array(frame.periodic)}
    if census.additives is not None:
        arrays["additive_guests"] = _narrow(census.additives.guests)
        arrays["additives"] = census.additives.positions.astype(np.float32)
    return arrays | {name: _narrow(values) for name, values in atom_numbers(frame).items()}


def atom_numbers(frame: Frame) -> Arrays:
    """The file's indices of the atoms of each water and guest, so far as they are known."""
    source = frame._source
    if source is None or source.layout is None:
        return frame._atom_numbers or {}
    numbers: Arrays = {"water_atoms": source.layout.water_atoms()}
    if source.layout.guest_atoms is not None:
        numbers["guest_atoms"] = source.layout.guest_atoms
        numbers["guest_sizes"] = np.diff(source.solutes.offsets)
    return numbers


def tracking_arrays(cages: Cages, bonds: Bonds | None) -> Arrays:
    guests = cages._census.occupants.guests
    arrays: Arrays = {
        "cage_guest_counts": _narrow(np.diff(guests.offsets)),
        "cage_guests": _narrow(guests.values),
        "guest_names": np.array(cages._census.located.guest_names),
    }
    # The bonds tell whether the four-ring aggregations of the frame before have survived.
    if bonds is not None:
        arrays["bonds"] = _narrow(bonds._listing[0])
    return arrays


def restore_cages(arrays: Arrays, record: dict[str, Any]) -> Cages:
    oxygens = arrays["oxygens"].astype(np.float64)
    arms = arrays.get("hydrogen_arms")
    frame = Frame(
        oxygens,
        None if arms is None else oxygens[:, None] + arms,
        arrays.get("box"),
        periodic=arrays.get("periodic", False),  # type: ignore[arg-type]
        guests=arrays["guests"],
        guest_names=arrays["guest_names"],
        time=record["time"],
    )
    frame.index, frame.step = record["frame"], record.get("step")
    frame._atom_numbers = {
        n: arrays[n] for n in ("water_atoms", "guest_atoms", "guest_sizes") if n in arrays
    }
    additives, vertices = None, frame.oxygens
    if "additives" in arrays:
        positions = arrays["additives"].astype(np.float64)
        additives = Additives(arrays["additive_guests"].astype(np.int64), positions)
        vertices = np.vstack([vertices, positions])
    waters = as_indices(arrays["cage_waters"])
    handle = _core.restore_cages(
        offsets_of(arrays["cage_sizes"]),
        waters,
        vertices[waters] + arrays["cage_images"] @ frame._lattice(),
        offsets_of(arrays["cage_faces"]),
        offsets_of(arrays["face_sizes"]),
        as_indices(arrays["face_corners"]),
        vertices,
        frame._core_box(),
        len(frame),
    )
    return Cages(Census(handle, frame, additives, 1))
