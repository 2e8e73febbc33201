"""A frame's cages as small plain arrays, and back. docs/results.md describes each array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cagefind import _core
from cagefind._base.arrays import Floats, Indices
from cagefind._base.columns import convert, in_slices, narrow
from cagefind._base.frame import Frame
from cagefind._base.threads import map_slices
from cagefind._search.additives import Additives
from cagefind._search.cage_table import Census
from cagefind._search.cages import Cages
from cagefind._search.network import Bonds

Arrays = dict[str, NDArray[Any]]


def offsets_of(sizes: NDArray[Any]) -> Indices:
    return np.append(np.uint32(0), np.cumsum(sizes, dtype=np.uint32))


def as_indices(values: NDArray[Any], threads: int) -> Indices:
    return convert(values.ravel(), np.uint32, threads)


def _narrowed(arrays: Arrays, threads: int) -> Arrays:
    return {name: narrow(values, threads) for name, values in arrays.items()}


def topology_arrays(cages: Cages) -> Arrays:
    census, listing = cages._census, cages._census.listing
    numbers: Arrays = {
        "types": census.type_of,
        "cage_sizes": np.diff(listing.offsets),
        "cage_waters": listing.waters,
        "cage_faces": np.diff(listing.face_offsets),
        "face_sizes": np.diff(listing.corner_offsets),
        "face_corners": listing.corners,
    }
    names = np.array(census.type_names, dtype="S")
    return {"type_names": names, "kinds": census.kinds} | _narrowed(numbers, census.threads)


def _cage_images(census: Census) -> NDArray[Any]:
    """For each vertex of the listing, the box vectors from its water to where its cage needs it."""
    frame, listing, vertices = census.located, census.listing, census.vertices
    lowest = np.repeat(listing.waters[listing.offsets[:-1]], np.diff(listing.offsets))

    def images(rows: slice) -> NDArray[Any]:
        positions = vertices.take(lowest[rows], axis=0) + listing.displacements[rows]
        return narrow(frame._images(positions - vertices.take(listing.waters[rows], axis=0)), 1)

    return narrow(
        np.concatenate([*map_slices(images, len(lowest), census.threads)]), census.threads
    )


def _hydrogen_arms(frame: Frame, hydrogens: Floats, threads: int) -> NDArray[Any]:
    def arms(rows: slice) -> NDArray[Any]:
        oxygens = frame.oxygens[rows].repeat(2, axis=0)
        vectors = frame._next_to(oxygens, hydrogens[rows].reshape(-1, 3)) - oxygens
        return vectors.clip(-1e4, 1e4).astype(np.float16).reshape(-1, 2, 3)

    return in_slices(arms, len(frame), threads)


def geometry_arrays(cages: Cages) -> Arrays:
    census, frame, threads = cages._census, cages._census.located, cages._census.threads
    arrays: Arrays = {
        "oxygens": convert(frame.oxygens, np.float32, threads),
        "guests": convert(frame.guests, np.float32, threads),
        "guest_names": np.array(frame.guest_names),
        "cage_images": _cage_images(census),
    }
    if frame.hydrogens is not None:
        arrays["hydrogen_arms"] = _hydrogen_arms(frame, frame.hydrogens, threads)
    if frame.box is not None:
        arrays |= {"box": frame.box, "periodic": np.array(frame.periodic)}
    if census.additives is not None:
        arrays["additive_guests"] = narrow(census.additives.guests, threads)
        arrays["additives"] = census.additives.positions.astype(np.float32)
    return arrays | _narrowed(atom_numbers(frame, threads), threads)


def atom_numbers(frame: Frame, threads: int) -> Arrays:
    """The file's indices of the atoms of each water and guest, so far as they are known."""
    source = frame._source
    if source is None or source.layout is None:
        return frame._atom_numbers or {}
    numbers: Arrays = {"water_atoms": source.layout.water_atoms(threads)}
    if source.layout.guest_atoms is not None:
        numbers["guest_atoms"] = source.layout.guest_atoms
        numbers["guest_sizes"] = np.diff(source.solutes.offsets)
    return numbers


def tracking_arrays(cages: Cages, bonds: Bonds | None) -> Arrays:
    census, guests = cages._census, cages._census.occupants.guests
    numbers: Arrays = {"cage_guest_counts": np.diff(guests.offsets), "cage_guests": guests.values}
    # The bonds tell whether the four-ring aggregations of the frame before have survived.
    if bonds is not None:
        numbers["bonds"] = bonds._listing[0]
    return _narrowed(numbers, census.threads) | {
        "guest_names": np.array(census.located.guest_names)
    }


def restore_cages(arrays: Arrays, record: dict[str, Any], threads: int) -> Cages:
    oxygens = convert(arrays["oxygens"], np.float64, threads)
    arms = arrays.get("hydrogen_arms")
    if arms is not None and len(arms) != len(oxygens):
        raise ValueError("its waters lack hydrogens")

    def hydrogens_of(rows: slice) -> Floats:
        points: Floats = oxygens[rows, None] + arrays["hydrogen_arms"][rows]
        return points

    frame = Frame(
        oxygens,
        None if arms is None else in_slices(hydrogens_of, len(oxygens), threads),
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
    waters = as_indices(arrays["cage_waters"], threads)
    images, lattice = arrays["cage_images"], frame._lattice()
    if len(images) != len(waters):
        raise ValueError("its cages lack images")

    def positions_of(rows: slice) -> NDArray[Any]:
        points: Floats = vertices.take(waters[rows], axis=0) + images[rows] @ lattice
        return points

    handle = _core.restore_cages(
        offsets_of(arrays["cage_sizes"]),
        waters,
        in_slices(positions_of, len(waters), threads),
        offsets_of(arrays["cage_faces"]),
        offsets_of(arrays["face_sizes"]),
        as_indices(arrays["face_corners"], threads),
        vertices,
        frame._core_box(),
        len(frame),
        threads,
    )
    return Cages(Census(handle, frame, additives, threads))
