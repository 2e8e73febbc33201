"""A frame's cages as small plain arrays, and back. docs/results.md describes each array."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._additives import Additives
from .._arrays import Floats, Indices
from .._cages import Cages
from .._census import Census
from .._frame import Frame
from .._network import Bonds
from .._threads import map_slices

Arrays = dict[str, NDArray[Any]]


def _narrow(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest type that holds them."""
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    return values.astype(np.min_scalar_type(high if low >= 0 else min(low, -high - 1)))


def _in_slices(rows: Callable[[slice], NDArray[Any]], count: int, threads: int) -> NDArray[Any]:
    return np.concatenate(list(map_slices(rows, count, threads)))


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


def _cage_images(census: Census) -> NDArray[Any]:
    """For each vertex of the listing, the box vectors from its water to where its cage needs it."""
    frame, listing, vertices = census.located, census.listing, census.vertices
    lowest = np.repeat(listing.waters[listing.offsets[:-1]], np.diff(listing.offsets))

    def images(rows: slice) -> NDArray[Any]:
        positions = vertices.take(lowest[rows], axis=0) + listing.displacements[rows]
        return _narrow(frame._images(positions - vertices.take(listing.waters[rows], axis=0)))

    return _narrow(_in_slices(images, len(lowest), census.threads))


def _hydrogen_arms(frame: Frame, hydrogens: Floats, threads: int) -> NDArray[Any]:
    def arms(rows: slice) -> NDArray[Any]:
        oxygens = frame.oxygens[rows].repeat(2, axis=0)
        vectors = frame._next_to(oxygens, hydrogens[rows].reshape(-1, 3)) - oxygens
        return vectors.clip(-1e4, 1e4).astype(np.float16).reshape(-1, 2, 3)

    return _in_slices(arms, len(frame), threads)


def geometry_arrays(cages: Cages) -> Arrays:
    census, frame = cages._census, cages._census.located
    arrays: Arrays = {
        "oxygens": frame.oxygens.astype(np.float32),
        "guests": frame.guests.astype(np.float32),
        "guest_names": np.array(frame.guest_names),
        "cage_images": _cage_images(census),
    }
    if frame.hydrogens is not None:
        arrays["hydrogen_arms"] = _hydrogen_arms(frame, frame.hydrogens, census.threads)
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


def restore_cages(arrays: Arrays, record: dict[str, Any], threads: int) -> Cages:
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
    images, lattice = arrays["cage_images"], frame._lattice()
    if len(images) != len(waters):
        raise ValueError("its cages lack images")

    def positions_of(rows: slice) -> NDArray[Any]:
        points: Floats = vertices.take(waters[rows], axis=0) + images[rows] @ lattice
        return points

    handle = _core.restore_cages(
        offsets_of(arrays["cage_sizes"]),
        waters,
        _in_slices(positions_of, len(waters), threads),
        offsets_of(arrays["cage_faces"]),
        offsets_of(arrays["face_sizes"]),
        as_indices(arrays["face_corners"]),
        vertices,
        frame._core_box(),
        len(frame),
        threads,
    )
    return Cages(Census(handle, frame, additives, threads))
