"""H5MD 1.0 and 1.1, through h5py. Each element is a dataset, or a group with steps and values."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from cagefind._base.arrays import Floats, as_periodic
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._core import shortest_decimal
from cagefind._input.formats.compression import unpacked
from cagefind._input.formats.libraries import library_errors
from cagefind._input.snapshot import FileIndex, Reader, Snapshot, Stamp, in_id_order
from cagefind._input.units import LENGTHS

_LENGTHS = LENGTHS | {"angstroms": 1.0, "nanometer": 10.0, "um": 1e4, "m": 1e10}
_TIMES = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "s": 1e12, "second": 1e12}
_TIMES |= {"sec": 1e12, "akma": 0.04888821}
# A group with one of these names has every particle, and the others are subsets.
_WHOLE = ("all", "system", "trajectory", "atoms")


class H5mdReader(Reader):
    """Several groups of particles are read one after the other, with the first one's box."""

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        h5py = need("h5py", "formats")
        with ExitStack() as files, library_errors("h5py"):
            file = files.enter_context(h5py.File(unpacked(source, files), "r"))
            groups = {n: g for n, g in file.get("particles", {}).items() if "position" in g}
            if not groups:
                raise CagefindError("it has no particles with positions, as H5MD names them")
            self._groups = [groups[n] for n in _WHOLE if n in groups][:1] or [*groups.values()]
            self._lead = self._groups[0]["position"]
            #: By an element's name, so that they are read once.
            self._steps: dict[str, Any] = {}
            index.count = len(self._lead["value"]) if _changes(self._lead) else 1
            self._files = files.pop_all()

    def close(self) -> None:
        self._files.close()

    def read(self, frame: int) -> Snapshot | None:
        if frame >= (self.index.count or 0):
            return None
        with library_errors("h5py"):
            unit = _unit(self._lead, _LENGTHS) or 1.0
            positions = np.vstack([self._lengths(g["position"], frame, unit) for g in self._groups])
            if positions.shape[1:] != (3,):
                raise CagefindError("its positions do not have three coordinates")
            snapshot = Snapshot(positions, None, None, unit=unit)
            snapshot.time, snapshot.step = self._stamp(frame)
            box = self._groups[0].get("box", {})
            if "edges" in box:
                edges = self._lengths(box["edges"], frame, unit)
                snapshot.box = np.diag(edges) if edges.ndim == 1 else edges
                if "offset" in box:
                    snapshot.origin = self._lengths(box["offset"], frame, unit)
                if "boundary" in box.attrs:
                    sides = [_text(each) == "periodic" for each in np.ravel(box.attrs["boundary"])]
                    snapshot.periodic, snapshot.states_periodic = as_periodic(sides), True
            return in_id_order(snapshot, *(self._by_atom(n, frame) for n in ("id", "species")))

    def stamps(self) -> Iterator[Stamp]:
        with library_errors("h5py"):
            stamps = [*map(self._stamp, range(self.index.count or 0))]
        return iter(stamps)

    def _stamp(self, frame: int) -> Stamp:
        if not _changes(self._lead):
            return Stamp()
        step, time = (_at(self._lead.get(name), frame) for name in ("step", "time"))
        factor = None if time is None else _unit(self._lead["time"], _TIMES)
        if factor is not None:
            exact = shortest_decimal(float(time)) if time.dtype == np.float32 else float(time)
            return Stamp(float(f"{exact * factor:.12g}"), None if step is None else int(step))
        return Stamp(None, None if step is None else int(step))

    def _value(self, element: Any, frame: int) -> Any:
        """An element that is stored less often than the positions keeps its latest value."""
        if not _changes(element):
            return element[...]
        steps, now = element.get("step"), self._stamp(frame).step
        if steps is None or now is None or len(element["value"]) == self.index.count:
            return element["value"][frame]
        if element.name not in self._steps:
            self._steps[element.name] = [_at(steps, i) for i in range(len(element["value"]))]
        return element["value"][max(bisect_right(self._steps[element.name], now), 1) - 1]

    def _lengths(self, element: Any, frame: int, usual: float) -> Floats:
        """In ångström."""
        return np.array(self._value(element, frame), np.float64) * (
            _unit(element, _LENGTHS) or usual
        )

    def _by_atom(self, name: str, frame: int) -> Any:
        """A whole number for each row, or None. An id that is the fill value becomes -1."""
        if not all(name in group for group in self._groups):
            return None
        parts = []
        for element in (group[name] for group in self._groups):
            values, stored = np.ravel(self._value(element, frame)), _values_of(element)
            if values.dtype.kind not in "iuf":
                return None
            # HDF5's own fill value is 0, which is an id like any other.
            is_absent = name == "id" and stored.fillvalue != 0 and values == stored.fillvalue
            parts.append(np.where(is_absent, -1, values.astype(np.int64)))
        return np.concatenate(parts)


def _changes(element: Any) -> bool:
    return hasattr(element, "keys")


def _values_of(element: Any) -> Any:
    return element["value"] if _changes(element) else element


def _at(series: Any, frame: int) -> Any:
    """A step or time. A single number is the interval between the frames."""
    if series is None:
        return None
    return series[frame] if series.ndim else series[()] * frame + series.attrs.get("offset", 0)


def _text(value: Any) -> str:
    return (value.decode() if isinstance(value, bytes) else str(value)).strip()


def _unit(element: Any, known: dict[str, float]) -> float | None:
    """The size of a unit such as "nm" or "0.1 nm"; None if the element states none."""
    stated = _text(np.ravel(_values_of(element).attrs.get("unit", ""))[0])
    if not stated:
        return None
    found = re.fullmatch(r"(?:10([-+]\d+) +|([\d.]+) +)?(\w+)", stated.lower())
    if not found or found[3] not in known:
        raise CagefindError(f"the unit {stated!r} of {element.name} is none of {', '.join(known)}")
    return known[found[3]] * float(f"{found[2] or 1}e{found[1] or 0}")
